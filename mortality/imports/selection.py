"""Which part of a file to import, and what reading it gave."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from core.errors import Refusal, listed, quoted
from core.tables import Sheet, Table
from core.tables.cells import is_blank
from core.tables.delimited import clean
from core.tables.grid import Cells
from core.tables.header import Header, heading_key
from core.tables.layouts import edited, rows_below

Key = TypeVar("Key")
Value = TypeVar("Value")

MAX_CHOICES = 1000
_UNFILLED = {"", " ", "NA", "N/A", "#N/A", "NaN", "nan", "null", "NULL", "dk"}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """`area` is the area of the programme that a file with no area column describes."""

    country: str = ""
    year: int | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    area: str = ""
    rename: Mapping[str, str] = field(default_factory=dict)


EVERYTHING = Selection()


@dataclass
class Reading(Generic[Key, Value]):
    layout: str
    table: Table
    cells: dict[Key, Value]


class Question(Refusal):
    """The file is sound, but `field` must be given before it can be read."""

    def __init__(
        self, message: str, *, field: str, code: str, choices: Iterable[str] = (), **params: object
    ) -> None:
        super().__init__(message, field=field, code=code, **params)
        self.choices = sorted(choices)[:MAX_CHOICES]


def parse_where(conditions: Iterable[str]) -> dict[str, str]:
    where: dict[str, str] = {}
    for condition in filter(str.strip, conditions):
        column, _, value = (part.strip() for part in condition.partition("="))
        if not column or not value or column in where:
            raise Refusal(
                "{condition} cannot select rows. Write column=value, such as race=White, once for "
                "a column.",
                code="bad_condition",
                field="where",
                condition=quoted(condition),
            )
        where[column] = value
    return where


class RowFilter:
    """Picks rows by their text before any is parsed, as one file may hold the whole world."""

    def __init__(self, header: Header, where: Mapping[str, str]) -> None:
        self.header = header
        self.places = {heading_key(cell): at for at, cell in enumerate(header.cells) if cell}
        self._wanted: dict[int, set[str]] = {}
        self.narrow(where)

    def narrow(self, where: Mapping[str, str]) -> None:
        for column, value in where.items():
            if not self.has(column):
                raise Refusal(
                    "{file} has no column {column}. Choose from: {choices}.",
                    code="unknown_column",
                    field="where",
                    file=self.header.name,
                    column=quoted(column),
                    choices=listed(filter(None, self.header.cells)),
                )
            self.choose("where", value, [column, f"{column} code"])

    def has(self, heading: str) -> bool:
        return heading_key(heading) in self.places

    def values(self, headings: Sequence[str]) -> dict[str, set[str]]:
        """The first column's values in the rows kept so far, each with its names in the others."""
        places = [self.places[heading_key(each)] for each in headings if self.has(each)]
        rows = filter(self.keeps, rows_below(self.header))
        width = self.header.width
        names: dict[str, set[str]] = defaultdict(set)
        # A note below the table fills one cell, or a few if it holds the delimiter.
        for texts in {
            tuple(row[at] for at in places) for row in rows if len(row) >= width and any(row[1:])
        }:
            names[texts[0]].update(map(_folded, texts))
        return {text: known for text, known in names.items() if clean(text)}

    def choose(self, option: str, value: object, headings: Sequence[str]) -> None:
        """Keep the rows with this value. With none given, ask if the file has several."""
        values = self.values(headings)
        choices = sorted(set(map(clean, values)))
        if not value and len(choices) > 1:
            raise Question(
                "{file} holds more than one {option}: {found}. Choose one with --{option}.",
                code="choice_required",
                file=self.header.name,
                option=option,
                found=listed(choices),
                field=option,
                choices=choices,
            )
        if value:
            matches = {text for text, known in values.items() if _folded(str(value)) in known}
            if not matches:
                raise Refusal(
                    "No chosen row of {file} has the {heading} {value}. Choose from: {choices}.",
                    code="no_chosen_row",
                    field=option,
                    file=self.header.name,
                    heading=headings[0],
                    value=quoted(value),
                    choices=listed(choices) or "none, as the column is empty",
                )
            self._wanted[self.places[heading_key(headings[0])]] = matches

    def fills(self, heading: str) -> bool:
        return not all(map(is_blank, self.values([heading])))

    def keep_unfilled(self, heading: str) -> None:
        """Unless a value was chosen, keep the rows that leave this column empty."""
        if self.has(heading):
            self._wanted.setdefault(self.places[heading_key(heading)], _UNFILLED)

    def keeps(self, row: Cells) -> bool:
        # A row too short to tell is kept, so that the reader rejects it by its number.
        return all(at >= len(row) or row[at] in texts for at, texts in self._wanted.items())

    def sheet(self) -> Sheet:
        return edited(self.header, lambda _, row: row if self.keeps(row) else ())


def _folded(text: str) -> str:
    return clean(text).casefold().removesuffix(".0")
