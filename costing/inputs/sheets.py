"""Reading a set of tables so that every problem is found, each with its table and cell."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from core.errors import Refusal
from core.tables import Column, NamedBytes, Sheet, Table, read_table, read_tables
from core.tables.header import find_header
from costing.engine.study import Problem, Record
from costing.inputs.columns import SETTINGS
from costing.inputs.settings import Parsers, read_settings

FOR_PEOPLE = {"readme", "read_me", "notes", "help"}
MAX_ROWS = 100_000


def filled_sheets(
    files: Path | list[NamedBytes], tables: Mapping[str, Sequence[Column]]
) -> dict[str, Sheet]:
    """Without notes, or a template's sheets that have nothing below their header."""
    return {
        name: sheet
        for name, sheet in read_tables(files).items()
        if name not in FOR_PEOPLE and not (name in tables and _untouched(sheet, tables[name]))
    }


def _untouched(sheet: Sheet, columns: Sequence[Column]) -> bool:
    try:
        header = find_header([sheet], columns, {})
        below = islice(header.grid.rows(), header.number, None)
        return not any(cell.strip() for row in below for cell in row)
    except Refusal:
        return False  # Reading the table reports it, with all the other problems.


class SheetReader:
    def __init__(self) -> None:
        self.problems: list[Problem | str] = []
        self.notes: list[str] = []

    def settings(self, sheet: Sheet, parsers: Parsers) -> dict[str, Any]:
        with self.collecting("settings"):
            table = read_table(sheet, SETTINGS)
            values = read_settings(table, parsers)
            self._report("settings", table, sheet, SETTINGS)
            return values
        return {}

    def records(
        self,
        name: str,
        sheet: Sheet,
        columns: Sequence[Column],
        checked: Callable[[Table], list[Record]],
    ) -> list[Record]:
        """`checked` gives a table's records, and rejects the rows that break its own rules."""
        with self.collecting(name):
            table = read_table(sheet, columns)
            if not table.read:
                raise Refusal(f"{table.name} has no rows. Fill it in, or remove it.")
            records = checked(table)
            self._report(name, table, sheet, columns)
            if table.totals_skipped:
                self.notes.append(f"Total rows of {name} are not added to their own parts.")
            return records
        return []

    def _report(self, name: str, table: Table, sheet: Sheet, columns: Sequence[Column]) -> None:
        places = find_header([sheet], columns, {}).places if table.rejected else {}
        for fault in table.rejected:
            at = places.get(fault.column)
            cell = "" if at is None else xl_rowcol_to_cell(fault.row - 1, at)
            self.problems.append(Problem(fault.reason, name, fault.row, fault.column, cell))

    @contextmanager
    def collecting(self, name: str) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self.problems.append(Problem(refusal.message, name))
