"""Finds months in which a source, or one of its areas, recorded too few deaths for chance.

Every run of months is tried. A run is quiet if it holds a small part of the deaths that the other
months lead one to expect, and its chance is that of so few. The whole source is judged by the
calendar, with room for a low season. An area is judged by the months of the whole source, so a
season or an epidemic that all share tells against none.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaln, softmax

from mortality.statistics.intervals import Figures
from mortality.tabulation.area_tree import AreaId
from mortality.tabulation.inputs import Months
from mortality.tabulation.person_years import Surveillance

# The chance of a false alarm that is allowed for the whole source, and for all areas together.
SOURCE_LEVEL, AREA_LEVEL = 0.01, 0.02
# A quiet run holds at most this share of its expected deaths; or, with the undated, the second.
QUIET, QUIET_WITH_UNDATED = 0.2, 0.75
# A sound source's low season, or an area's low year, may have this share of its usual deaths.
LOW_SEASON = 0.5
# Areas' rates are gamma distributed, and differ by a quarter at least. A few are like no other.
MIN_SPREAD, ODD_AREAS, ODD_SHAPE, MIN_PEERS = 0.25, 0.02, 0.5, 5

# Runs may pass from December to January, as when collection both starts late and stops early.
_RUNS = np.array(
    [np.roll(np.arange(12) < length, start) for length in range(1, 12) for start in range(12)]
)
# What a run's chance is multiplied by. Those from one end of the year are nested, and so nearly
# a single trial; the others are many.
_TRIALS = np.where(_RUNS[:, 0] != _RUNS[:, -1], 2.5, 60)
_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


class Silence(NamedTuple):
    """`area` is None for all the table's areas together. Months are numbered from 1."""

    year: int
    area: AreaId
    months: tuple[int, ...]


@dataclass
class _Series:
    """A row for each area. `exposure` is each month's expected share of the area's deaths.

    `priors` are the gamma distributions that its deaths in a year may come from: the chance of
    each, its shape, and its rate for each area.
    """

    year: int
    areas: Sequence[AreaId]
    deaths: Figures
    undated: Figures
    exposure: Figures
    priors: Sequence[tuple[float, float, Figures]]
    low_season: float = 1

    def judge(self, rows: Figures) -> tuple[Figures, Figures]:
        """For each of the rows, the least chance of a quiet run, and the months of the quietest."""
        deaths, exposure = self.deaths[rows] * (self.exposure[rows] > 0), self.exposure[rows]
        inside, span = deaths @ _RUNS.T, exposure @ _RUNS.T
        others, rest = deaths @ ~_RUNS.T, exposure @ ~_RUNS.T
        row, run = at = np.nonzero((others > inside) & (2 * inside * rest < others * span))
        inside, span, others, rest = inside[at], span[at], others[at], rest[at]

        fits, expected, chances = [], [], []
        for weight, shape, rates in self.priors:
            before = rates[rows][row]
            known, rate = shape + others, before + rest
            if shape:
                fit = shape * np.log(before) - gammaln(shape) + gammaln(known)
                fits.append(np.log(weight) + fit - known * np.log(rate))
            expected.append(known * span / rate)
            chances.append(betainc(known, inside + 1, rate / (rate + self.low_season * span)))
        weights = softmax(fits, axis=0) if fits else 1
        usual, chance = (np.sum(weights * np.array(each), axis=0) for each in (expected, chances))

        quiet = inside <= QUIET * usual
        quiet &= inside + self.undated[rows][row] <= QUIET_WITH_UNDATED * usual
        least, lack = np.full((2, len(rows), len(_RUNS)), inf)
        least[at] = np.where(quiet, chance * _TRIALS[run], inf)
        # Rounded, so that the shortest wins among runs that differ by months of no exposure.
        lack[at] = np.where(quiet, (inside / QUIET - usual).round(6), inf)
        return least.min(axis=1), _RUNS[lack.argmin(axis=1)]

    def quiet_months(self, row: int, limit: float) -> Figures:
        """The quietest run, and any others that stand out once it is set aside."""
        found = np.zeros(12, bool)
        while True:
            (chance,), (months,) = self.judge(np.array([row]))
            if chance > limit:
                return found
            found |= months
            self.exposure[row, months] = 0


class Calendar:
    """A table's deaths by month, added up to each area that a note may name."""

    def __init__(
        self,
        months: Sequence[Months],
        surveillance: Surveillance,
        *,
        units_of: Mapping[AreaId, Sequence[int]],
        peer_group: Mapping[int, int],
        people: Mapping[tuple[int, AreaId], float],
    ) -> None:
        """`units_of` gives the areas that each one's deaths count towards, from the smallest."""
        self.surveillance, self.units_of = surveillance, units_of
        self.peer_group, self.people = peer_group, people
        self.by_year: dict[int, list[Months]] = defaultdict(list)
        for each in months:
            if each.year:
                self.by_year[each.year].append(each)

    def silences(self, years: Sequence[int]) -> list[Silence]:
        series = [each for year in years for each in self._series(year)]
        whole = [each for each in series if each.areas == [None]]
        parts = [each for each in series if each.areas != [None]]
        found = [*_stand_out(whole, SOURCE_LEVEL), *_stand_out(parts, AREA_LEVEL)]
        return self._named_once([self._while_covered(each) for each in found])

    def empty_years(self, years: Sequence[int]) -> list[tuple[int, int]]:
        """Areas with no deaths in a year, and too many in the others for that to be chance."""
        deaths: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        totals = dict.fromkeys(self.by_year, 0.0)
        for year, rows in self.by_year.items():
            for each in rows:
                totals[year] += (count := sum(each.deaths))
                for area in self.units_of[each.area]:
                    deaths[area][year] += count
        found = set()
        for area, own in deaths.items():
            for year in totals.keys() & set(years) - own.keys():
                now = LOW_SEASON * totals[year] * self.surveillance.share(area, year)
                then = sum(totals[each] for each in own)
                chance = (then / (then + now)) ** sum(own.values()) if now else 1
                if chance * len(deaths) * len(years) <= SOURCE_LEVEL:
                    found.add((year, area))
        above = self.surveillance.tree.above
        return sorted((y, at) for y, at in found if all((y, up) not in found for up in above(at)))

    def _series(self, year: int) -> Iterator[_Series]:
        rows = self.by_year.get(year, [])
        if not any(any(each.deaths[1:]) for each in rows):
            return
        counts = np.array([each.deaths for each in rows], float)
        cover = np.array([self.surveillance.monthly_shares(each.area, year) for each in rows])
        counts[:, 1:] *= cover > 0
        # A wider area is covered as far as its parts are, each by its deaths in a whole year.
        size = _ratio(counts[:, 1:].sum(axis=1), cover.mean(axis=1))[:, None]
        columns = np.hstack([counts, size * cover, size])
        place: dict[AreaId, int] = {None: 0}
        pairs = [
            (at, place.setdefault(area, len(place)))
            for at, each in enumerate(rows)
            for area in (None, *self.units_of[each.area])
        ]
        row, unit = np.array(pairs).T
        sums = np.zeros((len(place), columns.shape[1]))
        np.add.at(sums, unit, columns[row])
        undated, deaths, cover = sums[:, 0], sums[:, 1:13], _ratio(sums[:, 13:25], sums[:, 25:])
        if not deaths[0].any():
            return
        anything = [(1.0, 0.0, np.zeros(1))]
        yield _Series(year, [None], deaths[:1], undated, cover[:1] * _DAYS, anything, LOW_SEASON)

        season = _ratio(deaths[0], cover[0])
        exposure = cover * season / season.sum()
        groups = defaultdict(list)
        for area, at in place.items():
            if area is not None and deaths[at].any():
                groups[self.peer_group[area]].append(area)
        for areas in groups.values():
            own = [place[area] for area in areas]
            people = np.array([self.people.get((year, area), 0) for area in areas], float)
            priors = _priors(deaths[own], exposure[own], people if people.all() else people * 0 + 1)
            yield _Series(year, areas, deaths[own], undated[own], exposure[own], priors)

    def _while_covered(self, silence: Silence) -> Silence:
        shares = self.surveillance.monthly_shares(silence.area, silence.year)
        months = tuple(month for month in silence.months if shares[month - 1])
        return silence._replace(months=months or silence.months)

    def _named_once(self, found: list[Silence]) -> list[Silence]:
        """An area gives way to its parts if they are all named, and otherwise stands for them."""
        named = {(each.year, each.area): each for each in found}
        needed = {
            (year, area)
            for year in {each.year for each in found}
            for row in self.by_year[year]
            if (line := self.units_of[row.area]) and any(row.deaths[1:])
            for area in [next((at for at in line if (year, at) in named), None)]
        }
        above = self.surveillance.tree.above
        return [
            each
            for each in found
            if each.area is None
            or (
                (each.year, each.area) in needed
                and not any(
                    set(each.months) <= set(named[each.year, at].months)
                    for at in above(each.area)
                    if at and (each.year, at) in needed
                )
            )
        ]


def _priors(
    deaths: Figures, exposure: Figures, people: Figures
) -> list[tuple[float, float, Figures]]:
    """What the areas' peers say of their deaths in a year.

    Silence only lowers a count, so the usual rate is the median, and its spread is that above it.
    """
    counts, covered = deaths.sum(axis=1), exposure.sum(axis=1)
    usual = np.median(counts / covered / people) * people
    odd = ODD_SHAPE, ODD_SHAPE / usual
    if len(counts) < MIN_PEERS:
        return [(1, *odd)]
    expected = usual * covered
    excess = (counts / expected - 1) ** 2 - 1 / expected
    variance = excess[counts >= expected * (1 - 1e-9)].mean()
    shape = max(1 / (max(variance, 0) + MIN_SPREAD**2), ODD_SHAPE)
    return [(1 - ODD_AREAS, shape, shape / usual), (ODD_AREAS, *odd)]


def _stand_out(series: Sequence[_Series], level: float) -> Iterator[Silence]:
    """Allows for the number of areas and years by the step-up rule of Benjamini and Hochberg."""
    chances = [each.judge(np.arange(len(each.areas)))[0] for each in series]
    ranked = np.sort(np.concatenate([[], *chances]))
    limits = level * np.arange(1, len(ranked) + 1) / max(len(ranked), 1)
    limit = limits[ranked <= limits].max(initial=-1)
    for each, own in zip(series, chances, strict=True):
        for row in np.flatnonzero(own <= limit).tolist():
            months = np.flatnonzero(each.quiet_months(row, limit)) + 1
            yield Silence(each.year, each.areas[row], tuple(months.tolist()))


def _ratio(above: Figures, below: Figures) -> Figures:
    return np.divide(above, below, out=np.zeros(above.shape), where=below > 0)
