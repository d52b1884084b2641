from django.core.cache.backends.locmem import LocMemCache
from django.http import HttpRequest, HttpResponse, JsonResponse

from config.server.health import OK, check_health
from core.access import public

# Anyone may ask, so the checks do not run for each request. Each process keeps its own answer.
recent = LocMemCache("health", {"TIMEOUT": 5})


@public
def health(request: HttpRequest) -> HttpResponse:
    report = recent.get_or_set("report", check_health) or {}
    return JsonResponse(report, status=200 if report["status"] == OK else 503)
