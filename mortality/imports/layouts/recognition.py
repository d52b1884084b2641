"""Recognises a file's layout and reads it into cells. Nothing is counted into a source here."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from core.access import require, require_in
from core.areas.tree import AreaIndex
from core.errors import Refusal
from core.models import Area, User
from core.roles import Permission
from core.tables import Column, Sheet, Table, read_table
from core.tables.header import Header, find_header
from core.tables.layouts import header_with, opened
from core.tables.sheets import File
from mortality.imports.layouts import plain, who, wonder, wpp
from mortality.imports.layouts.plain import (
    LIFE_TABLE_COLUMNS,
    DeathKey,
    LifeTableReading,
    PopulationKey,
    life_table_rows,
)
from mortality.imports.selection import Reading, RowFilter, Selection

PLAIN = "Plain table"

Layouts = Mapping[Sequence[str], Callable[[Header, Selection], Reading[Any, Any]]]

DEATH_LAYOUTS: Layouts = {
    who.DEATH_HEADINGS: who.read_deaths,
    wonder.HEADINGS: wonder.read_deaths,
}
POPULATION_LAYOUTS: Layouts = {
    who.POPULATION_HEADINGS: who.read_population,
    wonder.HEADINGS: wonder.read_population,
    wpp.POPULATION_HEADINGS: wpp.read_population,
}
LIFE_TABLE_LAYOUTS: Layouts = {wpp.LIFE_TABLE_HEADINGS: wpp.read_life_table}


def read_deaths(actor: User | None, file: File, selection: Selection) -> Reading[DeathKey, float]:
    require(actor, Permission.IMPORT_STATISTICS)
    sheets = opened(file)
    if reading := _published(sheets, DEATH_LAYOUTS, selection):
        return _placed(actor, reading, selection)
    table = _plain_counts(actor, sheets, plain.DEATH_COLUMNS, selection)
    plain.reject_unusable_counts(table)
    table.notes += plain.settle_area_totals(table)
    return Reading(PLAIN, table, plain.death_counts(table))


def read_population(
    actor: User | None, file: File, selection: Selection
) -> Reading[PopulationKey, float]:
    require(actor, Permission.IMPORT_STATISTICS)
    sheets = opened(file)
    if reading := _published(sheets, POPULATION_LAYOUTS, selection):
        return _placed(actor, reading, selection)
    table = _plain_counts(actor, sheets, plain.POPULATION_COLUMNS, selection)
    return Reading(PLAIN, table, plain.population_counts(table, stored=()))


def read_life_table(actor: User | None, file: File, selection: Selection) -> LifeTableReading:
    require_in(actor, Permission.IMPORT_STATISTICS, None)
    if selection.area:
        raise Refusal(
            "A life table serves its whole source. Leave out the area.",
            code="life_table_has_area",
            field="area",
        )
    sheets = opened(file)
    if reading := _published(sheets, LIFE_TABLE_LAYOUTS, selection):
        return reading
    table = _plain(sheets, LIFE_TABLE_COLUMNS, selection)
    return Reading(PLAIN, table, life_table_rows(table))


def _published(
    sheets: list[Sheet], layouts: Layouts, selection: Selection
) -> Reading[Any, Any] | None:
    if not selection.rename:
        for headings, read in layouts.items():
            if header := header_with(sheets, *headings):
                return read(header, selection)
    return None


def _plain(sheets: list[Sheet], columns: Sequence[Column], selection: Selection) -> Table:
    header = find_header(sheets, columns, selection.rename)
    rows = RowFilter(header, selection.where)
    if selection.country:
        rows.narrow({"country": selection.country})
    elif rows.has("country") and header.places.get("area") != rows.places["country"]:
        rows.choose("country", "", ["country"])
    if selection.year:
        rows.choose("year", selection.year, [header.cells[header.places["year"]]])
    return read_table(rows.sheet(), columns, rename=selection.rename)


def _plain_counts(
    actor: User | None, sheets: list[Sheet], columns: Sequence[Column], selection: Selection
) -> Table:
    """Read the columns and an optional `area`, rejecting rows outside the actor's areas."""
    areas = AreaIndex()
    area = Column("area", required=False, blank=selection.area or None)
    table = _plain(sheets, [*columns, area], selection)
    table.resolve("area", areas.find if actor else areas.find_or_add)
    table.notes += areas.notes()
    for row in table.rows:
        if actor and not actor.can_in(Permission.IMPORT_STATISTICS, row["area"]):
            table.reject(row, "area", "This row is outside your areas. Give it one of them.")
    return table


def _placed(
    actor: User | None, reading: Reading[Any, float], selection: Selection
) -> Reading[Any, float]:
    area: Area | None = AreaIndex().find(selection.area) if selection.area else None
    if actor and not actor.can_in(Permission.IMPORT_STATISTICS, area):
        raise Refusal(
            "Name the one of your areas that this file describes.",
            code="area_required",
            field="area",
        )
    if area:
        reading.cells = {key._replace(area_id=area.pk): n for key, n in reading.cells.items()}
    return reading
