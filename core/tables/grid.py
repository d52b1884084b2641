"""What a CSV file and a worksheet have in common: numbered rows of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from core.errors import Refusal
from core.tables import limits

Cells = Sequence[str]


class StoredNumber(str):
    """A workbook's number cell. Its decimal mark is a point, whatever the workbook's language."""


class BrokenRow(tuple[str, ...]):
    """A line whose quotation marks do not pair up, as one cell."""


class MultilineRow(tuple[str, ...]):
    """A row that takes several lines of a text file."""


@dataclass(frozen=True)
class Grid:
    """One way to cut a sheet into cells. `rows` yields every row, the empty ones too."""

    rows: Callable[[], Iterator[Cells]]
    delimiter: str | None = None
    has_percent_format: bool = False


def check_size(name: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, limit, what, fix in (
        (rows, limits.MAX_ROWS, "rows", "Split it into smaller files."),
        (columns, limits.MAX_COLUMNS, "columns", "Delete the columns that are not needed."),
        (cells, limits.MAX_CELLS, "cells", "Split it, or delete stray cells far from the table."),
    ):
        if count > limit:
            raise Refusal(
                "{name} has more than {limit:,} {what}. {fix}",
                code="table_too_large",
                name=name,
                limit=limit,
                what=what,
                fix=fix,
            )
