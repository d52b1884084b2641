"""Says which row of a table each cell of deaths belongs to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.ages import Age
from core.icd10.cause_lists import UNCODED
from core.sexes import SEXES
from mortality.statistics.intervals import Figures
from mortality.tabulation.area_tree import AreaId, AreaTree
from mortality.tabulation.banding import band_label, band_of
from mortality.tabulation.deaths import Deaths, numbered
from mortality.tabulation.settings import TableSettings

UNKNOWN = "unknown"


class Stratum(NamedTuple):
    """Rows that differ only in cause. None is unknown, or what the table is not split by."""

    year: int | None = None
    area: AreaId = None
    area_type: str | None = None
    sex: str | None = None
    age: Age | None = None


class Layout:
    """Arrays named `cell_x` give each cell's x, and `row_x` each row's. Rows are not yet sorted."""

    def __init__(self, deaths: Deaths, settings: TableSettings, bands: Sequence[Age]) -> None:
        self.cells, self.causes, self.settings = deaths.cells, deaths.causes, settings
        self.influence, self.observed = deaths.influence, deaths.observed
        by = [name for name in Stratum._fields if name in settings.by]
        columns = list(dict.fromkeys([*by, "sex", "age"]))
        band_for = [[*bands, None][band_of(age, bands)] for age in deaths.ages]
        self.cell_kind, kinds = numbered(self.cells, columns)
        totals = np.bincount(self.cell_kind, self.cells["deaths"], len(kinds))

        self.index: dict[Stratum, int] = {}
        # A kind of death is its stratum, sex and recorded age.
        self.kinds: list[tuple[int, str, Age]] = []
        self.tallies: dict[Stratum, float] = defaultdict(float)
        for values, total in zip(kinds, totals, strict=True):
            kind = dict(zip(columns, values, strict=True))
            age, kind["age"] = deaths.ages[kind["age"]], band_for[kind["age"]]
            stratum = Stratum(**{name: kind[name] or None for name in by})
            self.kinds.append((self.index.setdefault(stratum, len(self.index)), kind["sex"], age))
            self.tallies[stratum] += total
        self.cell_stratum = np.array([kind[0] for kind in self.kinds], int)[self.cell_kind]
        self.cell_cause = self.cells["cause"].to_numpy()
        self._coded = np.array([cause != UNCODED for cause in self.causes])
        self.cell_coded = self._coded[self.cell_cause]

    def make_rows(self, *, empty: Iterable[Stratum], only: int | None) -> None:
        """`empty` strata have a row even if nobody died in them. `only` is the one cause kept."""
        width = len(self.causes)
        if "cause" in self.settings.by and only is None:
            keys = self.cell_stratum * width + self.cell_cause
            keys, self.cell_row = np.unique(keys, return_inverse=True)
            self.row_stratum, self.row_cause = np.divmod(keys, width)
        else:
            for stratum in empty:
                self.index.setdefault(stratum, len(self.index))
            self.row_stratum = np.arange(len(self.index))
            self.row_cause = np.full(len(self.index), only or 0)
            self.cell_row = np.where(self.cell_cause == (only or 0), self.cell_stratum, -1)
        self.strata, self.size = list(self.index), len(self.row_stratum)
        self.row_coded = self._coded[self.row_cause]

    def by_row(self, of_cells: Figures) -> Figures:
        return np.bincount(self.cell_row + 1, of_cells, self.size + 1)[1:].astype(float)

    def of_rows(self, of_strata: Iterable[Any], kind: type = float) -> Figures:
        return np.array(list(of_strata), kind)[self.row_stratum]

    def order(self, tree: AreaTree) -> Figures:
        """Each dimension in its natural order, the unknown last."""
        ranks = [np.zeros(self.size)]
        for name in reversed(self.settings.by):
            if name == "cause":
                ranks.append(self.row_cause)
                continue
            values = [_sort_key(stratum, name, tree) for stratum in self.strata]
            rank = {value: at for at, value in enumerate(sorted({*values} - {None}))}
            ranks.append(self.of_rows(rank.get(value, len(rank)) for value in values))
        return np.lexsort(ranks)

    def labels(self, tree: AreaTree) -> dict[str, Figures]:
        columns = {}
        for name in self.settings.by:
            if name == "cause":
                causes = pd.DataFrame(self.causes, dtype=object)
                columns["cause"] = causes["name"].to_numpy()[self.row_cause]
                columns["cause_title"] = causes["title"].to_numpy()[self.row_cause]
                continue
            for column in ("area", "area_name") if name == "area" else (name,):
                labels = (_label(stratum, column, tree) for stratum in self.strata)
                columns[column] = self.of_rows(labels, object)
        return columns


def straddling_deaths(layout: Layout, *, except_at: Collection[Age] = ()) -> Figures:
    """For each row, the deaths under age unknown that may belong to it."""
    banded = defaultdict(list)
    for at, stratum in enumerate(layout.strata):
        if stratum.age:
            banded[stratum._replace(age=None)].append((at, stratum.age))
    reach = [
        (kind, at)
        for kind, (own, _, age) in enumerate(layout.kinds)
        for at, band in banded.get(layout.strata[own], ())
        if age.known and age.overlaps(band) and age not in except_at
    ]
    if not reach:
        return np.zeros(layout.size)
    cells = layout.cells[["cause", "deaths"]].assign(kind=layout.cell_kind)
    reaching = cells.merge(pd.DataFrame(reach, columns=["kind", "stratum"]))
    sums = reaching.groupby(["stratum", "cause"])["deaths"].sum()
    rows = pd.MultiIndex.from_arrays([layout.row_stratum, layout.row_cause])
    return sums.reindex(rows, fill_value=0).to_numpy()


def _sort_key(stratum: Stratum, name: str, tree: AreaTree) -> Any:
    if (value := getattr(stratum, name)) is None:
        return None
    if name == "area":
        return tree.places[value].code
    return SEXES.index(value) if name == "sex" else value


def _label(stratum: Stratum, column: str, tree: AreaTree) -> object:
    if column in ("area", "area_name") and stratum.area:
        place = tree.places[stratum.area]
        return place.code if column == "area" else place.name
    if column == "age" and stratum.age:
        return band_label(stratum.age)
    return getattr(stratum, column, None) or UNKNOWN
