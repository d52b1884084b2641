"""A finished table as the bytes of a CSV file, a workbook or a JSON document."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from django.http import HttpResponseBase
from django.utils.text import slugify

from core.errors import Refusal, quoted
from core.tables.workbook_writer import (
    DECIMAL,
    PERCENT,
    WHOLE,
    XLSX,
    Heading,
    Worksheet,
    workbook_bytes,
)
from core.tables.writer import csv_lines
from core.web.downloads import CSV, file_download
from mortality.tables.formats import caption
from mortality.tabulation.result import MortalityTable

CONTENT_TYPES = {"csv": CSV, "xlsx": XLSX, "json": "application/json"}
_TITLES = {
    "area": "Area code",
    "area_name": "Area",
    "population": "Person-years",
    "rate": "Rate per 100,000",
    "asr": "Standardised rate per 100,000",
}
_WIDTHS = {"cause_title": 48, "area_name": 24, "year": 8, "sex": 10, "age": 10}


def table_file(table: MortalityTable, file_format: str) -> Iterator[bytes]:
    """Refuses before the first chunk is asked for, while a response can still say why."""
    if file_format == "csv":
        lines = csv_lines(*with_notes(table.columns, _rows(table), table.notes))
        return (line.encode() for line in lines)
    if file_format == "json":
        return iter([json.dumps(table.as_json(), allow_nan=False).encode()])
    if file_format == "xlsx":
        return iter([workbook_bytes([_figures(table), _methods(table)])])
    raise Refusal(
        "{format} is not a format. Choose from {choices}.",
        code="unknown_format",
        format=quoted(file_format),
        choices=", ".join(CONTENT_TYPES),
    )


def with_notes(
    header: Sequence[str], rows: Iterable[Sequence[object]], notes: Sequence[str]
) -> tuple[Sequence[str], Iterable[Sequence[object]]]:
    """Any notes, in the first row of a last column, so that a CSV file stays a plain table."""
    if not notes:
        return header, rows
    text = " ".join(notes)
    return [*header, "notes"], ([*row, None if at else text] for at, row in enumerate(rows))


def _rows(table: MortalityTable) -> Iterator[list[object]]:
    return ([row.get(name) for name in table.columns] for row in table.rows)


def _figures(table: MortalityTable) -> Worksheet:
    headings = [
        Heading(_title(name), _number_format(table, name), _WIDTHS.get(name, 16))
        for name in table.columns
    ]
    title = caption(table)
    if count := len(table.notes):
        # First, since the end of a long caption runs off the screen.
        notes = "note" if count == 1 else f"{count} notes"
        title = f"Read the {notes} at the end of the Methods sheet. {title}"
    return Worksheet("Table", headings, _rows(table), title=title, filters=True)


def _title(column: str) -> str:
    estimate, _, end = column.rpartition("_")
    if end in ("lower", "upper"):
        return f"{_title(estimate)}, {end} 95% limit"
    return _TITLES.get(column, column.replace("_", " ").capitalize())


def _number_format(table: MortalityTable, column: str) -> str:
    numbers = [row[column] for row in table.rows if isinstance(row.get(column), int | float)]
    if column == "year" or not numbers:
        return ""
    if column.startswith("fraction"):
        return PERCENT
    if column.startswith(("rate", "asr")):
        # A rare cause in a large population must not read as none.
        return DECIMAL + "00" if any(0 < number < 0.05 for number in numbers) else DECIMAL
    return WHOLE if all(number % 1 == 0 for number in numbers) else DECIMAL


def _methods(table: MortalityTable) -> Worksheet:
    rows: list[tuple[str, str, object]] = [("Software", "Causeway", table.version)]
    for name, value in asdict(table.settings).items():
        shown = ", ".join(value) if isinstance(value, tuple | list) else value
        rows.append(("Setting", name, "not set" if shown in (None, "") else shown))
    rows.append(("Coverage", "years", ", ".join(map(str, table.years))))
    rows.append(("Coverage", "age bands", ", ".join(table.age_bands)))
    rows += [("Total", name, count) for name, count in table.totals.items()]
    rows += [("Method", "", sentence) for sentence in table.methods]
    rows += [("Note", "", note) for note in table.notes]
    headings = [Heading("Part"), Heading("Item", width=22), Heading("Detail", width=110, wrap=True)]
    return Worksheet("Methods", headings, rows, title="How this table was made")


def table_download(
    table: MortalityTable, format: str = "csv", *, name: str = ""
) -> HttpResponseBase:
    """The table as "csv", "xlsx" or "json". The file is named for its settings, or for `name`."""
    settings = table.settings
    words = ["deaths", settings.source, settings.area, settings.year, *settings.by]
    stem = slugify(name) or slugify(" ".join(str(word) for word in words if word))
    return file_download(f"{stem}.{format}", table_file(table, format), CONTENT_TYPES[format])
