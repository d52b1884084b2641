from contextlib import suppress
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from core.access import SignedInRequest
from core.errors import Conflict
from core.web.pagination import page_of
from costing.models import Study, StudyRun
from costing.report.method import input_tables
from costing.report.pages import results_context
from costing.runs.pages import analysts, files_of, posted, progress_of, starting_page
from costing.studies import comparison, downloads
from costing.studies.actions import cancel_run, copy_study, create_study, start_run
from costing.studies.forms import CompareForm, CopyForm, StudyForm
from costing.studies.newer_deaths import newer_deaths


def _run_of(request: SignedInRequest, pk: int, *deferred: str) -> StudyRun:
    runs = StudyRun.objects.visible_to(request.user).defer(*deferred)
    return get_object_or_404(runs, pk=pk)


def _study_of(request: SignedInRequest, pk: int) -> Study:
    return get_object_or_404(Study.objects.visible_to(request.user), pk=pk)


@analysts
def studies(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, Study.objects.visible_to(request.user).with_runs())
    return render(request, "costing/studies/studies.html", {"page": page})


@analysts
def new_study(request: SignedInRequest) -> HttpResponse:
    def start(choices: dict[str, Any]) -> StudyRun:
        files = files_of(choices.pop("study_files"))
        return create_study(actor=request.user, files=files, **choices)

    form = StudyForm(request.user, *posted(request))
    return starting_page(request, "costing/studies/new_study.html", form, start)


@analysts
def copy(request: SignedInRequest, pk: int) -> HttpResponse:
    study = _study_of(request, pk)
    form = CopyForm(request.user, study, *posted(request))

    def start(given: dict[str, Any]) -> StudyRun:
        return copy_study(
            actor=request.user,
            study=study,
            settings=form.changed_settings(),
            files=files_of(given["study_files"]),
            remove=given["remove"],
        )

    return starting_page(request, "costing/studies/copy.html", form, start, study=study)


@analysts
def compare(request: SignedInRequest) -> HttpResponse:
    form = CompareForm(request.user, request.GET)
    runs = [form.cleaned_data[side] for side in ("first", "second")] if form.is_valid() else []
    found = comparison.compare(*runs) if runs and all(runs) else None
    settings = comparison.settings_shown(*runs) if found else []
    context = {"form": form, "runs": runs, "found": found, "settings": settings}
    return render(request, "costing/studies/compare.html", context)


@analysts
def example(request: SignedInRequest) -> HttpResponseBase:
    return downloads.example_zip(request.user)


@analysts
def template(request: SignedInRequest) -> HttpResponseBase:
    return downloads.template()


@analysts
def inputs(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return downloads.study_inputs(_study_of(request, pk))


@analysts
@require_POST
def run_again(request: SignedInRequest, pk: int) -> HttpResponse:
    return redirect("costing:run", start_run(actor=request.user, study=_study_of(request, pk)).pk)


@analysts
@require_POST
def cancel(request: SignedInRequest, pk: int) -> HttpResponse:
    # A run that ended just before the click shows its own outcome.
    with suppress(Conflict):
        cancel_run(actor=request.user, run=_run_of(request, pk, "inputs", "result"))
    return redirect("costing:run", pk)


@analysts
def run(request: SignedInRequest, pk: int) -> HttpResponse:
    run = _run_of(request, pk)
    context = {
        "run": run,
        "study": Study.objects.with_runs().get(pk=run.study_id),
        "settings": run.inputs["settings"],
        "input_tables": input_tables(run.inputs),
    }
    if run.result:
        context |= {"result": run.result, **results_context(run.result)}
    return render(request, "costing/studies/run.html", context)


@analysts
def newer(request: SignedInRequest, pk: int) -> HttpResponse:
    run = _run_of(request, pk, "result")
    context = {"run": run, "newer": newer_deaths(actor=request.user, run=run)}
    return render(request, "costing/studies/newer_deaths.html", context)


@analysts
def progress(request: SignedInRequest, pk: int) -> HttpResponse:
    return progress_of(request, _run_of(request, pk, "inputs", "result"))


@analysts
def results_csv(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return downloads.results_csv(_run_of(request, pk, "inputs"))


@analysts
def report_html(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return downloads.report_html(_run_of(request, pk))


@analysts
def report_workbook(request: SignedInRequest, pk: int) -> HttpResponseBase:
    return downloads.report_workbook(_run_of(request, pk))
