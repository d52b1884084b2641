"""The CSV files of the UN's World Population Prospects."""

from collections.abc import Sequence

from core.ages import parse_age
from core.sexes import FEMALE, MALE
from core.tables import Column, Table, cells, read_table
from core.tables.header import Header, heading_key
from mortality.imports.layouts.plain import (
    LIFE_TABLE_COLUMNS,
    LifeTableReading,
    PopulationKey,
    life_table_rows,
)
from mortality.imports.selection import Reading, RowFilter, Selection

NAME = "UN World Population Prospects"
POPULATION_HEADINGS = ("Location", "Time", "AgeGrp", "PopMale", "PopFemale")
LIFE_TABLE_HEADINGS = ("Location", "Time", "AgeGrp", "Sex", "mx", "ex")

_THOUSAND = 1000


def read_population(header: Header, selection: Selection) -> Reading[PopulationKey, float]:
    columns = [
        Column("year", cells.year, aliases=("Time",)),
        Column("age", parse_age, aliases=("AgeGrp",)),
        *(Column(f"pop{sex}", cells.count) for sex in (MALE, FEMALE)),
    ]
    table, counts = _read(header, selection, columns), {}
    for row in table.rows:
        for sex in (MALE, FEMALE):
            key = PopulationKey(row["year"], None, sex, row["age"].start, row["age"].end)
            if key in counts:
                reason = "An earlier row has this year and age. Choose with --where LocID=NUMBER."
                table.reject(row, "age", reason)
            else:
                counts[key] = round(row[f"pop{sex}"] * _THOUSAND, 3)
    table.notes.append("The file counts in thousands, so each figure was multiplied by 1,000.")
    return Reading(NAME, table, counts)


def read_life_table(header: Header, selection: Selection) -> LifeTableReading:
    table = _read(header, selection, LIFE_TABLE_COLUMNS)
    return Reading(NAME, table, life_table_rows(table))


def _read(header: Header, selection: Selection, columns: Sequence[Column]) -> Table:
    rows = RowFilter(header, selection.where)
    rows.choose("country", selection.country, ["Location", "ISO3_code", "ISO2_code", "LocID"])
    if selection.year:
        rows.choose("year", selection.year, ["Time"])
    notes = []
    chosen = "variant" in map(heading_key, selection.where)
    if rows.has("Variant") and not chosen and len(rows.values(["Variant"])) > 1:
        rows.choose("where", "Medium", ["Variant"])
        notes.append("The Medium variant was taken. For another, give --where variant=NAME.")
    table = read_table(rows.sheet(), columns)
    table.notes += notes
    return table
