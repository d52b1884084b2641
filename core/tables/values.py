"""Turns columns of text into values. Each distinct cell of a column is parsed once."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any

from core.ages import Age, parse_age
from core.errors import Refusal, quoted
from core.sexes import parse_sex
from core.tables import cells, limits
from core.tables.dates import MONTHS, date_readings, order_of
from core.tables.delimited import clean
from core.tables.grid import Cells, StoredNumber
from core.tables.header import Header
from core.tables.numbers import MarkEvidence, NumberParser, decimal_mark
from core.tables.table import Column

# Only bands in common use: any date at all could be read as some pair of numbers.
USUAL_BANDS = {(1, 4), (5, 9), (10, 14), (5, 14), (10, 19)}

# Their months as French, Spanish, Portuguese and German spreadsheets print them.
_MONTHS = MONTHS | {"janv": 1, "ene": 1, "avr": 4, "abr": 4, "mai": 5, "set": 9}
_MONTHS |= {"out": 10, "okt": 10}
_DAY_AND_MONTH = re.compile(r"(\d\d?)\.?[ /-]?([a-z]{3,9})\.?|([a-z]{3,9})\.?[ /-](\d\d?)")


def recovering_bands(parse_age: Callable[[str], Any], texts: Iterable[str]) -> Callable[[str], Any]:
    """`parse_age` for a column that holds these values, with its dates put back as bands.

    A spreadsheet turns the band 1-4 into 1 April or 4 January.
    """
    dated = {text: pairs & USUAL_BANDS for text in texts if (pairs := _pairs_typed(text))}
    bands = {text: pairs.pop() for text, pairs in dated.items() if len(pairs) == 1}
    if 2 * len(bands) < len(dated):
        bands = {}  # A column of real dates, a few of which happen to look like bands.

    def parse(text: str) -> Any:
        if text in bands:
            return parse_age(Age.years(*bands[text]).label)
        if text in dated:
            raise Refusal(
                "{text} is a date, not an age. If a spreadsheet made it from a band, type the band "
                "again like '5 to 9'.",
                code="date_for_age",
                text=quoted(text),
            )
        return parse_age(text)

    return parse


def _pairs_typed(text: str) -> set[tuple[int, int]]:
    """The pairs of numbers, lower first, that a spreadsheet could have made into this date."""
    pairs = []
    if match := _DAY_AND_MONTH.fullmatch(text.lower()):
        if month := _MONTHS.get(match[2] or match[3]):
            pairs.append((month, int(match[1] or match[4])))
    else:
        for day in date_readings(text).values():
            # The spreadsheet adds the year of typing, so an older date is a real one.
            pairs.append((day.month, day.day if day.year >= 2000 else day.year))
            if day.day == 1:
                pairs.append((day.month, day.year - 2000))
    return {(min(pair), max(pair)) for pair in pairs}


@dataclass(frozen=True)
class Fault:
    """Stands in place of the value of a cell that cannot be read."""

    reason: str


def read_values(
    header: Header, columns: Sequence[Column], rows: list[Cells], date_order: str | None
) -> dict[str, list[Any]]:
    """A list of values for each column, in the order of `rows`."""
    cleaned = {name: _distinct(rows, at) for name, at in header.places.items()}
    evidence = {
        column.name: MarkEvidence.of(column.parse, cleaned[column.name].values())
        for column in columns
        if column.name in cleaned and isinstance(column.parse, NumberParser)
    }
    values = {}
    for column in columns:
        if column.name not in cleaned:
            values[column.name] = [None if column.blank is ... else column.blank] * len(rows)
            continue
        at, texts = header.places[column.name], cleaned[column.name]
        try:
            parse = _parser_for(column, texts.values(), header, evidence, date_order)
        except Refusal as refusal:
            raise Refusal(
                "{place}{fault}",
                code=refusal.code,
                field=refusal.field,
                place=f"{header.name}, column {column.name}: ",
                fault=refusal.message,
                **refusal.params,
            ) from None
        value_of = {cell: _value(column, parse, text) for cell, text in texts.items()}
        values[column.name] = [value_of[row[at]] for row in rows]
    return values


def _distinct(rows: list[Cells], at: int) -> dict[str, str]:
    return {
        cell: cell if isinstance(cell, StoredNumber) else clean(cell)
        for cell in dict.fromkeys(map(itemgetter(at), rows))
    }


def _parser_for(
    column: Column,
    texts: Collection[str],
    header: Header,
    evidence: dict[str, MarkEvidence],
    date_order: str | None,
) -> Callable[[str], Any]:
    parse = column.parse
    if isinstance(parse, NumberParser):
        if parse.percent and header.grid.has_percent_format:
            _refuse_fractions(texts)
        mark = decimal_mark(parse, evidence[column.name], evidence.values(), header.grid.delimiter)
        return partial(parse, mark=mark)
    if parse is cells.date:
        return partial(cells.date, order=date_order or order_of(texts))
    if parse is parse_age or column.name == "age":
        return recovering_bands(parse, texts)
    return lambda text: parse(str(text))


def _refuse_fractions(texts: Collection[str]) -> None:
    """A cell that shows 30% stores 0.3, and which cells have that format is not known here."""
    stored = [float(text) for text in texts if isinstance(text, StoredNumber) or text.isdecimal()]
    if stored and 0 < max(stored) <= 1:
        raise Refusal(
            "{stored:g} could be {stored:g}% or {scaled:g}%, as the workbook has cells formatted "
            "as percentages. Save the sheet as CSV, or clear that format and type 30 for 30%.",
            code="unclear_percentage",
            stored=max(stored),
            scaled=max(stored) * 100,
        )


def _value(column: Column, parse: Callable[[str], Any], text: str) -> Any:
    if len(text) > limits.MAX_CELL_LENGTH:
        return Fault(f"The cell is longer than {limits.MAX_CELL_LENGTH:,} characters. Shorten it.")
    if cells.is_blank(text, in_text=column.parse is cells.text):
        if column.blank is not ...:
            return column.blank
        if not column.required:
            return None
        if not text:
            return Fault("The cell is empty. Fill it in.")
        # Age and sex have a value of their own for "not known".
        if column.parse not in (parse_age, parse_sex):
            return Fault(f"The cell says {quoted(text)}, but a value is needed. Fill it in.")
    try:
        return parse(text)
    except Refusal as refusal:
        return Fault(refusal.message)
