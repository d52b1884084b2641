"""The parsers that a `Column` may name, beside any other function that raises `Refusal`."""

import re

from core.errors import Refusal, quoted
from core.tables.dates import FIRST_YEAR, LAST_YEAR, parse_date
from core.tables.numbers import NumberParser

MAX_ID_LENGTH = 200

number = NumberParser()
count = NumberParser(never_negative=True)
# Where figures are whole by definition, 1.200 between semicolons is twelve hundred.
whole_count = NumberParser(never_negative=True, whole=True)
percent = NumberParser(percent=True)
date = parse_date

_NOT_AVAILABLE = {"na", "n/a", "#n/a", "nan", "null", "dk"}
_ALSO_NAMES = {"Na", "Nan", "Null"}
_YEAR = re.compile(r"(\d)[,. ]?(\d{3})(?:[.,]0+)?")


def text(cell: str) -> str:
    return cell


def identifier(cell: str) -> str:
    if len(cell) > MAX_ID_LENGTH:
        raise Refusal(
            "An id may take {limit} characters. Shorten it.",
            code="id_too_long",
            limit=MAX_ID_LENGTH,
        )
    # A data frame saves the id 1001 as 1001.0, which must not become a second record.
    return cell.removesuffix(".0") if re.fullmatch(r"\d+\.0", cell) else cell


def year(cell: str) -> int:
    match = _YEAR.fullmatch(cell.strip())
    if not match or not FIRST_YEAR <= int(match[1] + match[2]) <= LAST_YEAR:
        raise Refusal(
            "{cell} is not a year. Write four digits, like 2020.",
            code="invalid_year",
            cell=quoted(cell),
        )
    return int(match[1] + match[2])


def is_blank(cell: str, *, in_text: bool = False) -> bool:
    if in_text and cell in _ALSO_NAMES:
        return False
    return not cell or (len(cell) < 5 and cell.lower() in _NOT_AVAILABLE)
