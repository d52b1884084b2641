from contextlib import suppress

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from core.access import SignedInRequest
from core.errors import Conflict, Refusal
from core.web.pagination import page_of
from costing.analyses import documents
from costing.analyses.actions import cancel_analysis, start_analysis
from costing.analyses.descriptions import all_described, described
from costing.analyses.documents import what_was_given
from costing.analyses.forms import AnalysisForm
from costing.analyses.own_deaths import needs_own_deaths
from costing.methods import find_method
from costing.methods.outcomes import inputs_from_json, outcome_context, outcome_from_json
from costing.models import Analysis
from costing.studies.actions import files_of, problems_in
from costing.studies.views import analysts, posted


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
    declared = documents.method_or_404(method)
    form = AnalysisForm(declared, *posted(request))
    problems = []
    if form.is_valid():
        try:
            started = start_analysis(
                actor=request.user,
                method=method,
                files=files_of(form.cleaned_data["tables"]),
                settings=form.typed_settings(),
                name=form.cleaned_data["name"],
            )
            return redirect("costing:analysis", started.pk)
        except Refusal as refusal:
            problems = problems_in(refusal)
    context = {"method": described(declared), "form": form, "problems": problems}
    return render(request, "costing/analyses/new.html", context)


@analysts
def template(request: SignedInRequest, method: str) -> HttpResponseBase:
    return documents.template(documents.method_or_404(method))


@analysts
def analysis(request: SignedInRequest, pk: int) -> HttpResponse:
    found = _analysis_of(request, pk)
    method, given = find_method(found.method), inputs_from_json(found.inputs)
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
    found = _analysis_of(request, pk)
    if found.job.finished:
        return HttpResponseClientRefresh()
    return render(request, "costing/studies/progress.html", {"job": found.job, "url": request.path})


@analysts
@require_POST
def cancel(request: SignedInRequest, pk: int) -> HttpResponse:
    # One that ended just before the click shows its own outcome.
    with suppress(Conflict):
        cancel_analysis(actor=request.user, analysis=_analysis_of(request, pk))
    return redirect("costing:analysis", pk)


@analysts
def inputs(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return documents.inputs(_analysis_of(request, pk))


@analysts
def report_html(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return documents.report_html(_analysis_of(request, pk))


@analysts
def report_workbook(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return documents.report_workbook(_analysis_of(request, pk))


@analysts
def table_csv(request: SignedInRequest, pk: int, output: str) -> HttpResponseBase:
    return documents.table_csv(_analysis_of(request, pk), output)
