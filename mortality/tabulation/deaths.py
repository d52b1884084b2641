"""A table's deaths, with their causes, ages, areas and clusters as small whole numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from core.ages import END_OF_LIFE, Age
from core.errors import Refusal, quoted
from core.icd10.catalogue import title_of
from core.icd10.cause_lists import CATEGORIES, RESIDUAL_ROWS, UNCODED, Cause, CauseList
from core.icd10.groups import ILL_DEFINED, is_ill_defined
from core.icd10.ranges import parse_ranges
from mortality.statistics.influence import Influence
from mortality.statistics.intervals import Figures
from mortality.tabulation.banding import FIRST_EDITION, age_edges
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.settings import TableSettings

NOT_CODED, NATURAL, ILL_DEFINED_CAUSE, INJURY = range(4)
INJURIES = parse_ranges("S00-Y98")
ANY_CAUSE = Cause("", "all", "All causes")
# Columns that say more than a table needs, and go with the column that they refine.
DETAILS = {"age": "exact_age", "cause": "code"}
_WAITING = "code_to_list"


@dataclass(frozen=True)
class Deaths:
    """In `cells`, `age` and `cause` are positions in `ages` and `causes`, and `nature` is as above.

    An unknown `year` or `area` is 0. A death in no `cluster` has -1, and a `weight` of 0.
    Once deaths are shared out, `influence` leads from the cells back to those recorded, and
    `observed` is about the share that stayed where it was. A list that depends on age must wait
    for ages to be prorated: until `by_list` is called, causes are then ICD-10's categories.
    """

    cells: pd.DataFrame
    ages: list[Age]
    causes: list[Cause]
    influence: Influence | None = None
    observed: float = 1
    by_list: Callable[["Deaths"], "Deaths"] | None = None

    def listed(self) -> "Deaths":
        return self.by_list(self) if self.by_list else self

    def where(self, kept: Figures) -> "Deaths":
        influence = self.influence
        if influence:
            influence = replace(influence, cells=influence.cells[np.flatnonzero(kept)])
        return replace(self, cells=self.cells[kept], influence=influence)

    def by_age(self) -> dict[Age, float]:
        sums = np.bincount(self.cells["age"], self.cells["deaths"], len(self.ages))
        return {age: float(total) for age, total in zip(self.ages, sums, strict=True) if total}


def numbered(cells: pd.DataFrame, columns: Sequence[str]) -> tuple[Figures, list[tuple[Any, ...]]]:
    """The distinct combinations of some columns, and each cell's position among them."""
    which = cells.groupby(list(columns), sort=False, dropna=False).ngroup().to_numpy(int)
    firsts = cells.iloc[np.unique(which, return_index=True)[1]]
    return which, list(zip(*(firsts[name].tolist() for name in columns), strict=True))


def prepare(cells: pd.DataFrame, inputs: TableInputs, settings: TableSettings) -> Deaths:
    tree, cause_list = inputs.tree, inputs.cause_list
    age, ages = _pool_ages(cells, age_edges(settings.ages, (e.age for e in cause_list.entries)))
    code, codes = pd.factorize(cells["icd10"])
    cause, causes = np.zeros(len(cells), int), [ANY_CAUSE]
    waits = settings.needs_causes and cause_list.by_age and "age" in settings.prorate
    waits = waits and inputs.edition != FIRST_EDITION
    if waits:
        cause, causes = _classify(code, list(codes), age, ages, CATEGORIES, None)
    elif settings.needs_causes:
        cause, causes = _classify(code, list(codes), age, ages, cause_list, settings.cause)

    def by_list(deaths: Deaths) -> Deaths:
        own, at = (deaths.cells[name].to_numpy() for name in (_WAITING, "age"))
        rows, names = _classify(own, list(codes), at, ages, cause_list, settings.cause)
        listed = deaths.cells.drop(columns=_WAITING).assign(cause=rows)
        return replace(deaths, cells=listed, causes=names, by_list=None)

    natures = [
        _nature(each, inputs.edition) if settings.redistribute else NATURAL for each in codes
    ]

    area, areas = pd.factorize(cells["area_id"].fillna(0).to_numpy(int))
    design = inputs.design if settings.weighted else ()
    cluster_of = {at: k for k, each in enumerate(design) for at in tree.within(each.area)}
    cluster = np.array([cluster_of.get(at, -1) for at in areas], int)[area]
    row_areas = [tree.rolled_up(at or None, settings.level, inputs.area) or 0 for at in areas]
    types = np.array([tree.type_of(at or None) or "" for at in areas], object)[area]
    prepared = {
        "year": cells["year"].fillna(0).to_numpy(int),
        "area": np.array(row_areas, int)[area] * ("area" in settings.by),
        "area_type": pd.Categorical(types if "area_type" in settings.by else [""] * len(area)),
        "sex": pd.Categorical(cells["sex"]),
        "age": age,
        "cause": cause,
        "nature": np.array([*natures, NOT_CODED])[code],
        "cluster": cluster,
        "weight": np.array([*(each.weight for each in design), 0 if design else 1.0])[cluster],
        "deaths": cells["deaths"].to_numpy(float),
    }
    if waits:
        return Deaths(pd.DataFrame(prepared | {_WAITING: code}), ages, causes, by_list=by_list)
    return Deaths(pd.DataFrame(prepared), ages, causes)


def position_of(name: str, causes: Sequence[Cause]) -> int | None:
    """A name as written wins, since two rows of a list may differ only in case."""
    names = [cause.name for cause in causes]
    alike = (at for at, each in enumerate(names) if each.casefold() == name.casefold())
    return names.index(name) if name in names else next(alike, None)


def _pool_ages(cells: pd.DataFrame, edges: Sequence[int]) -> tuple[Figures, list[Age]]:
    """Ages between the same two edges become the least interval that holds them all."""
    start, end = cells["age_start"].to_numpy(int), cells["age_end"].to_numpy(int)
    edge = np.array(edges)[np.searchsorted(edges, start, side="right")]
    keys = np.where(end <= edge, -edge, start * (END_OF_LIFE + 1) + end)
    distinct, which = np.unique(keys, return_inverse=True)
    first, last = np.full(len(distinct), END_OF_LIFE), np.zeros(len(distinct), int)
    np.minimum.at(first, which, start)
    np.maximum.at(last, which, end)
    return which, list(map(Age, first.tolist(), last.tolist()))


def _classify(
    code: Figures,
    codes: list[str],
    age: Figures,
    ages: list[Age],
    cause_list: CauseList,
    wanted: str | None,
) -> tuple[Figures, list[Cause]]:
    if not cause_list.by_age:
        age, ages = 0, [Age()]
    which, pairs = pd.factorize((code + 1) * len(ages) + age)
    found = [
        cause_list.cause_of(codes[at - 1], ages[of_age]) if at else UNCODED
        for at, of_age in (divmod(pair, len(ages)) for pair in pairs.tolist())
    ]
    causes = sorted({*found, UNCODED})
    if wanted and position_of(wanted, causes) is None:
        causes = sorted([*causes, _row_named(wanted, cause_list)])
    position = {cause: at for at, cause in enumerate(causes)}
    return np.array([position[cause] for cause in found], int)[which], causes


def _row_named(name: str, cause_list: CauseList) -> Cause:
    """A row of which nobody died, as opposed to a slip of the pen."""
    categories = (f"{letter}{number:02}" for letter in ascii_uppercase for number in range(100))
    rows = [Cause("", entry.cause, entry.title) for entry in cause_list.entries] or [
        cause_list.cause_of(category) for category in categories if title_of(category)
    ]
    rows += RESIDUAL_ROWS
    if (at := position_of(name, rows)) is None:
        raise Refusal(
            "{cause} is not a row of {list}. Write it as a table's cause column does, like "
            "{example}.",
            code="not_in_cause_list",
            field="cause",
            cause=quoted(name),
            list=cause_list.title,
            example=rows[0].name,
        )
    return rows[at]


def _nature(icd10: str, edition: int) -> int:
    codes, ill_defined = parse_ranges(icd10), is_ill_defined(icd10)
    if edition == FIRST_EDITION:
        ill_defined = codes.within(ILL_DEFINED) or codes == parse_ranges("R00-R99")
    if ill_defined:
        return ILL_DEFINED_CAUSE
    return INJURY if codes.within(INJURIES) else NATURAL
