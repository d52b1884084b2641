"""When a browser's session begins and ends."""

from collections.abc import Callable
from time import time
from typing import Any

from django.contrib import messages
from django.contrib.auth import login, logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRefresh

from core.access import AnyView, SignedInRequest
from core.accounts.throttling import address_of
from core.audit import audit
from core.models import User
from core.web.error_pages import problem

ACTIVE_AT = "active_at"
# The authenticator whose code opened this session.
DEVICE = "device"
# Activity is written down no more often than this.
STAMP_SECONDS = 60


def begin(request: HttpRequest, user: User, device_id: int | None = None) -> None:
    login(request, user, "core.accounts.backend.Backend")
    request.session[DEVICE] = device_id
    audit(user, "signin.succeeded", user, address=address_of(request), two_factor=bool(device_id))


def stamp(request: HttpRequest, **_: object) -> None:
    request.session[ACTIVE_AT] = time()


def seconds_left(request: SignedInRequest) -> float:
    return request.session.get(ACTIVE_AT, 0) + request.user.session_rules.idle_seconds - time()


def before_two_factor(view: AnyView) -> AnyView:
    """Open a page to someone who has yet to set up the two-factor sign-in that is required."""
    view.__dict__["before_two_factor"] = True
    return view


class SessionRulesMiddleware(MiddlewareMixin):
    def process_view(
        self, request: SignedInRequest, view: Callable[..., Any], *_: object
    ) -> HttpResponse | None:
        if not request.user.is_authenticated:
            return None
        user, rules = request.user, request.user.session_rules
        if seconds_left(request) <= 0:
            logout(request)
            audit(user, "signin.timed_out", user)
            messages.info(request, "You were signed out because you were away. Sign in again.")
            return None
        if request.session.get(DEVICE) != rules.device_id:
            # Two-factor was turned on or off elsewhere, perhaps because a phone was lost.
            logout(request)
            return None
        if getattr(view, "access_rule", ()) is None:
            return None
        # Pages poll and load their parts with htmx. idle.js reports what a person does.
        background = request.htmx and request.method == "GET"
        if not background and time() - request.session[ACTIVE_AT] >= STAMP_SECONDS:
            stamp(request)
        if rules.two_factor_required and not rules.device_id:
            return None if hasattr(view, "before_two_factor") else _ask_to_set_up(request)
        return None


def _ask_to_set_up(request: SignedInRequest) -> HttpResponse:
    if request.path.startswith("/api/"):
        return problem(request, 403, "Set up two-factor sign-in on your account page first.")
    return HttpResponseClientRefresh() if request.htmx else redirect("core:two_factor")
