"""When each area was under surveillance, and so what share of a year its people count for."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from mortality.tabulation.area_tree import AreaId, AreaTree

Span = tuple[date, date]
ALWAYS = ((date.min, date.max),)
_DAY = timedelta(days=1)


class Period(NamedTuple):
    """Both days are included. One that is yet to begin ends before it starts, and covers none."""

    area: AreaId
    start: date
    end: date


class Surveillance:
    """An area's periods hold for those under it that have none. With none, every day counts."""

    def __init__(self, periods: Iterable[Period], tree: AreaTree) -> None:
        self.tree = tree
        given: dict[AreaId, list[Span]] = defaultdict(list)
        for area, start, end in periods:
            given[area].append((start, end))
        self.recorded = {area: _joined(spans) for area, spans in given.items()}
        self.spans = cache(self._spans)

    def between(self, area: AreaId, first: date, last: date) -> list[Span]:
        clipped = ((max(start, first), min(end, last)) for start, end in self.spans(area))
        return [(start, end) for start, end in clipped if start <= end]

    def in_years(self, area: AreaId, years: Iterable[int]) -> tuple[Span, ...]:
        return _joined(span for year in years for span in self.between(area, *_year(year)))

    def covers(self, area: AreaId, day: date) -> bool:
        return any(start <= day <= end for start, end in self.spans(area))

    def share(self, area: AreaId, year: int) -> float:
        return _share(self.spans(area), *_year(year))

    def monthly_shares(self, area: AreaId, year: int) -> tuple[float, ...]:
        return _monthly_shares(self.spans(area), year)

    def _spans(self, area: AreaId) -> tuple[Span, ...]:
        line = (area, *self.tree.above(area))
        return next((self.recorded[at] for at in line if at in self.recorded), ALWAYS)


def month_span(year: int, month: int) -> Span:
    return date(year, month, 1), date(year + month // 12, month % 12 + 1, 1) - _DAY


def span_text(span: Span) -> str:
    start, end = (f"{day.day} {day:%B %Y}" for day in span)
    return f"from {start.removesuffix(f' {span[1].year}')} to {end}"


def _year(year: int) -> Span:
    return date(year, 1, 1), date(year, 12, 31)


def _share(spans: Iterable[Span], first: date, last: date) -> float:
    days = sum(max((min(end, last) - max(start, first)).days + 1, 0) for start, end in spans)
    return days / ((last - first).days + 1)


@lru_cache(maxsize=4096)
def _monthly_shares(spans: tuple[Span, ...], year: int) -> tuple[float, ...]:
    return tuple(_share(spans, *month_span(year, month)) for month in range(1, 13))


def _joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The fewest spans that cover the same days, so that no day counts twice."""
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] <= span[1]):
        if joined and start - _DAY <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return tuple(joined)
