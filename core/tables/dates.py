"""Calendar dates as written. A time or a zone after the date never moves it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from core.errors import Refusal, quoted

DATE_ORDERS = ("dmy", "mdy")
FIRST_YEAR, LAST_YEAR = 1800, 2200

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3])
} | {"sept": 9}

_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?"
_ZONE = r"(?: ?[a-z]{1,5})?(?: ?[+-]\d\d?(?::?\d\d)?)?"
_TIME = rf"(?:(?:t|,? |,? at ){_CLOCK}{_ZONE}|z|[+-]\d\d:\d\d)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_YEAR, _DAY, _MONTH = r"(?P<y>\d{4})", r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})\.?"
_CLEAR_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/.](?P<m>\d\d?)[-/.]{_DAY}{_TIME}",
        rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d){_TIME}",
        rf"{_WEEKDAY}{_MONTH}[ -]{_DAY},?[ -]{_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_DAY}[ /-]?{_MONTH},?[ /-]?{_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_MONTH} {_DAY} {_CLOCK}{_ZONE} {_YEAR}",
    )
]
_EITHER_ORDER = re.compile(rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}){_TIME}")


def parse_date(text: str, order: str | None = None) -> date:
    readings = date_readings(text)
    if not readings:
        raise Refusal(
            f"{quoted(text)} is not a date. Write it like 2020-03-25, with all four digits "
            "of the year."
        )
    if order is None:
        if len(set(readings.values())) > 1:
            raise _ask_for_order(f"{quoted(text)} could have the day or the month first.")
        return next(iter(readings.values()))
    if order not in readings:
        raise Refusal(f"{quoted(text)} is not a date in {order} order. Write it like 2020-03-25.")
    return readings[order]


def date_readings(text: str) -> dict[str, date]:
    """The date under each order of day and month that gives a real one."""
    words = " ".join(text.lower().split()) if len(text) < 100 else ""
    parts = {}
    if match := _EITHER_ORDER.fullmatch(words):
        parts = {"dmy": match.group(3, 2, 1), "mdy": match.group(3, 1, 2)}
    elif match := next(filter(None, (form.fullmatch(words) for form in _CLEAR_FORMS)), None):
        parts = dict.fromkeys(DATE_ORDERS, match.group("y", "m", "d"))
    readings = {}
    for order, (year, month, day) in parts.items():
        with suppress(ValueError):
            if FIRST_YEAR <= int(year) <= LAST_YEAR:
                readings[order] = date(int(year), MONTHS.get(month) or int(month), int(day))
    return readings


def order_of(texts: Iterable[str]) -> str | None:
    """The one order that a column's dates show, or None if none of them needs it."""
    shown: dict[str, str] = {}
    unclear = None
    for text in texts:
        readings = date_readings(text)
        if len(readings) == 1:
            shown.setdefault(next(iter(readings)), text)
        elif len(set(readings.values())) == 2:
            unclear = unclear or text
    if len(shown) == 2:
        raise _ask_for_order(
            f"{quoted(shown['dmy'])} has the day first but {quoted(shown['mdy'])} the month."
        )
    if unclear and not shown:
        raise _ask_for_order(f"{quoted(unclear)} could have the day or the month first.")
    return next(iter(shown), None)


def _ask_for_order(cause: str) -> Refusal:
    return Refusal(
        "{cause} Give --date-order dmy or --date-order mdy, or write dates like 2020-03-25.",
        code="unclear_date_order",
        field="date_order",
        cause=cause,
    )
