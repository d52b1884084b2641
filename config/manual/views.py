"""The manual is public: it holds no secrets, and someone who cannot sign in needs it."""

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from config.manual import pages
from core.access import public


@public
@require_safe
def manual(request: HttpRequest, name: str = pages.HOME) -> HttpResponseBase:
    path = pages.files().get(name)
    if path is None:
        raise Http404
    if path.suffix != ".md":
        response = FileResponse(path.open("rb"), as_attachment=path.suffix == ".csv")
        response["Cache-Control"] = "max-age=3600"
        return response
    context = {"page": pages.page(name), "contents": pages.contents()}
    return render(request, "config/manual/page.html", context)
