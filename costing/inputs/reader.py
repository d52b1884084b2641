"""Reading declared settings and tables so that every problem is found, each with its cell.

Any fault refuses them all, since a dropped row would change the result.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from core.errors import Refusal, quoted
from core.tables import Column, NamedBytes, Sheet, Table, read_table, read_tables
from core.tables.header import find_header
from costing.engine.problems import Problem, fault_in, refuse
from costing.engine.rows import Record
from costing.inputs.columns import CEILING
from costing.inputs.declarations import Declaration, Input, Inputs
from costing.inputs.settings import Parsers, read_settings

FOR_PEOPLE = {"readme", "read_me", "notes", "help"}
MAX_ROWS = 100_000
_SETTINGS = [Column("setting"), Column("value", blank="")]


def read_inputs(
    declared: Declaration,
    files: Path | list[NamedBytes],
    *,
    settings: Mapping[str, str] | None = None,
) -> Inputs:
    """`settings` that are filled in take the place of the files' own."""
    columns = {each.name: each.columns for each in declared.inputs}
    sheets, reader = filled_sheets(files, columns) if files else {}, SheetReader()
    values = _settings(reader, declared, sheets.pop("settings", None), settings or {})
    tables = reader.tables(declared, sheets, values, of="this method")
    refuse(reader.problems)
    return Inputs(values, tables, reader.notes)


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
            table = read_table(sheet, _SETTINGS)
            values = read_settings(table, parsers)
            self._report("settings", table, sheet, _SETTINGS)
            return values
        return {}

    def tables(
        self, declared: Declaration, sheets: Mapping[str, Sheet], settings: Record, *, of: str
    ) -> dict[str, list[Record]]:
        """`of` says whose tables they are. One that cannot be read is given no rows."""
        known = {each.name: each for each in declared.inputs}
        settled, tables = not self.problems, {}
        for name, sheet in sheets.items():
            if not (table := known.get(name)):
                self.problems.append(
                    f"{quoted(name)} is not a table of {of}. Remove it, or name it one of "
                    f"{', '.join(['settings', *known])}."
                )
            elif settled or not table.further:
                with self.collecting(name):
                    columns = table.columns_for(settings)
                    tables[name] = self.records(name, sheet, columns, partial(_checked, table))
            else:
                # Faulty settings leave its other columns unknown, but these can still be checked.
                self.records(name, sheet, table.columns, lambda _: [])
        self.problems += [
            Problem("This table is missing. Add it: the template shows its columns.", each.name)
            for each in declared.inputs
            if each.required and each.name not in sheets
        ]
        return tables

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


def _settings(
    reader: SheetReader, declared: Declaration, sheet: Sheet | None, typed: Mapping[str, str]
) -> Record:
    parsers = {setting.name: setting.parse for setting in declared.settings}
    values = {} if sheet is None else reader.settings(sheet, parsers)
    for name, text in typed.items():
        if name not in parsers:
            known = ", ".join(parsers)
            reader.problems.append(
                fault_in("settings", f"{quoted(name)} is not a setting. Choose from {known}.")
            )
        elif text.strip():
            try:
                values[name] = parsers[name](text.strip())
            except Refusal as refusal:
                values[name] = None
                reader.problems.append(Problem(refusal.message, "settings", column=name))
    reader.problems += [
        Problem(f"Set {setting.name}. {setting.help}", "settings")
        for setting in declared.settings
        if setting.required and setting.name not in values
    ]
    return {setting.name: setting.default for setting in declared.settings} | values


def _checked(declared: Input, table: Table) -> list[Record]:
    if table.read > MAX_ROWS:
        raise Refusal(f"{table.name} has over {MAX_ROWS:,} rows. Group them, or take a sample.")
    rows, records = {row.number: row for row in table.rows}, {}
    first_row: dict[str, int] = {}
    for number, row in rows.items():
        record = row.as_dict()
        try:
            _check(declared, record)
        except Refusal as refusal:
            column = refusal.field or ""
            if column not in table.present:
                column = declared.alternatives.get(column, column)
            table.reject(row, column, refusal.message)
            continue
        key = repr([record[name] for name in declared.key])
        if declared.key and first_row.setdefault(key, number) != number:
            same = ", ".join(declared.key)
            table.reject(row, "", f"Row {first_row[key]} has the same {same}. Keep one.")
        records[number] = record
    for number, column, message in declared.across(records) if declared.across else ():
        table.reject(rows[number], column if column in table.present else "", message)
    return list(records.values())


def _check(declared: Input, record: Record) -> None:
    for column, value in record.items():
        if isinstance(value, int | float) and not abs(value) <= CEILING:
            raise Refusal(f"This figure is beyond {CEILING:g}. Correct it.", field=column)
    if declared.check:
        declared.check(record)
