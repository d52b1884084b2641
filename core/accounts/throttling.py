"""Every check of a password goes through here. django-axes counts the failures."""

from datetime import datetime, timedelta
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth import authenticate
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from core.audit import audit
from core.errors import Refusal, SignInRefused, TooManyTries
from core.models import User

# From all addresses together. One address is held to AXES_FAILURE_LIMIT.
FAILURES_PER_ACCOUNT = 50
# Stored attempts are keyed with this, so a change would lift every lock-out.
KEY_SALT = "core.signin.throttling"
RESET_REQUESTS_PER_ADDRESS = 20
# No username holds a slash.
RESET_REQUESTS = "/reset"


def check_password(request: HttpRequest, username: str, password: str) -> User:
    """An unknown username is answered and throttled exactly as a known one is."""
    username, caller = User.normalize_username(username), _address_only(request)
    if until := _locked_until(caller, username):
        raise TooManyTries(until - timezone.now())
    user = authenticate(caller, username=username, password=password)
    if isinstance(user, User):
        _attempts(username).filter(ip_address=address_of(caller)).delete()
        return user
    known = User.objects.filter(username__iexact=username).first()
    audit(None, "signin.failed", known, address=address_of(request))
    if until := _locked_until(caller, username):
        audit(None, "signin.locked", known, address=address_of(request))
        raise TooManyTries(until - timezone.now())
    raise SignInRefused("The username or password is wrong. Check both.", code="wrong_password")


def confirm_password(request: HttpRequest, user: User, password: str, field: str) -> None:
    """For someone who is signed in, and about to change how they sign in."""
    try:
        check_password(request, user.username, password)
    except TooManyTries:
        raise
    except SignInRefused:
        raise Refusal(
            "That is not your password. Type it again.", code="not_your_password", field=field
        ) from None


def count_reset_request(request: HttpRequest) -> None:
    caller = _address_only(request)
    earlier = _attempts(RESET_REQUESTS).filter(ip_address=address_of(caller))
    if until := _full_until(earlier, RESET_REQUESTS_PER_ADDRESS):
        raise TooManyTries(until - timezone.now())
    AxesProxyHandler.user_login_failed(__name__, {"username": RESET_REQUESTS}, caller)


def forget_failures(user: User) -> None:
    _attempts(user.username).delete()


def is_locked(user: User) -> bool:
    """From any one address, or from all."""
    attempts = _attempts(user.username)
    places = set(attempts.values_list("ip_address", flat=True))
    return bool(_full_until(attempts, FAILURES_PER_ACCOUNT)) or any(
        _full_until(attempts.filter(ip_address=at), settings.AXES_FAILURE_LIMIT) for at in places
    )


def address_of(request: HttpRequest) -> str | None:
    return request.META.get("REMOTE_ADDR") or None


def attempt_key(request: HttpRequest | None, credentials: dict[str, Any] | None) -> str:
    """What django-axes stores for a username, which may be a password typed in the wrong box."""
    typed = (credentials or {}).get("username") or ""
    # Upper case first, as PostgreSQL compares usernames: it takes "ı" for "i".
    return salted_hmac(KEY_SALT, typed.upper().casefold(), algorithm="sha256").hexdigest()


def _address_only(request: HttpRequest) -> HttpRequest:
    """django-axes stores the form and headers of a failed request, so it is shown neither."""
    bare = HttpRequest()
    bare.META["REMOTE_ADDR"] = address_of(request)
    return bare


def _attempts(username: str) -> QuerySet[AccessAttempt]:
    return AccessAttempt.objects.filter(username=attempt_key(None, {"username": username}))


def _locked_until(request: HttpRequest, username: str) -> datetime | None:
    everywhere = _attempts(username)
    here = everywhere.filter(ip_address=address_of(request))
    ends = (
        _full_until(here, settings.AXES_FAILURE_LIMIT),
        _full_until(everywhere, FAILURES_PER_ACCOUNT),
    )
    return max(filter(None, ends), default=None)


def _full_until(attempts: QuerySet[AccessAttempt], limit: int) -> datetime | None:
    """When enough of the attempts will have lapsed to bring them under the limit."""
    lasts: timedelta = settings.AXES_COOLOFF_TIME
    failures = 0
    recent = attempts.filter(attempt_time__gt=timezone.now() - lasts)
    for attempt in recent.order_by("-attempt_time"):
        failures += attempt.failures_since_start
        if failures >= limit:
            return attempt.attempt_time + lasts
    return None
