from contextlib import suppress
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from core.access import SignedInRequest
from core.errors import Conflict
from core.web.pagination import page_of
from costing.analyses import downloads
from costing.analyses.actions import cancel_analysis, start_analysis
from costing.analyses.downloads import what_was_given
from costing.analyses.forms import AnalysisForm, all_described, described
from costing.analyses.own_deaths import needs_own_deaths
from costing.inputs.declarations import Inputs
from costing.methods import find_method
from costing.methods.outcomes import outcome_context, outcome_from_json
from costing.models import Analysis
from costing.runs.pages import analysts, files_of, posted, progress_of, starting_page


def _analysis_of(request: SignedInRequest, pk: int) -> Analysis:
    return get_object_or_404(Analysis.objects.visible_to(request.user).in_brief(), pk=pk)


@analysts
def analyses(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, Analysis.objects.visible_to(request.user).in_brief())
    return render(request, "costing/analyses/analyses.html", {"page": page})


@analysts
def methods(request: SignedInRequest) -> HttpResponse:
    return render(request, "costing/analyses/methods.html", {"methods": all_described()})


@analysts
def new_analysis(request: SignedInRequest, method: str) -> HttpResponse:
    declared = downloads.method_or_404(method)
    form = AnalysisForm(declared, *posted(request))

    def start(given: dict[str, Any]) -> Analysis:
        files, settings = files_of(given["tables"]), form.typed_settings()
        return start_analysis(
            actor=request.user, method=method, files=files, settings=settings, name=given["name"]
        )

    page = "costing/analyses/new.html"
    return starting_page(request, page, form, start, method=described(declared))


@analysts
def template(request: SignedInRequest, method: str) -> HttpResponseBase:
    return downloads.template(downloads.method_or_404(method))


@analysts
def analysis(request: SignedInRequest, pk: int) -> HttpResponse:
    found = _analysis_of(request, pk)
    method, given = find_method(found.method), Inputs(**found.inputs)
    context = {
        "analysis": found,
        "method": method,
        "given": what_was_given(method, given),
        "on_own_deaths": needs_own_deaths(found.method, given),
    }
    if found.outcome:
        outcome = outcome_from_json(found.outcome)
        context |= {"shown": outcome_context(outcome), "outputs": outcome.outputs}
    return render(request, "costing/analyses/analysis.html", context)


@analysts
def progress(request: SignedInRequest, pk: int) -> HttpResponse:
    return progress_of(request, _analysis_of(request, pk))


@analysts
@require_POST
def cancel(request: SignedInRequest, pk: int) -> HttpResponse:
    # One that ended just before the click shows its own outcome.
    with suppress(Conflict):
        cancel_analysis(actor=request.user, analysis=_analysis_of(request, pk))
    return redirect("costing:analysis", pk)


@analysts
def inputs(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return downloads.inputs(_analysis_of(request, pk))


@analysts
def report_html(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return downloads.report_html(_analysis_of(request, pk))


@analysts
def report_workbook(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return downloads.report_workbook(_analysis_of(request, pk))


@analysts
def table_csv(request: SignedInRequest, pk: int, output: str) -> HttpResponseBase:
    return downloads.table_csv(_analysis_of(request, pk), output)
