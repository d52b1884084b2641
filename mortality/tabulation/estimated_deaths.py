"""A table's estimate of deaths before it is added up into rows, for a cost study to value."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.ages import Age
from mortality.statistics.influence import Matrix, inverse, matrix
from mortality.statistics.intervals import Figures
from mortality.statistics.survey import NO_ERROR, Survey
from mortality.tabulation.banding import EDITION, age_edges
from mortality.tabulation.caveats.coverage import silent_area_notes
from mortality.tabulation.caveats.notes import design_method, design_notes, filter_notes
from mortality.tabulation.caveats.plausibility import population_doubts
from mortality.tabulation.caveats.wording import deaths_text
from mortality.tabulation.deaths import DETAILS, Deaths, numbered, position_of
from mortality.tabulation.estimation import Estimation
from mortality.tabulation.estimator import Scaling
from mortality.tabulation.inputs import LIMITED_TO, TableInputs, can_weight
from mortality.tabulation.result import UNWEIGHTED_SAMPLE
from mortality.tabulation.selection import selection_notes
from mortality.tabulation.settings import TableSettings
from mortality.tabulation.sharing import merged
from mortality.tabulation.strata import Stratum

Record = dict[str, Any]
_AGE, _CODE, _PLACE = DETAILS["age"], DETAILS["cause"], "place"
_KEYS = ["year", "sex", _AGE, _PLACE, _CODE]


class EstimatedDeaths(Estimation):
    """The deaths of the table with these settings, by whole code, type of area and `ages`.

    Deaths follow the same shares as in the table, and only carry more detail with them. So they
    add up to its rows. Inputs of an earlier edition are estimated by the present one.
    """

    def __init__(self, inputs: TableInputs, settings: TableSettings, ages: Sequence[Age]) -> None:
        listed = (entry.age for entry in inputs.cause_list.entries)
        self._edges = np.array(age_edges(settings.ages, (*ages, *listed)))
        self._ages: list[Age] = []
        self._codes: list[str | None] = []
        super().__init__(
            replace(inputs, edition=EDITION),
            replace(settings, by=tuple(dict.fromkeys((*settings.by, "cause")))),
        )
        self._scaling, self._unscaled = self._scale()

    @cached_property
    def rows(self) -> list[Record]:
        """Estimated `deaths`, beside the `sample_deaths` that were recorded just so."""
        row, keys = self._row_of_cell
        estimated = np.bincount(row + 1, self._amounts, len(keys) + 1)[1:]
        rows = {key: [deaths, 0.0] for key, deaths in zip(keys, estimated.tolist(), strict=True)}
        recorded = self._selected(self._recorded.cells)
        if cause := self.settings.cause:
            recorded = recorded[recorded["cause"] == position_of(cause, self._recorded.causes)]
        for *key, deaths in recorded[[*_KEYS, "deaths"]].itertuples(index=False):
            rows.setdefault(tuple(key), [0.0, 0.0])[1] += deaths
        found = [self._record(key, *figures, stillbirth=False) for key, figures in rows.items()]
        return found + list(self._rows_apart())

    def errors(self, parts: Matrix) -> tuple[Figures, Figures]:
        """The standard errors of some sums, and their degrees of freedom: inf if not by design.

        `parts` has a row for each sum: its change as each of `rows` grows in proportion.
        """
        row, keys = self._row_of_cell
        estimated = np.array([each["deaths"] for each in self.rows[: len(keys)]])
        of_row = np.append(inverse(estimated), 0)[row] * self.scale
        parts = parts[:, : len(keys)]
        cells = parts @ matrix(of_row, row, np.arange(len(row)), (len(keys), len(row)))
        figure, influence = self.estimator.figure(self._scaling, cells), self.estimator.influence
        variance, freedom = np.zeros(parts.shape[0]), np.full(parts.shape[0], np.inf)
        if self.survey:
            variance = influence.between_clusters(figure, self.survey)
            freedom[np.sqrt(variance) > NO_ERROR * abs(parts).sum(axis=1)] = (
                self.survey.degrees_of_freedom
            )
        if np.isinf(freedom).any():
            variance = np.where(np.isinf(freedom), influence.between_deaths(figure), variance)
        return np.sqrt(np.maximum(variance, 0)), freedom

    def doubts(self) -> list[str]:
        """The table's notes that bear on counts of deaths."""
        inputs, settings = self.inputs, self.settings
        covering = selection_notes(inputs, settings, self.years)
        doubts = [
            *(note for note in covering if not note.startswith((LIMITED_TO, UNWEIGHTED_SAMPLE))),
            *[UNWEIGHTED_SAMPLE] * bool(inputs.design and not settings.weighted),
            *filter_notes(settings, self.everyone.cells, self.untyped),
            *(design_notes(inputs.design, self.deaths.cells) if settings.weighted else ()),
            *self.sharing_notes,
        ]
        if inputs.population:
            # Looking the whole population up marks the areas that it is of.
            self.rates.denominators.of(Stratum(), Age())
            doubts += silent_area_notes(self.rates.person_years)
            doubts += population_doubts(self.layout, self.rates.denominators, self.rates.fitted)
        if self.national:
            self.national.explain(self.estimator)
            doubts += self.national_notes()
        if self._unscaled:
            doubts.append(
                f"The study leaves out {deaths_text(self._unscaled)} for which the table has no "
                "national figure."
            )
        return doubts

    def methods(self) -> list[str]:
        methods = [design_method(self.inputs.design)] if self.settings.weighted else []
        methods += [each for each in self.sharing_methods if f" {deaths_text(0)} " not in each]
        methods += self.completeness_methods
        return methods + ([self.national.method()] if self.national else [])

    def _survey(self) -> Survey | None:
        """Weights still apply where no two clusters can be compared."""
        return super()._survey() if can_weight(self.inputs.design) else None

    def _prepare(self, live: pd.DataFrame) -> Deaths:
        deaths = super()._prepare(live)
        deaths = merged(replace(deaths, cells=deaths.cells.assign(**self._details(live))))
        self._recorded = deaths.listed()
        return _without_clusters(deaths)

    def _details(self, cells: pd.DataFrame) -> dict[str, Figures]:
        """An age between two edges becomes all the ages between them."""
        start, end = cells["age_start"].to_numpy(int), cells["age_end"].to_numpy(int)
        after = np.searchsorted(self._edges, start, side="right")
        inside = end <= self._edges[after]
        start, end = (
            np.where(inside, self._edges[at], own) for at, own in ((after - 1, start), (after, end))
        )
        age, ages = numbered(pd.DataFrame({"start": start, "end": end}), ["start", "end"])
        code, codes = pd.factorize(cells["icd10"])
        area, areas = pd.factorize(cells["area_id"].fillna(0).to_numpy(int))
        places = [self.inputs.tree.type_of(at or None) or "" for at in areas]
        return {
            _AGE: _numbers(self._ages, [Age(*each) for each in ages])[age],
            _CODE: _numbers(self._codes, [*codes, None])[code],
            _PLACE: pd.Categorical(np.array(places, object)[area]),
        }

    def _scale(self) -> tuple[Scaling, float]:
        """With the recorded deaths that should have a national figure, and have none."""
        estimator = self.estimator
        if not self.national:
            return estimator.by_rates(estimator.whole), 0
        scaling, layout = self.national.scaling(estimator), self.layout
        if not self.national.from_rates:
            return scaling, 0
        lacking = (self.national.split.of_cell < 0) & (estimator.weight > 0)
        # Those of no usable age or sex cannot be attributed, but the study must account for them.
        banded = [
            sex in ("male", "female") and any(age.within(band) for band in self.national.bands)
            for _, sex, age in layout.kinds
        ]
        placed = np.array(banded, bool)[layout.cell_kind]
        usual = scaling.per_death @ estimator.deaths / (estimator.weighted[~lacking].sum() or 1)
        per_death = np.where(lacking & ~placed, usual * estimator.weight, scaling.per_death)
        return scaling._replace(per_death=per_death), estimator.deaths[lacking & placed].sum()

    @cached_property
    def _amounts(self) -> Figures:
        return self._scaling.per_death * self.estimator.deaths * self.scale

    @cached_property
    def _row_of_cell(self) -> tuple[Figures, list[tuple[Any, ...]]]:
        """-1 for a cell that is not of the table's one cause."""
        kept = self.layout.cell_row >= 0
        row = np.full(len(kept), -1)
        row[kept], keys = numbered(self.layout.cells[kept], _KEYS)
        return row, keys

    def _selected(self, cells: pd.DataFrame) -> pd.DataFrame:
        if self.settings.sex:
            cells = cells[cells["sex"] == self.settings.sex]
        return cells[cells["weight"] > 0]

    def _rows_apart(self) -> Iterator[Record]:
        """Stillbirths, and deaths that no table of one year holds, scaled as the others are."""
        cells, settings = self.inputs.cells, self.settings
        undated = cells["year"].isna()
        apart = cells["stillbirth"] & (undated | cells["year"].isin(self.years))
        if settings.year:
            apart |= undated
        cells = cells[apart & (cells["deaths"] > 0)]
        if settings.cause or cells.empty:
            return
        weighted = self.estimator.weighted.sum()
        usual = self._amounts.sum() / weighted if weighted else 1
        prepared = super()._prepare(cells).cells.assign(**self._details(cells))
        prepared = self._selected(prepared.assign(stillbirth=cells["stillbirth"].to_numpy()))
        if settings.area_type:
            prepared = prepared[prepared[_PLACE] == settings.area_type]
        prepared = prepared.assign(estimated=prepared["deaths"] * prepared["weight"] * usual)
        sums = prepared.groupby([*_KEYS, "stillbirth"], as_index=False)[["estimated", "deaths"]]
        for *key, stillbirth, estimated, recorded in sums.sum().itertuples(index=False):
            yield self._record(key, estimated, recorded, stillbirth=bool(stillbirth))

    def _record(
        self, key: Sequence[Any], deaths: float, recorded: float, *, stillbirth: bool
    ) -> Record:
        year, sex, age, place, code = key
        return {
            "year": int(year) or None,
            "sex": sex,
            "age": self._ages[age].label,
            "area_type": place,
            "icd10": self._codes[code],
            "stillbirth": stillbirth,
            "deaths": float(deaths),
            "sample_deaths": float(recorded),
        }


def _without_clusters(deaths: Deaths) -> Deaths:
    """The influence remembers the clusters, so sharing need not repeat itself for each of them."""
    assert deaths.influence
    cells = deaths.cells.assign(cluster=np.minimum(deaths.cells["cluster"], 0))
    into, _ = numbered(cells, list(cells.columns.drop(["weight", "deaths"])))
    weight, counted = cells["weight"].to_numpy(), cells["deaths"].to_numpy()
    sums = np.bincount(into, counted)
    mean = np.bincount(into, weight * counted) * inverse(sums)
    firsts = cells.iloc[np.unique(into, return_index=True)[1]].assign(deaths=sums, weight=mean)
    relative = matrix(
        weight * inverse(mean)[into], into, np.arange(len(into)), (len(sums), len(into))
    )
    return replace(deaths, cells=firsts, influence=deaths.influence.pooled(relative))


def _numbers(known: list[Any], values: Sequence[Any]) -> Figures:
    """The position of each value in `known`, which gains those that it lacks."""
    positions = {value: at for at, value in enumerate(dict.fromkeys((*known, *values)))}
    known[:] = positions
    return np.array([positions[value] for value in values], int)
