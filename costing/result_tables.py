"""A table of results, built once and then shown on a page or written to a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from costing.figures import count, figure, percent


class Heading(NamedTuple):
    """Figures share their column's decimals, unless they are `mixed`: each in its own unit."""

    heading: str
    kind: Literal["text", "figure", "mixed", "count", "share"] = "figure"

    def text(self, value: Any, largest: float | None) -> str:
        match self.kind:
            case "text":
                return value or ""
            case "share":
                return percent(value)
            case "count":
                return count(value, largest)
        return figure(value, largest if self.kind == "figure" else None)


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Heading]
    rows: Sequence[Sequence[Any]]
    total: Sequence[Any] = ()
    note: str = ""

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def all_rows(self) -> list[Sequence[Any]]:
        return [*self.rows, self.total] if self.total else list(self.rows)

    def trimmed(self) -> Self:
        """Without the columns and rows that the study has no figures for."""
        rows = [row for row in self.rows if any(value is not None for value in row[1:])]
        kept = [at for at in range(len(self.columns)) if any(r[at] is not None for r in rows)]
        columns, *body = ([row[at] for at in kept] for row in (self.columns, *rows))
        total = [self.total[at] for at in kept] if self.total and len(rows) > 1 else ()
        return type(self)(self.title, columns, body, total, self.note)

    def shown(self) -> list[list[tuple[str, bool]]]:
        """Every row as its cells' text, each with whether it is a number."""
        largest = [
            max((abs(value) for value in values if isinstance(value, int | float)), default=None)
            for values in zip(*self.all_rows, strict=True)
        ]
        return [
            [
                (column.text(value, size), column.kind != "text")
                for column, value, size in zip(self.columns, row, largest, strict=True)
            ]
            for row in self.all_rows
        ]

    def texts(self) -> list[list[str]]:
        return [[text for text, _ in row] for row in self.shown()]


def ratio(part: float | None, whole: float | None) -> float | None:
    return part / whole if part is not None and whole else None


def capitalised(label: str) -> str:
    return label[:1].upper() + label[1:]
