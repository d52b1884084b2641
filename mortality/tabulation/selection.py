"""The deaths that a table's settings select, and the person-years that belong under them."""

from collections.abc import Iterable, Iterator
from itertools import product

import pandas as pd

from core.ages import Age
from mortality.tabulation.deaths import numbered
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.person_years import PersonYears
from mortality.tabulation.settings import TableSettings


def select(
    inputs: TableInputs, settings: TableSettings
) -> tuple[pd.DataFrame, list[int], float, float]:
    """The cells and years of the table, and the deaths of no known year or type of area."""
    cells, tree, untyped = inputs.cells, inputs.tree, 0.0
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
        places = numbered(live[["year", "area_id"]].fillna(0), ["year", "area_id"])[1]
    dated = {(year, area or None) for year, area in places if year and year in years}
    # An area whose only deaths are undated needs a population as much as any other.
    if live["year"].hasnans:
        only_undated = {area or None for year, area in places if not year} - {a for _, a in dated}
        dated |= set(product({cell.year for cell in population}, only_undated))
    sexes = live["sex"].unique()
    return PersonYears(
        population, inputs.tree, death_places=dated, death_ages=ages, death_sexes=sexes
    )


def selection_notes(
    inputs: TableInputs, settings: TableSettings, years: list[int]
) -> Iterator[str]:
    """What the selected deaths cover. These hold however the table is split."""
    yield from inputs.notes
