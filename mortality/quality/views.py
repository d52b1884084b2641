from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.roles import Permission
from core.web.figures import current_figures
from mortality.quality.report import data_quality
from mortality.tables.selection import SelectionForm
from mortality.tabulation.settings import TableSettings


@requires(Permission.VIEW_TABLES)
@require_safe
def quality_page(request: SignedInRequest) -> HttpResponseBase:
    figures = current_figures(request, lambda: _findings(request))
    form = SelectionForm(request.GET, actor=request.user)
    context = {"form": form, "figures": figures, **(figures.value or {})}
    status = 400 if "refusal" in context and not request.htmx else 200
    return render(request, "mortality/quality/page.html", context, status=status)


@requires(Permission.VIEW_TABLES)
@require_safe
def quality_panel(request: SignedInRequest) -> HttpResponseBase:
    # htmx shows only a successful response, so a refusal is one too.
    return render(request, "mortality/quality/panel.html", _findings(request))


def _findings(request: SignedInRequest) -> dict[str, Any]:
    try:
        settings = TableSettings.from_query(request.GET)
        return {"quality": data_quality(actor=request.user, settings=settings)}
    except Refusal as refusal:
        return {"refusal": refusal.message}
