"""Pages of a list. A long one is counted only some way ahead: a full count would read it all."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

COUNTED_AHEAD = 1000
# Past any real list, and within what a database takes as a limit.
_LAST_PAGE = 10**9


class LookAheadPaginator(Paginator):
    """Where `has_more` is true, `count` is only as far as it looked."""

    _reach = COUNTED_AHEAD

    def validate_number(self, number: Any) -> int:
        if "_found" not in vars(self):
            try:
                before = min(max(int(number), 1), _LAST_PAGE) - 1
            except (TypeError, ValueError):
                before = 0
            self._reach = before * self.per_page + max(COUNTED_AHEAD, self.per_page + 1)
        return super().validate_number(number)

    @cached_property
    def _found(self) -> int:
        if isinstance(self.object_list, QuerySet):
            return self.object_list.order_by()[: self._reach + 1].count()
        return len(self.object_list)

    @property
    def has_more(self) -> bool:
        return isinstance(self.object_list, QuerySet) and self._found > self._reach

    @cached_property
    def count(self) -> int:
        return self._found - self.has_more


def page_of(request: HttpRequest, items: Any, size: int = 50) -> Page:
    """The page that the address asks for. `core/pagination.html` shows its links."""
    return LookAheadPaginator(items, size).get_page(request.GET.get("page"))
