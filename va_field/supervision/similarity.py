"""Whether two records look like one death. It only ever raises a question for a supervisor."""

import hashlib
import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from anyascii import anyascii
from rapidfuzz import fuzz

from core.ages import DAYS_IN, UNKNOWN_AGE, Age, days_in
from core.sexes import UNKNOWN_SEX

NAME_SIMILARITY = 85
DAYS_APART = 45
# Families round ages, and more so for the old.
AGE_SLACK_SHARE, AGE_SLACK_DAYS = 0.15, 7
# Without a name, only facts this close single a death out.
CLOSE_DAYS, CLOSE_YEARS = 7, 2
MAX_WORDS = 6
NO_NAME = {"unknown", "unnamed", "not", "known", "name", "baby", "of", "mr", "mrs", "late"}
NO_NAME |= {"inconnu", "inconnue", "bebe"}


@dataclass(frozen=True)
class Record:
    """`place` is the area's ancestors, then the area itself; empty if it is not known.

    `month` is for a death whose month is known, but not its day.
    """

    name: str = ""
    sex: str = UNKNOWN_SEX
    age: Age = UNKNOWN_AGE
    date_of_death: date | None = None
    year: int | None = None
    place: tuple[str, ...] = ()
    month: int | None = None
    address: str = ""

    @cached_property
    def days(self) -> tuple[date, date] | None:
        """The first and last day on which the death may have been."""
        if self.date_of_death:
            return self.date_of_death, self.date_of_death
        if not self.year:
            return None
        first, last = (self.month, self.month) if self.month else (1, 12)
        return date(self.year, first, 1), date(self.year, last, monthrange(self.year, last)[1])

    @cached_property
    def calendar_month(self) -> tuple[int, int] | None:
        if day := self.date_of_death:
            return day.year, day.month
        return (self.year, self.month) if self.year and self.month else None

    @property
    def age_is_exact(self) -> bool:
        return self.age.end - self.age.start <= days_in(1) + 1

    @cached_property
    def household(self) -> list[str]:
        """The words of the address, in no particular order."""
        return sorted(set(_latin_words(self.address)) - NO_NAME)

    @cached_property
    def words(self) -> list[str]:
        """The name in Latin letters, in no particular order."""
        return sorted([word for word in _latin_words(self.name) if word not in NO_NAME][:MAX_WORDS])

    @cached_property
    def sounds(self) -> list[str]:
        """Each word without what spellings differ in: Mohammed and Muhamad are both "md"."""
        bare = (word[0] + re.sub(r"[aeiouyhw]", "", word[1:]) for word in self.words)
        return sorted(re.sub(r"([a-z])\1+", r"\1", word) for word in bare)


def look_alike(a: Record, b: Record) -> bool:
    if not _near(a.place, b.place) or contradictions(a, b):
        return False
    dated, aged = bool(a.year and b.year), a.age.known and b.age.known
    if a.words and b.words:
        # A name alone, which is all that a visit to an empty house gives, must be local.
        return dated or aged or _nested(a, b)
    if same_household(a, b):
        return _nested(a, b)
    return (
        bool(a.place and a.calendar_month)
        and (a.place, a.calendar_month, a.sex) == (b.place, b.calendar_month, b.sex)
        and _days_between(a, b) == 0
        and a.age_is_exact
        and b.age_is_exact
        and a.age.overlaps(b.age)
    )


def same_household(a: Record, b: Record) -> bool:
    """By the name, or by the address where either has no name."""
    if a.words and b.words:
        return _names_alike(a, b)
    return bool(a.household) and a.household == b.household


def facts_in_common(a: Record, b: Record) -> int:
    """How many of sex, age and date both records give."""
    sexed = UNKNOWN_SEX not in (a.sex, b.sex)
    return sum([sexed, a.age.known and b.age.known, bool(a.year and b.year)])


def agree_closely(a: Record, b: Record) -> bool:
    """Both give an age and at least a month, and differ in each by very little."""
    slack = days_in(CLOSE_YEARS)
    return (
        bool(a.calendar_month and b.calendar_month and a.age.known and b.age.known)
        and _days_between(a, b) <= CLOSE_DAYS
        and Age(a.age.start - slack, a.age.end + slack).overlaps(b.age)
    )


def contradictions(a: Record, b: Record) -> list[str]:
    """The facts that differ by more than two tellings would. An unknown contradicts nothing."""
    slack = int(AGE_SLACK_SHARE * max(a.age.start, b.age.start)) + AGE_SLACK_DAYS
    # Someone who cannot give the day may be out by months, so within a year that is no difference.
    comparable = bool(a.date_of_death and b.date_of_death) or a.year != b.year
    differs = {
        "name": bool(a.words and b.words) and not _names_alike(a, b),
        "sex": UNKNOWN_SEX not in (a.sex, b.sex) and a.sex != b.sex,
        "age": not Age(a.age.start - slack, a.age.end + slack).overlaps(b.age),
        "date": comparable and _days_between(a, b) > DAYS_APART,
    }
    return [fact for fact, differing in differs.items() if differing]


def match_keys(record: Record, source: int) -> set[int]:
    """Only records that share a key are compared, which keeps the work near linear."""
    area, parent = record.place[-1:], record.place[-2:-1]
    keys: list[tuple[object, ...]] = [(area, sound) for sound in record.sounds]
    if record.sounds:
        keys += [(place, record.sounds) for place in {area, parent or area}]
        # For a name so common that the keys above are too crowded to use.
        keys += [(area, record.sounds, year, record.sex) for year in _years_in_reach(record)]
    if record.household:
        keys += [("address", place, record.household) for place in {area, parent or area}]
    if record.place and record.calendar_month and record.age_is_exact:
        years = int((record.age.start + record.age.end) / 2 / DAYS_IN["year"])
        keys.append((area, record.calendar_month, record.sex, years))
    if record.date_of_death and (record.place or record.sounds):
        keys.append((area, record.date_of_death.isoformat(), record.sex))
    digests = (hashlib.blake2b(repr((source, key)).encode(), digest_size=8) for key in keys)
    return {int.from_bytes(digest.digest(), signed=True) for digest in digests}


def _latin_words(text: str) -> list[str]:
    return re.findall(r"[a-z0-9]+", re.sub(r"['`]", "", anyascii(text)).lower())


def _days_between(a: Record, b: Record) -> int:
    """The fewest that their dates allow."""
    if not (a.days and b.days):
        return 0
    return max(0, (a.days[0] - b.days[1]).days, (b.days[0] - a.days[1]).days)


def _years_in_reach(record: Record) -> set[int | None]:
    """A death late in the year shares a key with those early in the next."""
    if not record.days:
        return {None}
    return {record.year, (record.days[1] + timedelta(DAYS_APART)).year}


def _nested(a: Record, b: Record) -> bool:
    return all(x == y for x, y in zip(a.place, b.place, strict=False))


def _near(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    """The same area, one directly inside the other, or two with one parent."""
    return a == b or bool(set(a[-2:]) & set(b[-2:]))


def _names_alike(a: Record, b: Record) -> bool:
    first, second = " ".join(a.words), " ".join(b.words)
    if re.findall(r"\d+", first) != re.findall(r"\d+", second):
        return False
    shorter, longer = sorted((set(a.sounds), set(b.sounds)), key=len)
    return (
        a.sounds == b.sounds
        or (len(shorter) > 1 and shorter <= longer)
        or fuzz.ratio(first, second) >= NAME_SIMILARITY
    )
