"""Numbers, with a point or a comma as the decimal mark and any usual thousands separator."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from core.errors import Refusal, quoted
from core.tables.grid import StoredNumber

POINT, COMMA = ".", ","
_LONGEST = 60


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?:[{separator} ']\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{separator}]\d\d)+[{separator}]\d{{3}}"
    grouped = f"{western}|{indian}"
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII
    )


_WRITTEN_WITH = {POINT: _pattern(POINT, COMMA), COMMA: _pattern(COMMA, POINT)}
_PLAIN = str.maketrans("\u00a0\u202f\u2009\u2019\u2212٫٬", "   '-.'")
_TO_PYTHON = {POINT: str.maketrans("", "", ", '"), COMMA: str.maketrans(",", ".", ". '")}


@dataclass(frozen=True)
class NumberParser:
    """Called alone it reads a decimal point; `read_table` gives it the column's own mark."""

    never_negative: bool = False
    percent: bool = False
    whole: bool = False

    def __call__(self, text: str, mark: str | None = POINT) -> float:
        readings = self.readings(text)
        if not readings:
            raise Refusal(
                "{text} is not a number. Write digits, like 1234 or 12.5.",
                code="invalid_number",
                text=quoted(text),
            )
        if len(readings) == 2 and readings[POINT] == readings[COMMA]:
            value = readings[POINT]
        elif mark in readings:
            value = readings[mark]
        else:
            raise Refusal(
                "{text} is unclear among numbers with another decimal mark. Use one decimal mark "
                "in the whole column, and no thousands separator.",
                code="mixed_decimal_marks",
                text=quoted(text),
            )
        if self.percent and not 0 <= value <= 100:
            raise Refusal(
                "{text} is not a percentage. Write a number from 0 to 100.",
                code="invalid_percentage",
                text=quoted(text),
            )
        if self.never_negative and value < 0:
            raise Refusal(
                "{text} is negative. Write zero or more.", code="negative_number", text=quoted(text)
            )
        return value

    def readings(self, text: str) -> dict[str | None, float]:
        """The value under each decimal mark that can read the text."""
        if len(text) > _LONGEST:
            return {}
        if isinstance(text, StoredNumber) or text.isdecimal():
            found = {POINT: float(text), COMMA: float(text)}
        else:
            text = (text.removesuffix("%") if self.percent else text).strip()
            if not text.isascii():
                text = re.sub(r"\d", lambda digit: str(int(digit[0])), text.translate(_PLAIN))
            found = {
                mark: float(text.translate(_TO_PYTHON[mark]))
                for mark, pattern in _WRITTEN_WITH.items()
                if pattern.fullmatch(text)
            }
        if self.percent and len(found) == 2 and max(found.values()) > 100 >= min(found.values()):
            del found[max(found, key=found.__getitem__)]
        return {mark: value for mark, value in found.items() if math.isfinite(value)}


@dataclass(frozen=True)
class MarkEvidence:
    """What one column shows: values that fit only one mark, and one that fits both, if any."""

    votes: Counter[str | None]
    unclear: str | None
    like_grouped_counts: bool

    @classmethod
    def of(cls, parser: NumberParser, texts: Iterable[str]) -> "MarkEvidence":
        votes: Counter[str | None] = Counter()
        unclear, most_digits, most_plain_digits = None, 0, 0
        for text in texts:
            if text.isdecimal():
                most_plain_digits = max(most_plain_digits, len(text))
            readings = {} if text.isdecimal() else parser.readings(text)
            if len(readings) == 1:
                votes.update(readings.keys())
            elif readings and readings[POINT] != readings[COMMA]:
                unclear, most_digits = unclear or text, max(most_digits, len(text) - 1)
        # Ratios and rates are small; counts reach the hundreds, and none over 999 is ungrouped.
        grouped = most_plain_digits == 3 or (most_plain_digits < 3 and most_digits == 6)
        return cls(votes, unclear, grouped)


def decimal_mark(
    parser: NumberParser, column: MarkEvidence, file: Iterable[MarkEvidence], delimiter: str | None
) -> str | None:
    """Decide from the column, then the other columns, then the delimiter. None if it is mixed."""
    if len(column.votes) == 2:
        (commoner, most), (_, fewest) = column.votes.most_common()
        return None if most == fewest or column.unclear else commoner
    if column.votes or not column.unclear:
        return next(iter(column.votes), POINT)
    elsewhere = {mark for other in file for mark in other.votes}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    if delimiter == "," and not elsewhere:
        return POINT
    # Semicolons suggest decimal commas. That is trusted only where it also gives the likelier
    # reading: a whole count, or a fraction in a column that is not a count.
    counts = parser.whole or (parser.never_negative and column.like_grouped_counts)
    likelier = counts if POINT in column.unclear else not parser.never_negative
    if delimiter == ";" and not elsewhere and likelier:
        return COMMA
    fraction, whole = sorted(parser.readings(column.unclear).values(), key=abs)
    raise Refusal(
        "{unclear} could be {whole:.0f} or {fraction:g}. Remove the thousands separators, or show "
        "a fourth decimal place, or save the file as an .xlsx workbook.",
        code="unclear_decimal_mark",
        unclear=quoted(column.unclear),
        whole=whole,
        fraction=fraction,
    )
