"""Measures of quality, over the deaths as recorded. Nothing here imports Django."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from core.ages import Age
from core.icd10.catalogue import title_of
from core.icd10.checks import POSSIBLE_AGES, impossible_for
from core.icd10.groups import is_ill_defined
from core.sexes import UNKNOWN_SEX
from mortality.tabulation.caveats.wording import plain

MAX_CODES_LISTED = 20
WHIPPLE_AGES = {year: Age.years(year, year) for year in range(23, 63)}
# Two ages that lie between the same edges of these count alike in every measure.
AGES_JUDGED = (*WHIPPLE_AGES.values(), *(limit.ages for limit in POSSIBLE_AGES))
MIN_DEATHS_TO_RATE = 100
# The scale of the United Nations Demographic Yearbook: each word applies below its index.
_RATINGS = {105: "highly accurate", 110: "fairly accurate", 125: "approximate", 175: "rough"}


class Deaths(NamedTuple):
    sex: str
    age: Age
    icd10: str | None
    number: float


@dataclass(frozen=True)
class Measure:
    name: str
    title: str
    deaths: float
    out_of: float
    share: float | None


@dataclass(frozen=True)
class Heaping:
    """Whipple's index: 100 with no preference for ages ending in 0 or 5, 500 with no others."""

    index: float
    deaths: float
    rating: str | None


@dataclass(frozen=True)
class DataQuality:
    deaths: float
    measures: list[Measure]
    heaping: Heaping | None
    ill_defined: list[dict[str, Any]]
    impossible: list[dict[str, Any]]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def assess(deaths: Sequence[Deaths]) -> DataQuality:
    coded = [each for each in deaths if each.icd10]
    ill_defined = [each for each in coded if is_ill_defined(each.icd10)]
    impossible = [each for each in coded if _is_impossible(each)]
    measures = [
        _measure("uncoded", "Not yet coded", (d for d in deaths if not d.icd10), deaths),
        _measure("ill_defined", "Ill-defined cause", ill_defined, coded),
        _measure("unknown_age", "Unknown age", (d for d in deaths if not d.age.known), deaths),
        _measure("unknown_sex", "Unknown sex", (d for d in deaths if d.sex == UNKNOWN_SEX), deaths),
        _measure("impossible", "Impossible cause", impossible, coded),
    ]
    return DataQuality(
        _total(deaths), measures, whipple(deaths), _by_code(ill_defined), _by_code(impossible)
    )


def whipple(deaths: Iterable[Deaths]) -> Heaping | None:
    """None where no death at ages 23-62 is recorded to the single year."""
    by_age: dict[Age, float] = defaultdict(float)
    for each in deaths:
        by_age[each.age] += each.number
    by_year = {
        year: sum(count for age, count in by_age.items() if age.within(band))
        for year, band in WHIPPLE_AGES.items()
    }
    if not (total := sum(by_year.values())):
        return None
    index = 500 * sum(count for year, count in by_year.items() if year % 5 == 0) / total
    rating = next((word for limit, word in _RATINGS.items() if index < limit), "very rough")
    return Heaping(index, plain(total), rating if total >= MIN_DEATHS_TO_RATE else None)


def _is_impossible(deaths: Deaths) -> bool:
    return bool(deaths.icd10 and impossible_for(deaths.icd10, sex=deaths.sex, age=deaths.age))


def _total(deaths: Iterable[Deaths]) -> float:
    return plain(sum(each.number for each in deaths))


def _measure(name: str, title: str, part: Iterable[Deaths], whole: Iterable[Deaths]) -> Measure:
    count, out_of = _total(part), _total(whole)
    return Measure(name, title, count, out_of, count / out_of if out_of else None)


def _by_code(deaths: Iterable[Deaths]) -> list[dict[str, Any]]:
    counts: dict[str, float] = defaultdict(float)
    for each in deaths:
        counts[each.icd10 or ""] += each.number
    commonest = sorted(counts, key=lambda code: (-counts[code], code))[:MAX_CODES_LISTED]
    return [
        {"icd10": code, "title": _title(code), "deaths": plain(counts[code])} for code in commonest
    ]


def _title(code: str) -> str:
    return title_of(code) if len(code) <= len("A00.0") else "Reported as a range"
