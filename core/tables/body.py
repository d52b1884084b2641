"""Sorts the rows below the header into data, notes and rows of the wrong shape."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from core.errors import Refusal
from core.tables import cells as parsers
from core.tables import limits
from core.tables.delimited import clean
from core.tables.grid import BrokenRow, Cells, MultilineRow
from core.tables.header import Header
from core.tables.table import Column, RejectedRow

_NOTE_MARK = re.compile(
    r"(?:data )?(?:sources?|notes?|footnotes?|nb|n\.b\.)\s*(?::|$)|---|[*†©]|# |\(\w\) |\[\w\] ",
    re.IGNORECASE,
)
_UNPAIRED = 'A quotation mark is not closed. Close it, and double any inside the text ("").'


@dataclass
class Body:
    numbers: list[int] = field(default_factory=list)
    rows: list[Cells] = field(default_factory=list)
    rejected: list[RejectedRow] = field(default_factory=list)
    notes: list[int] = field(default_factory=list)


def read_body(header: Header, columns: Sequence[Column]) -> Body:
    numbers, rows = [], []
    for number, row in islice(enumerate(header.grid.rows(), 1), header.number, None):
        if any(map(clean, row)):
            numbers.append(number)
            rows.append(row)
    shape = _Shape(header, columns)
    end = shape.start_of_notes(numbers, rows)
    body = Body(notes=numbers[end:])
    del numbers[end:], rows[end:]
    lengths = shape.sound_lengths(rows)
    for number, row in zip(numbers, rows, strict=True):
        plain = type(row) is tuple and len(row) == shape.length and row != header.cells
        if not plain and (fault := shape.fault(row, lengths)):
            body.rejected.append(RejectedRow(header.name, number, "", fault))
        else:
            body.numbers.append(number)
            body.rows.append(row)
    return body


class _Shape:
    def __init__(self, header: Header, columns: Sequence[Column]) -> None:
        self.header = header
        self.length, self.width = len(header.cells), header.width
        found = {header.places[c.name]: c for c in columns if c.name in header.places}
        self.typed = {at: c for at, c in found.items() if c.parse is not parsers.text}
        self.text_places = found.keys() - self.typed.keys()

    def sound_lengths(self, rows: list[Cells]) -> set[int]:
        """Empty cells past the header are padding if most rows have them, and else a slip."""
        usual = [length for length, _ in Counter(map(len, rows)).most_common(1)]
        return {*range(self.width, self.length + 1), *(n for n in usual if n > self.length)}

    def fault(self, row: Cells, lengths: set[int]) -> str | None:
        if isinstance(row, BrokenRow):
            if len(row[0]) > limits.MAX_CELL_LENGTH:
                return f"A cell is longer than {limits.MAX_CELL_LENGTH:,} characters. Shorten it."
            return _UNPAIRED
        if row == self.header.cells:
            return "This row repeats the header. Delete it."
        if isinstance(row, MultilineRow) and self._holds_other_rows(row):
            return f"Later rows seem to be inside one of this row's cells. {_UNPAIRED}"
        if len(row) in lengths and not any(map(clean, row[self.length :])):
            return None
        fix = (
            "Add the missing cells."
            if len(row) < self.width
            else f"Put quotation marks round any cell that holds {self.header.grid.delimiter!r}."
        )
        return f"The header has {self.width} cells but this row has {len(row)}. {fix}"

    def start_of_notes(self, numbers: list[int], rows: list[Cells]) -> int:
        """Notes run to the end of the sheet, hold no data, and are plainly notes from the first."""
        start = len(rows)
        for at in reversed(range(len(rows))):
            row = [clean(cell) for cell in rows[at]]
            filled = [place for place, cell in enumerate(row) if cell]
            first, in_text = row[filled[0]], filled[0] in self.text_places
            sparse = len(filled) == 1 or len(row) < self.width
            marked = bool(_NOTE_MARK.match(first))
            # "Source: census, 2015" is cut at its comma, and may then look like a full row.
            signed = marked and ":" in first and (sparse or not in_text)
            if not signed and (not sparse or any(self._fits(row))):
                break
            after_gap = numbers[at] - (numbers[at - 1] if at else self.header.number) > 1
            prose = len(first.split()) > 2 or ": " in first
            if marked or (prose and (after_gap or not in_text)):
                start = at
        return start

    def _holds_other_rows(self, row: Cells) -> bool:
        """Two stray quotation marks make one valid cell of all the rows between them."""
        delimiter = self.header.grid.delimiter or ","
        lines = [line.split(delimiter) for line in delimiter.join(row).split("\n")]
        full = [self._fits(line) for line in lines if len(line) >= self.width]
        return sum(bool(fits) and all(fits) for fits in full) > 1

    def _fits(self, row: Cells) -> list[bool]:
        """For each filled cell under a typed column, whether it reads as that type."""
        fits = []
        for at, column in self.typed.items():
            if at < len(row) and not parsers.is_blank(cell := clean(row[at])):
                try:
                    column.parse(cell)
                    fits.append(True)
                except Refusal as refusal:
                    fits.append(refusal.field == "date_order")
        return fits
