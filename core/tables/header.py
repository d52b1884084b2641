"""Finds the header row, and with it the sheet and the delimiter."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from core.errors import Refusal, quoted
from core.tables import limits
from core.tables.delimited import clean
from core.tables.grid import Cells, Grid, check_size
from core.tables.sheets import Sheet
from core.tables.table import Column

_SHOWN = 12


@dataclass(frozen=True)
class Header:
    """`places` gives the position of each column found; `missing` the headings still needed."""

    name: str
    grid: Grid
    number: int
    cells: Cells
    places: dict[str, int]
    missing: list[str]

    @property
    def width(self) -> int:
        return max((at + 1 for at, cell in enumerate(self.cells) if cell.strip()), default=0)

    @property
    def fit(self) -> tuple[int, int, int]:
        return -len(self.missing), len(self.places), sum(map(bool, self.cells))


def heading_key(heading: str) -> str:
    """`Age group`, `AGE_GROUP` and `AgeGroup` are the same heading."""
    words = unicodedata.normalize("NFKC", heading[:300]).casefold().replace("%", "pct")
    return re.sub(r"[\W_]+", "", words) or words.strip()


def find_header(
    sheets: Sequence[Sheet], columns: Sequence[Column], rename: Mapping[str, str]
) -> Header:
    names = [column.name for column in columns]
    if unknown := [ours for ours in rename if ours not in names]:
        raise Refusal(
            f"{quoted(unknown[0])} is not a column that is read. Choose from: {', '.join(names)}.",
            field="columns",
        )
    best = [
        max(found, key=lambda header: header.fit)
        for sheet in sheets
        if (found := list(_candidates(sheet, columns, rename)))
    ]
    if not best:
        raise Refusal(f"{sheets[0].name} is empty. Choose a file with a header row and data.")
    complete = [header for header in best if header.places and not header.missing]
    if not complete:
        raise _missing_columns(max(best, key=lambda header: header.fit), names)
    if len(complete) > 1:
        raise Refusal(
            f"{complete[0].name} and {complete[1].name} both have these columns. "
            "Save each sheet as a file of its own, or put all the rows on one sheet.",
            field="sheet",
        )
    _refuse_duplicates(complete[0], columns)
    return complete[0]


def _candidates(
    sheet: Sheet, columns: Sequence[Column], rename: Mapping[str, str]
) -> Iterator[Header]:
    for grid in sheet.grids():
        for number, cells in enumerate(islice(grid.rows(), limits.MAX_TITLE_ROWS + 1), 1):
            check_size(sheet.name, columns=len(cells))
            if any(cells):
                header = Header(sheet.name, grid, number, cells, *_match(cells, columns, rename))
                yield header
                # One word may be a title, such as "Deaths"; two headings are the header.
                if not header.missing and len(header.places) > 1:
                    return


def _match(
    cells: Cells, columns: Sequence[Column], rename: Mapping[str, str]
) -> tuple[dict[str, int], list[str]]:
    place_of = {heading_key(cell): at for at, cell in enumerate(cells) if cell.strip()}
    places, missing = {}, []
    for column in columns:
        renamed = column.name in rename
        headings = [rename[column.name]] if renamed else [column.name, *column.aliases]
        if exact := [h for h in headings if column.cased and h in map(clean, cells)]:
            places[column.name] = list(map(clean, cells)).index(exact[0])
        elif keys := [key for key in map(heading_key, headings) if key in place_of]:
            places[column.name] = place_of[keys[0]]
        elif column.required or renamed:
            missing.append(headings[0])
    return places, missing


def _refuse_duplicates(header: Header, columns: Sequence[Column]) -> None:
    cased = {column.name for column in columns if column.cased}
    for name, at in header.places.items():
        keys = list(map(clean if name in cased else heading_key, header.cells))
        if keys.count(keys[at]) > 1:
            raise Refusal(
                f"{header.name} has more than one column {quoted(clean(header.cells[at]))}. "
                "Rename or delete all but one."
            )


def _missing_columns(header: Header, names: list[str]) -> Refusal:
    wanted = " or ".join(map(quoted, header.missing or names))
    # A row with no known heading may be someone's record, which a message must not repeat.
    found = "No header row was found."
    if header.places:
        headings = [quoted(clean(cell), 24) for cell in header.cells if cell.strip()]
        more = ", …" if len(headings) > _SHOWN else ""
        found = f"Row {header.number} has {', '.join(headings[:_SHOWN])}{more}."
    return Refusal(
        "{name} has no column {wanted}. {found} Add it or correct the headings.",
        code="missing_column",
        name=header.name,
        wanted=wanted,
        found=found,
    )
