"""Numbers and dates in answers. What cannot be read is unknown, and loses no death."""

import math
from collections.abc import Mapping
from datetime import date
from functools import lru_cache

from core.tables.dates import date_readings

Answers = Mapping[str, str]
DATE_FIELDS = ("Id10012", "Id10021", "Id10023", "Id10023_a", "Id10023_b", "Id10024")
REFUSED_OR_UNKNOWN = (88, 99)
NO_CONSENT = ("no", "ref")


def choice(answers: Answers, name: str) -> str:
    return answers.get(name, "").lower()


def number(answers: Answers, name: str, *, coded: bool = True) -> float | None:
    """None for "refused" and "don't know", unless 88 and 99 are real values of this field."""
    if name not in answers:
        return None
    try:
        value = float(answers[name].replace(",", "."))
    except ValueError:
        return None
    if not math.isfinite(value) or value < 0 or (coded and value in REFUSED_OR_UNKNOWN):
        return None
    return value


def day(answers: Answers, name: str, orders: Mapping[str, str | None]) -> date | None:
    return _day(answers[name], orders.get(name)) if name in answers else None


@lru_cache(maxsize=16384)
def _day(text: str, order: str | None) -> date | None:
    readings = date_readings(text)
    if order:
        return readings.get(order)
    days = set(readings.values())
    return days.pop() if len(days) == 1 else None
