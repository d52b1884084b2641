from collections.abc import Callable, Mapping

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from core.errors import Conflict, Refusal
from core.web.error_pages import problem

Handler = Callable[[HttpRequest], HttpResponse]

LARGEST_ID = 2**63 - 1
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; media-src 'self' blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def protect_responses(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        # PostgreSQL cannot even search for a NUL, so none gets as far as a query.
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            response = problem(request, 400, "The address holds a NUL character. Remove it.")
        else:
            response = get_response(request)
        response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        # Computers are shared, and a narrative must not outlive its reader's sign-in.
        response.setdefault("Cache-Control", "no-store")
        return response

    return middleware


class RefusalMiddleware(MiddlewareMixin):
    """Shows a refusal that no form caught as a page."""

    def process_view(
        self, request: HttpRequest, view: object, args: object, kwargs: Mapping[str, object]
    ) -> None:
        # SQLite raises an error if asked for a foreign key that it could not hold.
        if any(isinstance(value, int) and value > LARGEST_ID for value in kwargs.values()):
            raise Http404

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refusal):
            return problem(request, 409 if isinstance(error, Conflict) else 400, error.message)
        return None
