"""A life table as a file: the table itself, or the years of life lost."""

from collections.abc import Sequence

from django.http import HttpResponseBase

from core.downloads import csv_download
from mortality.exports.table_files import with_notes
from mortality.life_tables.building import COLUMNS, LOST_COLUMNS, LifeTable

PARTS = LIFE_TABLE, YEARS_LOST = ("life-table", "years-lost")


def grid_of(table: LifeTable, part: str) -> tuple[Sequence[str], list[list[object]]]:
    columns, rows = (
        (COLUMNS, table.rows) if part == LIFE_TABLE else (LOST_COLUMNS, table.years_lost)
    )
    return columns, [[row[column] for column in columns] for row in rows]


def part_download(table: LifeTable, part: str) -> HttpResponseBase:
    if part == LIFE_TABLE:
        table.require_rows()
    notes = [*table.problems, *table.notes]
    return csv_download(f"{part}.csv", *with_notes(*grid_of(table, part), notes))
