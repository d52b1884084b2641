"""The one reader behind every import and upload."""

from collections.abc import Mapping, Sequence

from core.errors import Refusal, quoted
from core.tables.body import read_body
from core.tables.dates import DATE_ORDERS
from core.tables.header import find_header
from core.tables.sheets import File, Sheet, normalised, sheets_of
from core.tables.table import Column, RejectedRow, Row, Table
from core.tables.totals import settle_totals
from core.tables.values import Fault, read_values


def read_table(
    file: File | Sheet,
    columns: Sequence[Column],
    *,
    rename: Mapping[str, str] | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
) -> Table:
    """
    Read `columns` from a CSV file or a workbook. `rename` maps our names to the file's headings.

    A fault in one row rejects that row. A fault that leaves the whole file in doubt is a Refusal.
    """
    if date_order and date_order not in DATE_ORDERS:
        raise Refusal(
            "{date_order} is not a date order. Give dmy or mdy.",
            code="invalid_date_order",
            field="date_order",
            date_order=quoted(date_order),
        )
    header = find_header(_sheets(file, sheet), columns, rename or {})
    body = read_body(header, columns)
    values = read_values(header, columns, body.rows, date_order)
    totals = settle_totals(header, columns, body.rows, values)

    rejected = {}
    for name, column in values.items():
        if Fault in set(map(type, column)):
            for index, value in enumerate(column):
                if isinstance(value, Fault) and index not in totals and index not in rejected:
                    number = body.numbers[index]
                    rejected[index] = RejectedRow(header.name, number, name, value.reason)
    body.rows.clear()
    places = {name: at for at, name in enumerate(values)}
    return Table(
        header.name,
        present=set(header.places),
        rows=[
            Row(body.numbers[index], row, places)
            for index, row in enumerate(zip(*values.values(), strict=True))
            if index not in rejected and index not in totals
        ],
        rejected=[*body.rejected, *rejected.values()],
        totals_skipped=sorted(body.numbers[index] for index in totals),
        notes_skipped=body.notes,
    )


def _sheets(file: File | Sheet, title: str | None) -> list[Sheet]:
    sheets = [file] if isinstance(file, Sheet) else sheets_of(file)
    if not title:
        return sheets
    if chosen := [sheet for sheet in sheets if normalised(sheet.title) == normalised(title)]:
        return chosen
    titles = ", ".join(quoted(sheet.title) for sheet in sheets)
    raise Refusal(
        "There is no sheet {title}. Choose from: {titles}.",
        code="unknown_sheet",
        field="sheet",
        title=quoted(title),
        titles=titles,
    )
