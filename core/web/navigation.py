"""The menu. Each app lists its entries as `navigation` on its AppConfig."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.apps import apps
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from core.roles import Permission
from core.version import VERSION

if TYPE_CHECKING:
    from core.models import User


@dataclass(frozen=True)
class NavItem:
    """`also` are the paths of its pages that do not lie under its own address."""

    label: str
    url_name: str
    permission: Permission
    also: tuple[str, ...] = ()

    @property
    def url(self) -> str:
        return reverse(self.url_name)


def menu_of(user: "User") -> list[NavItem]:
    items = (item for app in apps.get_app_configs() for item in getattr(app, "navigation", []))
    return [item for item in items if user.can(item.permission)]


def layout(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    menu = menu_of(user) if user and user.is_authenticated else []
    here = [item for item in menu if request.path.startswith(item.url)]
    here = here or [item for item in menu if request.path.startswith(item.also)]
    return {
        "menu": menu,
        "menu_current": max(here, key=lambda item: len(item.url), default=None),
        "demo": settings.DEMO,
        "version": VERSION,
    }
