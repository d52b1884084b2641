import sys

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from core.storage.outages import RETRY_SECONDS, Outage, outage_behind

TITLES = {
    403: "Not allowed",
    404: "Not found",
    429: "Too many requests",
    500: "Something went wrong",
    503: "Not available just now",
    507: "The server is out of space",
}


def problem(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    context = {"title": TITLES.get(status, "That did not work"), "message": message}
    if status == 429 or status >= 500:
        # Without the request, since the menu needs the database, which may be what failed.
        return HttpResponse(render_to_string("core/web/problem.html", context), status=status)
    return render(request, "core/web/problem.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        return problem(request, 413, "The request is too large. Send less at a time.")
    return problem(
        request,
        400,
        "The request could not be read. If this server has a new address, set CAUSEWAY_URL to it.",
    )


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return problem(request, 403, str(exception) or "Your roles do not allow this.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    return problem(
        request, 403, "This form has expired. Go back, copy what you typed, and reload the page."
    )


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return problem(request, 404, "There is nothing at this address, or it is not yours to see.")


def unavailable(request: HttpRequest, outage: Outage) -> HttpResponse:
    response = problem(request, outage.status, outage.message)
    response["Retry-After"] = RETRY_SECONDS
    return response


def server_error(request: HttpRequest) -> HttpResponse:
    # Django calls this while it handles the error, whether a view or a middleware raised it.
    if outage := outage_behind(sys.exception()):
        return unavailable(request, outage)
    return problem(request, 500, "The error is logged. Try again, then tell your administrator.")
