"""The limit on requests: for each person, or for each address while nobody is known."""

import hashlib
import ipaddress

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from core.web.error_pages import problem
from core.web.middleware import Handler
from core.web.rate_limits import Allowance, Recent
from va_field.odk.collect import protocol


class RateLimitMiddleware:
    """Refuses before any query is made.

    Credentials count as their owner's only once a view has accepted them. Until then they count
    against the address, so inventing tokens earns nothing and exhausts no signed-in neighbour.
    """

    def __init__(self, get_response: Handler) -> None:
        if not settings.REQUESTS_PER_MINUTE:
            raise MiddlewareNotUsed
        self.get_response = get_response
        self.allowance = Allowance(settings.REQUESTS_PER_MINUTE)
        self.owners: Recent[int] = Recent()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path == "/healthz":
            return self.get_response(request)
        credentials = _credentials(request)
        owner = self.owners.get(credentials)
        if wait := self.allowance.spend(owner or _network(request)):
            return _too_many(request, wait)
        response = self.get_response(request)
        if credentials and response.status_code in (401, 403):
            self.owners.forget(credentials)
        elif credentials and response.status_code < 300:
            user = getattr(request, "interviewer", None) or getattr(request, "user", None)
            if user and user.is_authenticated:
                self.owners.put(credentials, user.pk)
        return response


def _credentials(request: HttpRequest) -> bytes | None:
    shown = (
        request.headers.get("Authorization"),
        request.COOKIES.get(settings.SESSION_COOKIE_NAME),
        protocol.token_in(request.path),
    )
    return hashlib.sha256(ascii(shown).encode()).digest() if any(shown) else None


def _network(request: HttpRequest) -> str:
    """One subscriber has a whole /64 of IPv6 addresses."""
    address = request.META.get("REMOTE_ADDR", "")
    try:
        ip = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(ip.ipv4_mapped or ipaddress.IPv6Network((int(ip), 64), strict=False))


def _too_many(request: HttpRequest, wait: int) -> HttpResponse:
    text = "Too many requests came at once, so this one was not read. Try again in a minute."
    from_collect = protocol.token_in(request.path)
    response = protocol.message(429, text) if from_collect else problem(request, 429, text)
    response["Retry-After"] = wait
    return response
