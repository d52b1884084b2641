"""A table as people read it: aligned text, CSV, and the words and figures of the page."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from core.errors import listed
from core.tables.writer import csv_lines
from mortality.statistics.standards import STANDARDS
from mortality.tabulation.caveats.wording import number
from mortality.tabulation.result import MortalityTable, Row

MISSING = "–"
SUPPRESSED = "suppressed"
_HEADINGS = {
    "year": "Year",
    "area": "Area",
    "area_type": "Area type",
    "sex": "Sex",
    "age": "Age",
    "cause": "Cause",
    "deaths": "Deaths",
    "weighted_deaths": "Weighted deaths",
    "adjusted_deaths": "Adjusted deaths",
    "national_deaths": "National deaths",
    "fraction": "Fraction",
    "population": "Person-years",
    "rate": "Rate",
    "asr": "Standardised rate",
}


class Cell(NamedTuple):
    """`detail` is a cause's title or an estimate's interval."""

    text: str
    detail: str = ""
    numeric: bool = False


def headings(table: MortalityTable) -> list[Cell]:
    return [
        Cell(
            _HEADINGS[name],
            detail="(95% CI)" if name != "deaths" and f"{name}_lower" in table.columns else "",
            numeric=name not in table.settings.by,
        )
        for name in table.columns
        if name in _HEADINGS
    ]


def shown(row: Row) -> list[Cell]:
    return [_cell(row, name) for name in row if name in _HEADINGS]


def caption(table: MortalityTable) -> str:
    settings = table.settings
    parts = [f"Deaths in source {settings.source}"]
    if settings.area:
        parts.append(f"area {settings.area}")
    if settings.area_type:
        parts.append(f"{settings.area_type} areas")
    if settings.sex:
        parts.append(settings.sex)
    if settings.cause:
        parts.append(f"cause {settings.cause}")
    parts.append(str(settings.year or listed(table.years) or "all years"))
    text = ", ".join(parts) + "."
    if settings.weighted:
        text += " A weighted estimate for the population sampled; Deaths is the sample's count."
    elif table.is_unweighted_sample:
        text += " The sample itself, unweighted."
    else:
        text += " No sampling weights are applied."
    if "rate" in table.columns:
        text += " Rates are per 100,000 person-years."
    if settings.standard:
        text += f" Standard population: {STANDARDS[settings.standard].title}."
    return f"{text} Causeway {table.version}."


def totals_of(table: MortalityTable) -> dict[str, str]:
    totals = dict[str, Any](table.totals)
    return {name: SUPPRESSED if count is None else number(count) for name, count in totals.items()}


def as_csv(table: MortalityTable) -> Iterator[str]:
    return csv_lines(table.columns, (list(row.values()) for row in table.rows))


def _cut(text: str, width: int = 48) -> str:
    return text if len(text) <= width else f"{text[: width - 3]}..."


def as_text(table: MortalityTable) -> Iterator[str]:
    grid = [headings(table), *map(shown, table.rows)]
    texts = [[_cut(f"{cell.text} {cell.detail}".strip()) for cell in line] for line in grid]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    yield caption(table)
    yield ""
    for line in texts:
        yield "  ".join(
            text.rjust(width) if heading.numeric else text.ljust(width)
            for text, width, heading in zip(line, widths, grid[0], strict=True)
        )
    yield ""
    totals = totals_of(table)
    yield (
        f"Deaths: {totals['deaths']} ({totals['coded']} coded, {totals['uncoded']} not yet "
        f"coded). Stillbirths: {totals['stillbirths']}. Records in all: {totals['records']}."
    )
    yield from (f"Note: {note}" for note in table.notes)
    yield from (f"Method: {method}" for method in table.methods)


def _cell(row: Row, name: str) -> Cell:
    value = row[name]
    if value is None:
        return Cell(MISSING, numeric=True)
    if name in ("deaths", "population"):
        return Cell(number(value), numeric=True)
    if f"{name}_lower" in row:
        scale, unit = (100, "%") if name == "fraction" else (1, "")
        estimate, lower, upper = (
            _figure(row[name + end] * scale) for end in ("", "_lower", "_upper")
        )
        return Cell(estimate + unit, f"({lower}–{upper})", numeric=True)
    if name == "area":
        return Cell(row["area_name"])
    return Cell(str(value), row["cause_title"] if name == "cause" else "")


def _figure(value: float) -> str:
    return "<0.1" if 0 < value < 0.05 else f"{value:,.1f}"
