"""The tables that these methods share with a study, and the checks across their rows."""

from collections.abc import Iterable, Sequence
from functools import partial

from core.ages import parse_age
from core.errors import Refusal
from core.tables import Column
from costing.engine.derived.life_table import years_of
from costing.engine.problems import refuse
from costing.engine.rows import Record
from costing.engine.strata import Stratum, StratumTable
from costing.inputs.columns import TABLES, check_row
from costing.inputs.declarations import Input, Inputs
from costing.methods.method import at_most, overlaps
from costing.result_tables import Heading

MAX_ROWS = 10_000
STRATUM = [column for column in TABLES["population"] if column.name != "population"]
CODES = next(column for column in TABLES["healthcare"] if column.name == "icd10")
STRATUM_HEADINGS = {
    "sex": Heading("Sex", "text"),
    "age": Heading("Age", "text"),
    "area_type": Heading("Area type", "text"),
}


def check(table: str, row: Record) -> None:
    """A study's rules for a row, and whole years of age, which bounds the number of bands."""
    check_row(table, row)
    try:
        years_of(parse_age(row["age"]))
    except Refusal as refusal:
        raise Refusal(refusal.message, field="age") from None


def table(name: str, columns: Sequence[Column], help: str, *, required: bool = True) -> Input:
    return Input(name, columns, help, required, check=partial(check, name))


def _check_prevalence(row: Record) -> None:
    for column in ("current_pct", "former_pct"):
        if row[column] is None:
            raise Refusal("Give current_pct and former_pct, even if one is 0.", field=column)
    check("prevalence", row)


PREVALENCE = Input(
    "prevalence",
    TABLES["prevalence"],
    "As in a study. Both current_pct and former_pct are needed.",
    check=_check_prevalence,
)


def by_stratum(name: str, rows: Iterable[Record]) -> StratumTable[Record]:
    return StratumTable(name, ((Stratum.of(row), row) for row in rows))


def refuse_overlaps(inputs: Inputs, *names: str) -> None:
    tables = {name: inputs.tables.get(name, []) for name in names}
    for name, rows in tables.items():
        at_most(MAX_ROWS, name, len(rows))
    refuse(problem for name, rows in tables.items() for problem in overlaps(name, rows))
