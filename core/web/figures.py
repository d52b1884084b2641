"""Figures over a programme's whole history, for a page that must not wait for them.

In a large programme the page comes first, and htmx asks for it again with the figures. The
template puts `core/web/figures.html` and the figures in an element with the id `figures`.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Generic, TypeVar

from django.apps import apps
from django.conf import settings
from django.core.cache import caches
from django.utils import timezone

from core.access import SignedInRequest
from core.version import VERSION

Value = TypeVar("Value")

LARGE_PROGRAMME = 2000
WORTH_KEEPING = timedelta(seconds=1)
KEPT_FOR = timedelta(minutes=15)


@dataclass(frozen=True)
class Figures(Generic[Value]):
    """`as_of` is set on figures that are kept, and the page must then show it."""

    value: Value | None = None
    waiting: bool = False
    as_of: datetime | None = None


def current_figures(request: SignedInRequest, compute: Callable[[], Value]) -> Figures[Value]:
    """Worked out afresh for every reader."""
    if _asks_for_figures(request) or not _is_large():
        return Figures(compute())
    return Figures(waiting=True)


def recent_figures(request: SignedInRequest, compute: Callable[[], Value]) -> Figures[Value]:
    """If they were slow to work out, they are kept a while, so that paging through is quick."""
    if not _is_large():
        return Figures(compute())
    kept, key = caches["figures"], _key(request)
    if not _asks_for_figures(request):
        found: Figures[Value] = kept.get(key, Figures(waiting=True))
        return found
    start = timezone.now()
    value = compute()
    if timezone.now() - start < WORTH_KEEPING:
        kept.delete(key)
        return Figures(value)
    figures = Figures(value, as_of=start)
    kept.set(key, figures, KEPT_FOR.total_seconds())
    return figures


def _asks_for_figures(request: SignedInRequest) -> bool:
    return bool(request.htmx) or "figures" in request.GET


def _is_large() -> bool:
    return apps.get_model(settings.DEATH_MODEL).objects.all()[LARGE_PROGRAMME:].exists()


def _key(request: SignedInRequest) -> str:
    """One person's, since blindness differs between people of one role, and only in these roles."""
    grants = sorted((g.role, g.area.path if g.area else "") for g in request.user.held_grants)
    choices: list[Any] = sorted(c for c in request.GET.lists() if c[0] not in ("page", "figures"))
    asked = (VERSION, request.user.pk, grants, request.path, choices)
    return hashlib.sha256(repr(asked).encode()).hexdigest()
