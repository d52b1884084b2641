"""Releases and comparisons in the words and figures of a page or a terminal."""

from collections.abc import Iterator
from typing import NamedTuple

from mortality.releases.comparison import Comparison
from mortality.tables import formats
from mortality.tabulation.result import MortalityTable, Row
from mortality.tabulation.settings import DIMENSIONS


class Difference(NamedTuple):
    kind: str
    subject: str
    figure: str
    before: str
    after: str


def line_of(table: MortalityTable, row: Row) -> list[formats.Cell]:
    cells = formats.shown({name: row[name] for name in table.columns})
    if row["deaths"] is None:
        first_figure = next(at for at, cell in enumerate(formats.headings(table)) if cell.numeric)
        cells[first_figure] = formats.Cell("", formats.SUPPRESSED, numeric=True)
    return cells


def differences(comparison: Comparison) -> Iterator[Difference]:
    """One for each setting, total and row. Of a row's changed figures, the first is given."""
    for kind, changes in (("Setting", comparison["settings"]), ("Total", comparison["totals"])):
        for change in changes:
            yield Difference(kind, "", *map(_text, change.values()))
    for row in comparison["added"]:
        yield Difference("Added", _label(row), "deaths", formats.MISSING, _text(row["deaths"]))
    for row in comparison["removed"]:
        yield Difference("Removed", _label(row), "deaths", _text(row["deaths"]), formats.MISSING)
    for each in comparison["changed"]:
        yield Difference("Changed", _label(each["row"]), *map(_text, each["changes"][0].values()))


def _label(row: Row) -> str:
    return ", ".join(str(row[name]) for name in row if name in DIMENSIONS) or "All deaths"


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.4f}".rstrip("0").rstrip(".")
    if isinstance(value, list):
        value = ", ".join(value) or None
    return formats.MISSING if value is None else str(value)
