"""Works out one column for all of a table's rows at once.

Every figure is a sum, over the parts of a stratum, of `factor x deaths / denominator`. A crude rate
has one part; a standardised rate has one for each age band, and national deaths for each sex too.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.ages import Age
from mortality.statistics.influence import Figure, Influence, Matrix, diagonal, inverse, matrix
from mortality.statistics.intervals import Estimate, Figures, fraction, weighted_count
from mortality.statistics.survey import Survey
from mortality.tabulation.strata import Layout, Stratum

# A fraction this near to 0 or 1 is so by rounding alone.
NO_SPREAD = 1e-12


class Part(NamedTuple):
    """`people` is the weighted person-years in each cluster. No sex or band means any."""

    factor: float
    people: Mapping[int, float]
    sex: str | None = None
    band: Age | None = None

    def holds(self, sex: str, age: Age) -> bool:
        in_band = self.band is None or (age.known and age.within(self.band))
        return in_band and self.sex in (None, sex)


class Split:
    """Deaths sorted into parts. A stratum with no parts gets no figure, and a death in none -1."""

    def __init__(self, layout: Layout, parts_of: Callable[[Stratum], Sequence[Part]]) -> None:
        self.parts: list[Part] = []
        spans = []
        for stratum in layout.strata:
            first = len(self.parts)
            self.parts += parts_of(stratum)
            spans.append(range(first, len(self.parts)))
        self.stratum = np.repeat(np.arange(len(spans)), [len(span) for span in spans])
        self.factor = np.array([part.factor for part in self.parts], float)
        found = [
            next((at for at in spans[stratum] if self.parts[at].holds(sex, age)), -1)
            for stratum, sex, age in layout.kinds
        ]
        self.of_cell = np.array(found, int)[layout.cell_kind]


class Scaling(NamedTuple):
    """What each death adds to a figure, `per_death`, once its `part`'s denominator is applied.

    The denominators are `sizes`: sums of deaths (`wholes`) or of person-years (`people`).
    """

    per_death: Figures
    part: Figures
    sizes: Figures
    wholes: Matrix | None = None
    people: Matrix | None = None


class Estimator:
    def __init__(self, layout: Layout, survey: Survey | None, heaviest: Figures) -> None:
        """`heaviest` is the greatest sampling weight in each stratum."""
        self.layout, self.survey, self.heaviest = layout, survey, heaviest
        self.deaths, self.weight, self.cluster = (
            layout.cells[name].to_numpy() for name in ("deaths", "weight", "cluster")
        )
        self.weighted = self.deaths * self.weight
        self.shared = layout.observed < 1
        self.whole = Split(layout, lambda _: [Part(1, {})])

    @cached_property
    def influence(self) -> Influence:
        return self.layout.influence or Influence.of_recorded(self.deaths, self.cluster)

    def count(self) -> Estimate:
        """The deaths of the sample itself."""
        scaling = self.by_rates(self.whole)._replace(per_death=np.ones(len(self.deaths)))
        return self._independent(scaling, 1, shared=self.shared)

    def total(self) -> Estimate:
        """The deaths that the sample stands for."""
        return self.rate(self.whole)

    def rate(self, split: Split) -> Estimate:
        scaling = self.by_rates(split)
        heaviest = np.full(len(self.layout.strata), np.nan)
        np.fmax.at(heaviest, split.stratum, split.factor / scaling.sizes)
        heaviest = (heaviest * self.heaviest)[self.layout.row_stratum]
        estimate = self._independent(scaling, heaviest, shared=self.shared and not self.survey)
        if self.survey:
            estimate = self.survey.amount(estimate, self._variance(scaling))
        return estimate.times(np.where(np.isnan(heaviest), np.nan, 1))

    def fraction(self, *, of_coded: bool) -> Estimate:
        """Of the stratum's coded deaths, or else of all the table's deaths."""
        if of_coded:
            return self.shared_out(self.whole)
        part, whole = np.zeros(len(self.deaths), int), self.weighted.sum() or np.nan
        scaling = Scaling(self.weight / whole, part, np.array([whole]), self._wholes(part, 1))
        value = self.layout.by_row(self.weighted) / whole
        return self._share(value, self.deaths[self.weight > 0].sum() or np.nan, scaling)

    def shared_out(self, split: Split) -> Estimate:
        """Each part's factor, shared among the causes as its coded deaths are."""
        layout, scaling = self.layout, self.by_fractions(split)
        part, coded = scaling.part, scaling.sizes
        factor = np.where(coded > 0, split.factor, 0)
        whole = np.bincount(split.stratum, factor, len(layout.strata))
        observed = np.bincount(layout.cell_stratum, self.deaths * (part >= 0), len(whole))
        # With a factor of 0 there is nothing to share, which differs from nothing to share it by.
        empty = np.bincount(split.stratum, split.factor, len(whole)) == 0
        empty &= np.bincount(split.stratum, minlength=len(whole)) > 0
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.nan_to_num(factor / whole[split.stratum] / coded)
            scaling = scaling._replace(per_death=_of_cells(share, part) * self.weight)
            added = scaling.per_death * self.deaths
            value, trials = layout.by_row(added), observed[layout.row_stratum]
            if not self.survey and len(coded) > len(set(split.stratum)):
                # Wilson's interval at the number of deaths that would be as precise in one part.
                own = matrix(added, layout.cell_row, part, (layout.size, len(coded)))
                binomial = own @ share - own**2 @ inverse(coded)
                trials = np.where(binomial > 1e-15, value * (1 - value) / binomial, trials)
            estimate = self._share(value, np.where(trials > 0, trials, np.nan), scaling)
        scale = np.where((whole > 0) | empty, whole, np.nan)[layout.row_stratum]
        return estimate.times(np.where(layout.row_coded, scale, np.nan))

    def by_rates(self, split: Split) -> Scaling:
        """Each part's factor times its death rate."""
        sizes = np.array([sum(part.people.values()) or 1 for part in split.parts], float)
        people = None
        if self.survey:
            entries = [(n, at, k) for at, p in enumerate(split.parts) for k, n in p.people.items()]
            counts, part, cluster = np.array(entries).reshape(-1, 3).T
            people = matrix(counts, part, cluster, (len(sizes), self.survey.clusters))
        per_death = _of_cells(split.factor / sizes, split.of_cell) * self.weight
        return Scaling(per_death, split.of_cell, sizes, people=people)

    def by_fractions(self, split: Split) -> Scaling:
        """Each part's factor times its cause fractions."""
        part = np.where(self.layout.cell_coded & (self.weight > 0), split.of_cell, -1)
        coded = np.bincount(part + 1, self.weighted, len(split.parts) + 1)[1:]
        per_death = _of_cells(split.factor * inverse(coded), part) * self.weight
        return Scaling(per_death, part, coded, self._wholes(part, len(coded)))

    def figure(self, scaling: Scaling, rows: Matrix) -> Figure:
        """The sums of the scaled deaths that `rows` gives, with a column for each cell."""
        cells, part = rows @ diagonal(scaling.per_death), scaling.part
        of_whole = self.deaths * _of_cells(inverse(scaling.sizes), part)
        parts = matrix(of_whole, np.arange(len(part)), part, (len(part), len(scaling.sizes)))
        return Figure(cells, cells @ parts, scaling.wholes, scaling.people)

    def _independent(self, scaling: Scaling, heaviest: Figures, *, shared: bool) -> Estimate:
        value, variance = (self.layout.by_row(scaling.per_death**n * self.deaths) for n in (1, 2))
        if shared:
            # Shares from a whole table cannot make one area's row surer than observing it would.
            wider = np.maximum(self.influence.between_deaths(self._of_rows(scaling)), variance)
            growth = np.where(variance > 0, wider * inverse(variance), 1 / self.layout.observed)
            variance, heaviest = wider, heaviest * growth
        return weighted_count(value, variance, heaviest)

    def _share(self, value: Figures, trials: Figures, scaling: Scaling) -> Estimate:
        value = np.minimum(value, 1)
        if self.shared:
            spread = value * (1 - value)
            fewer = np.where(spread > NO_SPREAD, trials, trials * self.layout.observed)
            if not self.survey:
                variance = self._variance(scaling)
                wider = (spread > NO_SPREAD) & (variance * trials > spread)
                fewer = np.where(wider, spread * inverse(variance), fewer)
            trials = fewer
        estimate = fraction(value * trials, trials)._replace(value=value)
        return self.survey.share(estimate, self._variance(scaling)) if self.survey else estimate

    def _variance(self, scaling: Scaling) -> Figures:
        if self.survey:
            return self.influence.between_clusters(self._of_rows(scaling), self.survey)
        return self.influence.between_deaths(self._of_rows(scaling))

    def _of_rows(self, scaling: Scaling) -> Figure:
        cells = np.arange(len(self.deaths))
        rows = matrix(
            np.ones(len(cells)), self.layout.cell_row, cells, (self.layout.size, len(cells))
        )
        return self.figure(scaling, rows)

    def _wholes(self, part: Figures, parts: int) -> Matrix:
        return matrix(self.weight, part, np.arange(len(part)), (parts, len(part)))


def _of_cells(of_parts: Figures, part: Figures) -> Figures:
    return np.append(of_parts, 0)[part]
