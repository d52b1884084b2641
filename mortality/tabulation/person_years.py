"""The person-years that belong under a count of deaths: the same years, areas and ages.

An area's people count only for the share of each year in which it was under surveillance.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from core.ages import Age
from core.sexes import FEMALE, MALE, UNKNOWN_SEX
from mortality.tabulation.area_tree import AreaId, AreaTree

# In a population, a row that names no sex counts both.
BOTH_SEXES = UNKNOWN_SEX
Span = tuple[date, date]
ALWAYS = ((date.min, date.max),)
_DAY = timedelta(days=1)


class Period(NamedTuple):
    """Both days are included. One that is yet to begin ends before it starts, and covers none."""

    area: AreaId
    start: date
    end: date


class Surveillance:
    """An area's periods hold for those under it that have none. With none, every day counts."""

    def __init__(self, periods: Iterable[Period], tree: AreaTree) -> None:
        self.tree = tree
        given: dict[AreaId, list[Span]] = defaultdict(list)
        for area, start, end in periods:
            given[area].append((start, end))
        self.recorded = {area: _joined(spans) for area, spans in given.items()}
        self.spans = cache(self._spans)

    def between(self, area: AreaId, first: date, last: date) -> list[Span]:
        clipped = ((max(start, first), min(end, last)) for start, end in self.spans(area))
        return [(start, end) for start, end in clipped if start <= end]

    def in_years(self, area: AreaId, years: Iterable[int]) -> tuple[Span, ...]:
        return _joined(span for year in years for span in self.between(area, *_year(year)))

    def covers(self, area: AreaId, day: date) -> bool:
        return any(start <= day <= end for start, end in self.spans(area))

    def share(self, area: AreaId, year: int) -> float:
        return _share(self.spans(area), *_year(year))

    def monthly_shares(self, area: AreaId, year: int) -> tuple[float, ...]:
        return _monthly_shares(self.spans(area), year)

    def _spans(self, area: AreaId) -> tuple[Span, ...]:
        line = (area, *self.tree.above(area))
        return next((self.recorded[at] for at in line if at in self.recorded), ALWAYS)


class PopulationCell(NamedTuple):
    year: int
    area: AreaId
    sex: str
    age: Age
    population: float


class Gap(NamedTuple):
    """A denominator that the population does not give."""

    year: int
    area: AreaId
    sex: str
    band: Age


class PersonYears:
    """Answers for any stratum, and remembers which areas it used and what it could not find.

    People count for the share of each year in which their area was under surveillance.
    `named_silent` are the years and areas with no deaths of which another note tells.
    """

    def __init__(
        self,
        population: Iterable[PopulationCell],
        tree: AreaTree,
        *,
        death_places: set[tuple[int, AreaId]],
        death_ages: Iterable[Age],
        death_sexes: Iterable[str],
        periods: Iterable[Period] = (),
        named_silent: Iterable[tuple[int, AreaId]] = (),
    ) -> None:
        self.tree = tree
        self.surveillance = Surveillance(periods, tree)
        self.named_silent = set(named_silent)
        self.death_places = death_places
        self.bands: dict[tuple[int, AreaId, str], dict[Age, float]] = defaultdict(dict)
        for cell in population:
            self.bands[cell.year, cell.area, cell.sex][cell.age] = cell.population
        self.counted_places = {(year, area) for year, area, _ in self.bands}
        self.population_ages = {age for bands in self.bands.values() for age in bands}
        self.ages = join_ages([*self.population_ages, *(age for age in death_ages if age.known)])
        sexes = {*death_sexes, *(sex for _, _, sex in self.bands)}
        self.sexes = [sex for sex in (MALE, FEMALE) if sex in sexes] or [MALE, FEMALE]
        self.covered = self._with_those_above(self.counted_places | death_places)
        self._populated = self._with_those_above(self.counted_places)
        self.used: set[tuple[int, AreaId]] = set()
        self.gaps: set[Gap] = set()
        # Populations that cannot be divided among the unlike periods of the areas under them.
        self.too_wide: set[tuple[int, AreaId]] = set()
        self._in_year = cache(self._find)
        self._shares = cache(self._find_shares)
        recorded = self.surveillance.recorded
        self._above_periods = {each for area in recorded for each in tree.above(area)}
        self._in_source = tree.with_those_above([*recorded, *(at for _, at in self.covered)])
        if recorded:
            years = {year for year, _ in self.covered}
            self.covered |= {(y, at) for y in years for at in tree.places if self.is_idle(y, at)}

    def is_idle(self, year: int, area: AreaId) -> bool:
        """Whether no part of the area was under surveillance on any day of the year."""
        return bool(self.surveillance.recorded) and self._shares(year, area, area is None) == {0}

    def of(self, years: Sequence[int], area: AreaId, sex: str, band: Age) -> float | None:
        """The sum over the years, or None unless every part of it is known."""
        parts = [
            self._in_year(year, area, sex, band) for year in years if (year, area) in self.covered
        ]
        return _sum_if_complete(parts)

    def days_covered(self, band: Age) -> int:
        """How much of a band the source speaks of: a study of adults needs no children."""
        return sum(max(min(band.end, age.end) - max(band.start, age.start), 0) for age in self.ages)

    def _with_those_above(self, places: set[tuple[int, AreaId]]) -> set[tuple[int, AreaId]]:
        return {
            (year, each) for year, area in places for each in self.tree.with_those_above([area])
        }

    def _find(self, year: int, area: AreaId, sex: str, band: Age) -> float | None:
        """An area's own figure, or else the sum of its parts; never both."""
        own = self._own(year, area, sex, band)
        if own is not None:
            lived = self._under_surveillance(own, year, area, sex, band)
            (self.too_wide if lived is None else self.used).add((year, area))
            return lived
        if self.is_idle(year, area):
            return 0
        parts = [child for child in self.tree.children[area] if (year, child) in self.covered]
        # Parts may fall short of an area that has a population of its own, so all must be there.
        if (year, area) in self.counted_places and parts != self.tree.children[area]:
            parts = []
        if any((year, part) in self._populated for part in parts):
            return _sum_if_complete([self._in_year(year, part, sex, band) for part in parts])
        self.gaps.add(Gap(year, area, sex, band))
        return None

    def _under_surveillance(
        self, people: float, year: int, area: AreaId, sex: str, band: Age
    ) -> float | None:
        """The person-years of an area's own population. Its parts may differ in their periods."""
        unplaced = area is None
        if len(shares := self._shares(year, area, unplaced)) == 1:
            return people * min(shares)
        counted, lived, shares = 0.0, 0.0, set()
        for part, own in self._parts(year, area, sex, band, unplaced):
            if own is None:
                shares |= self._shares(year, part, unplaced)
            elif (of_part := self._under_surveillance(own, year, part, sex, band)) is None:
                return None
            else:
                counted, lived = counted + own, lived + of_part
        if counted >= people or not shares:
            return people * lived / counted if counted else 0
        return lived + (people - counted) * min(shares) if len(shares) == 1 else None

    def _parts(
        self, year: int, area: AreaId, sex: str, band: Age, unplaced: bool
    ) -> Iterator[tuple[int, float | None]]:
        """The widest areas under this one that have a population, and the rest with None."""
        for child in self._children(area, unplaced):
            own = self._own(year, child, sex, band)
            if own is None and (year, child) in self._populated and self._children(child, unplaced):
                yield from self._parts(year, child, sex, band, unplaced)
            else:
                yield child, own

    def _find_shares(self, year: int, area: AreaId, unplaced: bool) -> set[float]:
        """The shares of the year that the smallest areas within this one were covered for."""
        if area not in self._above_periods:
            return {self.surveillance.share(area, year)}
        parts = self._children(area, unplaced)
        return {share for part in parts for share in self._shares(year, part, unplaced)}

    def _children(self, area: AreaId, unplaced: bool) -> list[int]:
        """A population that names no area is not that of areas which the source never mentions."""
        return [at for at in self.tree.children[area] if not unplaced or at in self._in_source]

    def _own(self, year: int, area: AreaId, sex: str, band: Age) -> float | None:
        if sex == BOTH_SEXES and any((year, area, each) in self.bands for each in self.sexes):
            return _sum_if_complete([self._own(year, area, each, band) for each in self.sexes])
        bands = self.bands.get((year, area, sex), {})
        inside = [age for age in bands if age.within(band)]
        if inside and sum(age.end - age.start for age in inside) == self.days_covered(band):
            return sum(bands[age] for age in inside)
        return None


def join_ages(ages: Iterable[Age]) -> list[Age]:
    """The fewest intervals that cover the same ages."""
    joined: list[Age] = []
    for age in sorted(ages):
        if joined and age.start <= joined[-1].end:
            joined[-1] = Age(joined[-1].start, max(joined[-1].end, age.end))
        else:
            joined.append(age)
    return joined


def _sum_if_complete(parts: list[float | None]) -> float | None:
    known = [part for part in parts if part is not None]
    return sum(known) if parts and len(known) == len(parts) else None


def month_span(year: int, month: int) -> Span:
    return date(year, month, 1), date(year + month // 12, month % 12 + 1, 1) - _DAY


def span_text(span: Span) -> str:
    start, end = (f"{day.day} {day:%B %Y}" for day in span)
    return f"from {start.removesuffix(f' {span[1].year}')} to {end}"


def _year(year: int) -> Span:
    return date(year, 1, 1), date(year, 12, 31)


def _share(spans: Iterable[Span], first: date, last: date) -> float:
    days = sum(max((min(end, last) - max(start, first)).days + 1, 0) for start, end in spans)
    return days / ((last - first).days + 1)


@lru_cache(maxsize=4096)
def _monthly_shares(spans: tuple[Span, ...], year: int) -> tuple[float, ...]:
    return tuple(_share(spans, *month_span(year, month)) for month in range(1, 13))


def _joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The fewest spans that cover the same days, so that no day counts twice."""
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] <= span[1]):
        if joined and start - _DAY <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return tuple(joined)
