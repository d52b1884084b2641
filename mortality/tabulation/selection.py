"""The deaths that a table's settings select, and the person-years that belong under them."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import pandas as pd

from core.ages import Age
from core.sexes import UNKNOWN_SEX
from mortality.tabulation.caveats.extent import Extent
from mortality.tabulation.caveats.interviews import counted_refusals, interview_notes, with_refusals
from mortality.tabulation.caveats.notes import unplaced_notes
from mortality.tabulation.deaths import numbered
from mortality.tabulation.inputs import LIMITED_TO, TableInputs, can_weight
from mortality.tabulation.person_years import PersonYears
from mortality.tabulation.result import UNWEIGHTED_SAMPLE
from mortality.tabulation.settings import TableSettings


def select(
    inputs: TableInputs, settings: TableSettings
) -> tuple[pd.DataFrame, list[int], float, float]:
    """The cells and years of the table, and the deaths of no known year or type of area."""
    cells = with_refusals(inputs) if settings.count_refused else inputs.cells
    tree, untyped = inputs.tree, 0.0
    years = sorted({*inputs.source_years, *map(int, cells["year"].dropna().unique())})

    def of_type(area_type: str | None) -> pd.Series:
        return cells["area_id"].isin([at for at in tree.places if tree.type_of(at) == area_type])

    living = cells["deaths"] * ~cells["stillbirth"]
    kept = cells["year"].isin([settings.year]) | (settings.year is None)
    undated = cells["year"].isna()
    if settings.area_type:
        untyped = living[kept & (of_type(None) | cells["area_id"].isna())].sum()
        kept, undated = (each & of_type(settings.area_type) for each in (kept, undated))
    years = [year for year in years if settings.year in (None, year)]
    return cells[kept], years, living[undated].sum(), untyped


def person_years_of(
    inputs: TableInputs, live: pd.DataFrame, ages: Iterable[Age], years: list[int]
) -> PersonYears:
    population = [cell for cell in inputs.population if cell.year in years]
    places = inputs.death_places
    if places is None:
        places = _places_of(live)
    elif inputs.refusals:
        # Refusals need a population only if they are counted, and then they are among the cells.
        refused = {(each.year or 0, each.area or 0) for each in counted_refusals(inputs)}
        blank = live[live["icd10"].isna() & (live["sex"] == UNKNOWN_SEX)]
        places = [*places, *refused.intersection(_places_of(blank))]
    dated = {(year, area or None) for year, area in places if year and year in years}
    # An area whose only deaths are undated needs a population as much as any other.
    if live["year"].hasnans:
        only_undated = {area or None for year, area in places if not year} - {a for _, a in dated}
        dated |= set(product({cell.year for cell in population}, only_undated))
    extent = Extent(inputs, None, years)
    return PersonYears(
        population,
        inputs.tree,
        death_places=dated,
        death_ages=ages,
        death_sexes=live["sex"].unique(),
        periods=inputs.periods,
        named_silent=[*extent.silent_clusters, *extent.silent_areas] if population else (),
    )


def part_year(inputs: TableInputs, settings: TableSettings, years: list[int]) -> bool:
    """Whether the counts are of less than whole years anywhere, as recorded or as detected."""
    extent = Extent(inputs, settings.area_type, years)
    return bool(extent.shortened or extent.silences)


def selection_notes(
    inputs: TableInputs, settings: TableSettings, years: list[int]
) -> Iterator[str]:
    """What the selected deaths cover. These hold however the table is split."""
    yield from inputs.notes
    yield from _area_notes(inputs, settings)
    if inputs.design and not settings.weighted:
        fix = " Apply the sampling weights (--weighted)." if can_weight(inputs.design) else ""
        yield UNWEIGHTED_SAMPLE + fix
    extent = Extent(inputs, settings.area_type, years)
    yield from extent.notes()
    yield from interview_notes(extent, settings)


def _places_of(cells: pd.DataFrame) -> list[tuple[Any, ...]]:
    return numbered(cells[["year", "area_id"]].fillna(0), ["year", "area_id"])[1]


def _area_notes(inputs: TableInputs, settings: TableSettings) -> Iterator[str]:
    tree, area = inputs.tree, inputs.area
    if area and inputs.unplaced:
        cells = pd.DataFrame(inputs.unplaced, columns=["year", "area_id", "deaths"])
        yield from unplaced_notes(cells.assign(stillbirth=False), settings.year, area, tree)
    if inputs.limits is not None and tree.with_those_above([area]).isdisjoint(inputs.limits):
        yield f"{LIMITED_TO}: {', '.join(sorted(map(tree.name_of, inputs.limits))) or 'none here'}."
