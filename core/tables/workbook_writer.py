"""Workbooks for people: formatted, and with no text that Excel would run or turn into a date."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from numbers import Real
from typing import Any

from core.errors import Refusal

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
WHOLE, DECIMAL, PERCENT = "#,##0", "#,##0.0", "0.0%"
MAX_ROWS = 1_048_576
MAX_TEXT = 32_767


@dataclass(frozen=True)
class Heading:
    """A column. `number_format` is Excel's; text wraps in a column that has `wrap`."""

    text: str
    number_format: str = ""
    width: int = 14
    wrap: bool = False


@dataclass(frozen=True)
class Worksheet:
    name: str
    headings: Sequence[Heading]
    rows: Iterable[Sequence[object]]
    title: str = ""
    filters: bool = False


def workbook_bytes(sheets: Iterable[Worksheet]) -> bytes:
    """Rows are read once and spooled to disk, so only the compressed result is held in memory."""
    from xlsxwriter import Workbook

    output = BytesIO()
    with Workbook(output, {"constant_memory": True}) as book:
        for sheet in sheets:
            _write_sheet(book, sheet)
    return output.getvalue()


def _write_sheet(book: Any, sheet: Worksheet) -> None:
    page = book.add_worksheet(sheet.name)
    last = top = 2 if sheet.title else 0
    if sheet.title:
        _write_cell(page, 0, 0, sheet.title, book.add_format({"bold": True, "font_size": 12}))
    styles = [book.add_format(_style(heading)) for heading in sheet.headings]
    for column, heading in enumerate(sheet.headings):
        page.set_column(column, column, heading.width)
        look: dict[str, object] = {
            "bold": True,
            "bottom": 1,
            "bg_color": "#E8EEF0",
            "text_wrap": True,
        }
        look["align"] = "right" if heading.number_format else "left"
        _write_cell(page, top, column, heading.text, book.add_format(look))
    for last, row in enumerate(sheet.rows, top + 1):
        if last >= MAX_ROWS:
            raise Refusal(
                "A sheet holds at most {limit:,} rows. Choose CSV instead.",
                code="sheet_too_long",
                limit=MAX_ROWS,
            )
        for column, (value, style) in enumerate(zip(row, styles, strict=True)):
            _write_cell(page, last, column, value, style)
    page.freeze_panes(top + 1, 0)
    page.repeat_rows(top)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    if sheet.filters:
        page.autofilter(top, 0, last, len(styles) - 1)


def _style(heading: Heading) -> Mapping[str, object]:
    number_format = heading.number_format or "General"
    align = "right" if heading.number_format else "left"
    return {"num_format": number_format, "align": align, "text_wrap": heading.wrap, "valign": "top"}


def _write_cell(page: Any, row: int, column: int, value: object, style: Any) -> None:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return
    if isinstance(value, bool):
        page.write_boolean(row, column, value, style)
    elif isinstance(value, Real) and math.isfinite(value):
        page.write_number(row, column, value, style)
    else:
        text = str(value)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such text for its own rich-text markup, and would not escape it.
            text += " "
        text = text if len(text) <= MAX_TEXT else text[: MAX_TEXT - 1] + "…"
        page.write_string(row, column, text, style)
