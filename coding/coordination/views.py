"""The coordinator's pages."""

from dataclasses import asdict
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from coding.allocation.offers import release_review
from coding.allocation.physicians import profile_of, update_physician
from coding.coordination import forms
from coding.coordination.agreement import agreement_in
from coding.coordination.backlog import backlog_in
from coding.coordination.history import find_cases, read_history, serve_media
from coding.coordination.kappa import FEW_PAIRS
from coding.coordination.roster import (
    COLUMNS,
    completed_work,
    held_work,
    period_of,
    release_all,
    roster,
    workloads,
)
from coding.coordination.scope import is_blinded
from coding.models import Case
from coding.portal.case_files import read_change
from coding.workflow.cases import changed_cases, reopen_case, settle_change
from coding.workflow.uncodable import set_language
from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.roles import Permission
from core.web.confirmations import confirmation
from core.web.downloads import csv_download
from core.web.figures import current_figures, recent_figures
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from va_field.reports.attachments import serve_attachment

coordinators = requires(Permission.COORDINATE_CODING)


@coordinators
@require_safe
def overview(request: SignedInRequest) -> HttpResponse:
    form = forms.SourceForm(request.GET)
    if not form.is_valid():
        return _page(request, "overview", form=form)
    figures = current_figures(request, lambda: backlog_in(actor=request.user, **form.cleaned_data))
    return _page(request, "overview", form=form, figures=figures, report=figures.value)


@coordinators
@require_safe
def agreement(request: SignedInRequest) -> HttpResponse:
    form = forms.SourceForm(request.GET)
    if not form.is_valid():
        return _page(request, "agreement", form=form)
    figures = recent_figures(request, lambda: agreement_in(actor=request.user, **form.cleaned_data))
    report = figures.value
    page = page_of(request, report["by_cause"] if report else [], size=20)
    return _page(
        request, "agreement", form=form, figures=figures, report=report, page=page, few=FEW_PAIRS
    )


@coordinators
@require_safe
def work(request: SignedInRequest, as_csv: bool = False) -> HttpResponseBase:
    form = forms.WorkForm(request.GET)
    if form.is_valid():
        with refusals_shown_on(form):
            period = period_of(form.cleaned_data["first"], form.cleaned_data["last"])
            source = form.cleaned_data["source"]
            rows = completed_work(actor=request.user, source=source, period=period)
            if as_csv:
                partial = "-partial" if is_blinded(request.user) else ""
                name = f"completed-work-{period.first}-to-{period.last}{partial}.csv"
                return csv_download(name, COLUMNS, ([row[c] for c in COLUMNS] for row in rows))
            form = forms.WorkForm(initial={**asdict(period), "source": source and source.name})
            return _page(request, "work", form=form, period=period, page=page_of(request, rows))
    return _page(request, "work", form=form)


@coordinators
@require_safe
def cases(request: SignedInRequest) -> HttpResponse:
    form, page = forms.CaseSearchForm(request.GET), None
    if form.is_valid():
        with refusals_shown_on(form):
            page = page_of(request, find_cases(actor=request.user, **form.cleaned_data))
    return _page(request, "cases", form=form, page=page)


@coordinators
def case(request: SignedInRequest, case_id: UUID) -> HttpResponse:
    form = forms.ReopenForm(request.POST or None)
    if form.is_valid():
        found = get_object_or_404(find_cases(actor=request.user), uuid=case_id)
        if asking := _ask_before_new_round(request, found, "Reopen the case"):
            return asking
        with refusals_shown_on(form):
            reopen_case(actor=request.user, case_id=case_id, **form.cleaned_data)
            messages.success(request, "The case is reopened and will be coded afresh.")
            return redirect("coding:cases" if is_blinded(request.user) else request.path)
    history = read_history(actor=request.user, case_id=case_id)
    return _page(request, "case", form=form, history=history, case=history.case)


@coordinators
@require_POST
def language(request: SignedInRequest, case_id: UUID) -> HttpResponse:
    given = request.POST.get("language", "").replace("\0", "")[:35]
    changed = set_language(actor=request.user, case_id=case_id, language=given)
    messages.success(request, f"{changed} goes to readers of {changed.language or 'any language'}.")
    return redirect("coding:overview")


@coordinators
@require_safe
def media(request: SignedInRequest, case_id: UUID, sha256: str) -> HttpResponseBase:
    return serve_media(request, actor=request.user, case_id=case_id, sha256=sha256)


@coordinators
@require_safe
def physicians(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, roster(request.user))
    return _page(request, "physicians", page=page, rows=workloads(request.user, list(page)))


@coordinators
def physician(request: SignedInRequest, physician_id: int) -> HttpResponse:
    user = get_object_or_404(roster(request.user), pk=physician_id)
    profile = profile_of(user)
    initial = model_to_dict(profile) | {"languages": ", ".join(profile.languages)}
    form = forms.RosterForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            update_physician(actor=request.user, user=user, **form.cleaned_data)
            messages.success(request, f"The settings of {user} are saved.")
            return redirect("coding:physicians")
    page = page_of(request, held_work(request.user, user))
    return _page(request, "physician", form=form, physician=user, page=page)


@coordinators
@require_POST
def take_back(request: SignedInRequest, physician_id: int) -> HttpResponse:
    form = forms.ReleaseForm(request.POST)
    if not form.is_valid():
        raise Http404
    review_id = form.cleaned_data["review"]
    if asking := _ask_before_taking_back(request, physician_id, review_id):
        return asking
    try:
        if review_id:
            release_review(actor=request.user, review_id=review_id)
        else:
            release_all(actor=request.user, physician_id=physician_id)
        messages.success(request, "The work is taken back and offered to other physicians.")
    except Refusal as refusal:
        messages.error(request, refusal.message)
    if roster(request.user).filter(pk=physician_id).exists():
        return redirect("coding:physician", physician_id)
    return redirect("coding:physicians")


def _ask_before_taking_back(
    request: SignedInRequest, physician_id: int, review_id: UUID | None
) -> HttpResponse | None:
    if not (holder := roster(request.user).filter(pk=physician_id).first()):
        return None
    held = held_work(request.user, holder)
    if review_id:
        review = held.filter(uuid=review_id).first()
        what = f"case {review.case.reference}" if review else "this review"
    elif is_blinded(request.user):
        what = "everything"
    else:
        count = held.count()
        what = f"{count:,} review{pluralize(count)}"
    return confirmation(
        request,
        question=f"Take {what} back from {holder}?",
        consequences=[
            "The work is offered to other physicians at once.",
            "What they have drafted and not submitted is lost.",
        ],
        button="Take back",
        back=reverse("coding:physician", args=[physician_id]),
    )


@coordinators
@require_safe
def changes(request: SignedInRequest) -> HttpResponse:
    return _page(request, "changes", page=page_of(request, changed_cases(request.user)))


@coordinators
def change(request: SignedInRequest, case_id: UUID) -> HttpResponse:
    form = forms.ChangeForm(request.POST or None)
    if form.is_valid():
        version, recode = form.cleaned_data["version"], form.cleaned_data["choice"] == "recode"
        found = get_object_or_404(changed_cases(request.user), uuid=case_id)
        if recode and (asking := _ask_before_new_round(request, found, "Code it afresh")):
            return asking
        with refusals_shown_on(form):
            case = settle_change(
                actor=request.user, case_id=case_id, version=version, recode=recode
            )
            result = "will be coded afresh" if recode else "keeps its coding"
            messages.success(request, f"{case} {result}.")
            return redirect("coding:changes")
    versions = read_change(actor=request.user, case_id=case_id)
    return _page(request, "change", change=versions, form=form)


@coordinators
@require_safe
def change_media(request: SignedInRequest, case_id: UUID, sha256: str) -> HttpResponseBase:
    case = get_object_or_404(changed_cases(request.user), uuid=case_id)
    return serve_attachment(request, actor=request.user, interview=case.interview, sha256=sha256)


def _ask_before_new_round(request: SignedInRequest, case: Case, button: str) -> HttpResponse | None:
    return confirmation(
        request,
        question=f"Have case {case.reference} coded afresh?",
        consequences=[
            "Two physicians must code it again, and any review in hand ends. The death counts as "
            "not yet coded until the case is final again.",
            "Earlier reviews and decisions remain on record, but cannot be put back in force.",
        ],
        button=button,
        back=request.path,
    )


def _page(request: SignedInRequest, name: str, **context: Any) -> HttpResponse:
    context["blinded"] = is_blinded(request.user)
    return render(request, f"coding/coordination/{name}.html", context)
