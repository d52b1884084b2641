"""Reading a method's inputs from a folder, uploaded CSV files or a workbook.

A method's inputs as files that read back the same: CSV files, or a workbook.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path

from core.errors import Refusal, quoted
from core.tables import Column, NamedBytes, Sheet, Table
from core.tables.workbook_writer import Heading, Worksheet, workbook_bytes
from core.tables.writer import csv_lines
from costing.engine.study import Problem, Record, StudyRefusal
from costing.inputs.columns import CEILING
from costing.inputs.sheets import MAX_ROWS, SheetReader, filled_sheets
from costing.methods.method import Input, Inputs, Method


def read_inputs(
    method: Method,
    files: Path | list[NamedBytes],
    *,
    settings: Mapping[str, str] | None = None,
) -> Inputs:
    """Any fault refuses them all, since a dropped row would change the result.

    `settings` that are filled in take the place of the files' own.
    """
    declared = {each.name: each for each in method.inputs}
    sheets = (
        filled_sheets(files, {n: each.columns for n, each in declared.items()}) if files else {}
    )
    reader = SheetReader()
    values = _settings(reader, method, sheets.pop("settings", None), settings or {})
    settled, tables = not reader.problems, {}
    for name, sheet in sheets.items():
        if not (table := declared.get(name)):
            reader.problems.append(
                f"{quoted(name)} is not a table of this method. Remove it, or name it one of "
                f"{', '.join(['settings', *declared])}."
            )
        elif settled or not table.further:
            with reader.collecting(name):
                checked = partial(_checked_records, table)
                tables[name] = reader.records(name, sheet, columns_of(table, values), checked)
        else:
            # Faulty settings leave its other columns unknown, but these can still be checked.
            reader.records(name, sheet, table.columns, lambda _: [])
    reader.problems += [
        Problem("This table is missing. Add it: the template shows its columns.", name)
        for name, table in declared.items()
        if table.required and name not in sheets
    ]
    if reader.problems:
        raise StudyRefusal(reader.problems)
    return Inputs(values, tables, reader.notes)


def columns_of(table: Input, settings: Record) -> Sequence[Column]:
    return [*table.columns, *(table.further(settings) if table.further else ())]


def _settings(
    reader: SheetReader, method: Method, sheet: Sheet | None, typed: Mapping[str, str]
) -> Record:
    parsers = {setting.name: setting.parse for setting in method.settings}
    values = {} if sheet is None else reader.settings(sheet, parsers)
    for name, text in typed.items():
        if name not in parsers:
            known = ", ".join(parsers)
            reader.problems.append(
                f"settings: {quoted(name)} is not a setting. Choose from {known}."
            )
        elif text.strip():
            try:
                values[name] = parsers[name](text.strip())
            except Refusal as refusal:
                values[name] = None
                reader.problems.append(Problem(refusal.message, "settings", column=name))
    reader.problems += [
        Problem(f"Set {setting.name}. {setting.help}", "settings")
        for setting in method.settings
        if setting.required and setting.name not in values
    ]
    return {setting.name: setting.default for setting in method.settings} | values


def _checked_records(declared: Input, table: Table) -> list[Record]:
    if table.read > MAX_ROWS:
        raise Refusal(f"{table.name} has over {MAX_ROWS:,} rows. Group them, or take a sample.")
    records = []
    first_row: dict[str, int] = {}
    for row in list(table.rows):
        record = row.as_dict()
        try:
            _check(declared, record)
        except Refusal as refusal:
            table.reject(row, refusal.field, refusal.message)
            continue
        key = repr([record[name] for name in declared.key])
        if declared.key and first_row.setdefault(key, row.number) != row.number:
            same = ", ".join(declared.key)
            table.reject(row, "", f"Row {first_row[key]} has the same {same}. Keep one.")
        records.append(record)
    return records


def _check(declared: Input, record: Record) -> None:
    for column, value in record.items():
        if isinstance(value, int | float) and not abs(value) <= CEILING:
            raise Refusal(f"This figure is beyond {CEILING:g}. Correct it.", field=column)
    if declared.check:
        declared.check(record)


def csv_files(method: Method, inputs: Inputs) -> list[NamedBytes]:
    return [
        NamedBytes(
            f"{sheet.name}.csv",
            "".join(csv_lines([each.text for each in sheet.headings], sheet.rows)).encode(),
        )
        for sheet in input_sheets(method, inputs)
        if sheet.rows
    ]


def template_workbook(method: Method) -> bytes:
    example = method.example()
    return workbook_bytes([_help_sheet(method, example), *input_sheets(method, example)])


def input_sheets(method: Method, inputs: Inputs) -> Iterator[Worksheet]:
    """A table that was not given is a header alone."""
    settings = [(name, _setting_cell(value)) for name, value in settings_of(method, inputs)]
    yield Worksheet(
        "settings", [Heading("setting", width=26), Heading("value", width=44)], settings
    )
    for table in method.inputs:
        names = [column.name for column in columns_of(table, inputs.settings)]
        # As text, or Excel turns an age band such as 5-9 into a date when it is edited.
        headings = [Heading(name, "@" if name == "age" else "", width=18) for name in names]
        rows = [
            [_cell(row.get(name)) for name in names] for row in inputs.tables.get(table.name, [])
        ]
        yield Worksheet(table.name, headings, rows)


def settings_of(method: Method, inputs: Inputs) -> list[tuple[str, str]]:
    return [(each.name, as_typed(inputs.settings.get(each.name))) for each in method.settings]


def as_typed(value: object) -> str:
    """A parsed value as someone would write it."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{Decimal(str(value)).normalize():f}"
        case list() | tuple():
            return ", ".join(map(as_typed, value))
    return str(value)


def _setting_cell(text: str) -> object:
    """In CSV, a negative number written as text would be guarded as if it were a formula."""
    return Decimal(text) if text[:1] == "-" and text[1:].replace(".", "", 1).isdigit() else text


def _cell(value: object) -> object:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value if is_number else as_typed(value) or None


def _help_sheet(method: Method, example: Inputs) -> Worksheet:
    def rows() -> Iterator[Sequence[object]]:
        for setting in method.settings:
            needed = "yes" if setting.required else ""
            yield "settings", setting.name, needed, setting.help, as_typed(setting.default)
        for table in method.inputs:
            yield table.name, "", "yes" if table.required else "", table.help, ""
            for column in columns_of(table, example.settings):
                yield table.name, column.name, "yes" if column.required else "", "", ""

    headings = [
        Heading("Sheet", width=22),
        Heading("Column or setting", width=24),
        Heading("Required", width=10),
        Heading("Meaning", width=70, wrap=True),
        Heading("Default", width=20),
    ]
    title = f"{method.title}. Replace the example's figures. Sheets left empty are ignored."
    return Worksheet("help", headings, rows(), title, filters=True)
