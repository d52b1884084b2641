"""Writing declared settings and tables as CSV files or a workbook that read back the same."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from core.tables import NamedBytes
from core.tables.workbook_writer import Heading, Worksheet
from core.tables.writer import csv_lines
from costing.engine.rows import Record
from costing.inputs.declarations import Declaration, Inputs


def csv_files(declared: Declaration, inputs: Inputs) -> list[NamedBytes]:
    return [
        csv_file(sheet.name, [each.text for each in sheet.headings], sheet.rows)
        for sheet in input_sheets(declared, inputs)
        if sheet.rows
    ]


def csv_file(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> NamedBytes:
    return NamedBytes(f"{name}.csv", "".join(csv_lines(header, rows)).encode())


def input_sheets(declared: Declaration, inputs: Inputs) -> list[Worksheet]:
    """A table that was not given is a header alone."""
    tables = {each.name: inputs.tables.get(each.name, []) for each in declared.inputs}
    settings = settings_sheet(settings_of(declared, inputs))
    return [settings, *table_sheets(declared, tables, inputs.settings)]


def settings_of(declared: Declaration, inputs: Inputs) -> dict[str, str]:
    return {each.name: as_typed(inputs.settings.get(each.name)) for each in declared.settings}


def settings_sheet(texts: Mapping[str, str]) -> Worksheet:
    headings = [Heading("setting", width=26), Heading("value", width=44)]
    rows = [(name, _setting_cell(text)) for name, text in texts.items()]
    return Worksheet("settings", headings, rows)


def table_sheets(
    declared: Declaration, tables: Mapping[str, list[Record]], settings: Record | None = None
) -> Iterator[Worksheet]:
    known = {each.name: each for each in declared.inputs}
    for table, rows in tables.items():
        names = [column.name for column in known[table].columns_for(settings or {})]
        # As text, or Excel turns an age band such as 5-9 into a date when it is edited.
        headings = [Heading(name, "@" if name == "age" else "", width=18) for name in names]
        yield Worksheet(table, headings, [[_cell(row.get(name)) for name in names] for row in rows])


def help_sheet(
    declared: Declaration,
    title: str,
    settings: Record,
    glossary: Mapping[str, tuple[str, str | float]] | None = None,
) -> Worksheet:
    """With a `glossary` of columns, it ends in examples. Without one, it ends in defaults."""

    def rows() -> Iterator[Sequence[object]]:
        for each in declared.settings:
            if each.help:
                shown = each.example if glossary else as_typed(each.default)
                yield "settings", each.name, "yes" * each.required, each.help, shown
        for table in declared.inputs:
            yield table.name, "", "yes" * table.required, table.help, ""
            for column in table.columns_for(settings):
                meaning = glossary[column.name] if glossary else ("", "")
                yield table.name, column.name, "yes" * column.required, *meaning

    headings = [
        Heading("Sheet", width=22),
        Heading("Column or setting", width=24),
        Heading("Required", width=10),
        Heading("Meaning", width=70, wrap=True),
        Heading("Example" if glossary else "Default", width=20),
    ]
    return Worksheet(
        "help", headings, rows(), f"{title} Sheets left empty are ignored.", filters=True
    )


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
    return Decimal(text) if re.fullmatch(r"-(0|[1-9][0-9]*)([.][0-9]+)?", text) else text


def _cell(value: object) -> object:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value if is_number else as_typed(value) or None
