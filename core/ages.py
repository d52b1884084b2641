"""Age as an interval of days, since sources give days, years or only a band."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import Self

from core.errors import Refusal, quoted

DAYS_IN = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
OLDEST_YEARS = 130


def days_in(count: float, unit: str = "year") -> int:
    return int(count * DAYS_IN[unit] + 1e-9)


END_OF_LIFE = days_in(OLDEST_YEARS + 1)


@dataclass(frozen=True, order=True)
class Age:
    """From `start` days of age up to, but not including, `end`. The default is any age."""

    start: int = 0
    end: int = END_OF_LIFE

    @classmethod
    def years(cls, first: int, last: int | None = None) -> Self:
        """Completed years `first` to `last`, both included; with no `last`, an open band."""
        return cls(days_in(first), END_OF_LIFE if last is None else days_in(last + 1))

    @classmethod
    def between(cls, birth: date, death: date) -> Self:
        if death < birth:
            raise Refusal(
                "The date of birth is after the date of death. Correct one of them.",
                code="born_after_death",
            )
        years = death.year - birth.year - ((death.month, death.day) < (birth.month, birth.day))
        if years > OLDEST_YEARS:
            raise Refusal(
                "These dates give an age over {oldest}. Correct one of them.",
                code="dates_give_too_old",
                oldest=OLDEST_YEARS,
            )
        # Leap days must not move a death across a birthday.
        day = min(max((death - birth).days, days_in(years)), days_in(years + 1) - 1)
        return cls(day, day + 1)

    @property
    def known(self) -> bool:
        return self != UNKNOWN_AGE

    def within(self, band: "Age") -> bool:
        return band.start <= self.start and self.end <= band.end

    def overlaps(self, other: "Age") -> bool:
        return self.start < other.end and other.start < self.end

    @property
    def label(self) -> str:
        """As tables print it: `0`, `1-4`, `85+`, `0-6 days`, `unknown`. `parse_age` reads it."""
        if not self.known:
            return "unknown"
        unit, first, stop = self._in_whole_units()
        if self.end == END_OF_LIFE:
            span = f"{first}+"
        else:
            span = str(first) if stop == first + 1 else f"{first}-{stop - 1}"
        return span if unit == "year" else f"{span} {unit}{'' if span == '1' else 's'}"

    @property
    def spoken(self) -> str:
        """As a person says it of one death: `54 years`, `3 days`, `unknown age`."""
        if not self.known:
            return "unknown age"
        for unit, from_years in (("year", 2), ("month", 0.25)):
            if self.end - self.start == 1 and self.start >= days_in(from_years):
                count = round(self.start / DAYS_IN[unit])
                return f"{count - (days_in(count, unit) > self.start)} {unit}s"
        label = self.label
        if label[-1].isalpha():
            return label
        return {"0": "under 1 year", "1": "1 year"}.get(label, f"{label} years")

    def _in_whole_units(self) -> tuple[str, int, int]:
        for unit in ("year", "month"):
            first, stop = round(self.start / DAYS_IN[unit]), round(self.end / DAYS_IN[unit])
            if (days_in(first, unit), days_in(stop, unit)) == (self.start, self.end):
                return unit, first, stop
        return "day", self.start, self.end


UNKNOWN_AGE = Age()
NEWBORN = Age(0, 28)


def bands_from(starts: list[int]) -> tuple[Age, ...]:
    """The bands that begin at these ages in years; the last is open."""
    edges = [days_in(start) for start in starts] + [END_OF_LIFE]
    return tuple(Age(start, end) for start, end in pairwise(edges))


STANDARD_BANDS = bands_from([0, 1, *range(5, 90, 5)])

_UNKNOWN_WORDS = {"", "unknown", "unk", "not stated", "not known", "ns", "na", "n/a", "nan", "dk"}
_UNIT_OF = {
    spelling: unit
    for unit, spellings in {
        "hour": "h hr hrs hour hours",
        "day": "d day days",
        "week": "w wk wks week weeks",
        "month": "m mo mos mth mths month months",
        "year": "y yr yrs year years",
    }.items()
    for spelling in spellings.split()
}
_AMOUNT = r"(\d{1,5}(?:[.,]\d{1,20})?) ?([a-z]{1,6})?"
_SINGLE = re.compile(_AMOUNT, re.ASCII)
_RANGE = re.compile(rf"{_AMOUNT} ?- ?{_AMOUNT}", re.ASCII)
_UNDER = re.compile(rf"(?:< ?|under |less than ){_AMOUNT}", re.ASCII)
_OPEN = re.compile(rf"{_AMOUNT} ?\+ ?([a-z]{{1,6}})?", re.ASCII)


@lru_cache(maxsize=4096)
def parse_age(text: str) -> Age:
    """Read `54`, `35-39`, `35 to 39 years`, `85+`, `<1`, `0-6 days`, `3 months` or `unknown`."""
    words = _tidy(text[:200])
    if words in _UNKNOWN_WORDS:
        return UNKNOWN_AGE
    try:
        start, end = _bounds(words)
    except KeyError:
        raise Refusal(
            "{text} is not an age. Write years (54), a band (35-39, 85+), a unit (3 days, 6-11 "
            "months) or 'unknown'.",
            code="invalid_age",
            text=quoted(text),
        ) from None
    if start >= END_OF_LIFE:
        raise Refusal(
            "{text} is over {oldest} years. Correct it or write 'unknown'.",
            code="too_old",
            text=quoted(text),
            oldest=OLDEST_YEARS,
        )
    if end <= start:
        raise Refusal(
            "The band {text} holds no age. Put the lower age first.",
            code="empty_age_band",
            text=quoted(text),
        )
    return Age(start, min(end, END_OF_LIFE))


def _tidy(text: str) -> str:
    words = re.sub(r"\((.*?)\)", _unless_remark, text.lower())
    words = " ".join(words.split())
    words = re.sub(r"[\u2010-\u2015\u2212]| to ", "-", words)
    words = re.sub(r" old$|^aged? ", "", words)
    words = re.sub(r" (?:(?:and|or|&) (?:over|above|older|more|up)|plus)$", "+", words)
    return re.sub(r"^(?:>=|≥) ?(.+)", r"\1+", words)


def _unless_remark(brackets: re.Match[str]) -> str:
    """Brackets round the whole age or its unit are read; any others hold a remark."""
    needed = brackets[0] == brackets.string.strip() or brackets[1].strip() in _UNIT_OF
    return f" {brackets[1]} " if needed else " "


def _bounds(words: str) -> tuple[int, int]:
    if match := _SINGLE.fullmatch(words):
        return _span(match[1], match[2])
    if match := _RANGE.fullmatch(words):
        return _span(match[1], match[2] or match[4])[0], _span(match[3], match[4] or match[2])[1]
    if match := _UNDER.fullmatch(words):
        return 0, _span(match[1], match[2])[0]
    if match := _OPEN.fullmatch(words):
        return _span(match[1], match[2] or match[3])[0], END_OF_LIFE
    raise KeyError(words)


def _span(number: str, spelling: str | None) -> tuple[int, int]:
    """The days covered by a count of completed units; a fraction names one day."""
    count, unit = float(number.replace(",", ".")), _UNIT_OF[spelling or "year"]
    start = days_in(count, unit)
    return start, max(start + 1, days_in(count + 1, unit) if count.is_integer() else 0)
