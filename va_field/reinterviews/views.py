from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.models import Programme
from core.roles import Permission
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from va_field.models import Interview, InterviewState
from va_field.models.deaths import is_no_lead
from va_field.reinterviews.allocation import (
    add_directions,
    assign_reinterview,
    candidates,
    reopen_reinterview,
)
from va_field.reinterviews.stages import STAGES, ReinterviewFilter, standing_of
from va_field.reports.scope import first_interviews_of
from va_field.reports.submissions import MAX_LENGTHS
from va_field.supervision.history import history_of, visits_to


class DirectionsForm(forms.Form):
    directions = forms.CharField(
        max_length=MAX_LENGTHS["address"],
        help_text="A landmark, or the head of the family. The second interviewer reads this, so "
        "say nothing of the illness or the death.",
    )


@requires(Permission.SUPERVISE_FIELDWORK)
@require_safe
def overview(request: SignedInRequest) -> HttpResponse:
    filters = ReinterviewFilter(request.GET, actor=request.user)
    page = page_of(request, filters.interviews())
    able = candidates([each for each in page if each.stage == "unassigned"])
    visits = visits_to(list(page))
    counts = dict(standing_of(request.user).order_by().values_list("stage").annotate(Count("pk")))
    context = {
        "filters": filters,
        "page": page,
        "rows": [(each, STAGES[each.stage], able.get(each.pk), visits[each.pk]) for each in page],
        "counts": [(stage, STAGES[stage], counts[stage]) for stage in STAGES if stage in counts],
        "percent": Programme.current().reinterview_percent,
    }
    return render(request, "va_field/reinterviews/list.html", context)


@requires(Permission.SUPERVISE_FIELDWORK)
def detail(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    interview = get_object_or_404(standing_of(request.user), uuid=uuid)
    if "reopen" in request.POST:
        return _reopen(request, uuid)
    form = DirectionsForm(request.POST or None, initial={"directions": interview.death.address})
    if form.is_valid():
        with refusals_shown_on(form):
            done = add_directions(actor=request.user, interview_id=uuid, **form.cleaned_data)
            messages.success(request, f"The directions are saved. {_whereabouts(done)}")
            return redirect("va_field:reinterviews")
    first = interview.death.interviews.get(is_reinterview=False).current_report
    context = {
        "interview": interview,
        "label": STAGES[interview.stage],
        "form": form,
        "takes_directions": form.is_bound or not first or is_no_lead(first.address),
        "able": [u for u in candidates([interview])[interview.pk] if _may_get(u.pk, interview)],
        # Hidden from a supervisor who holds this re-interview.
        "first": first_interviews_of(request.user).filter(death=interview.death).first(),
        "history": history_of(interview),
    }
    return render(request, "va_field/reinterviews/detail.html", context)


def _may_get(user: int, interview: Interview) -> bool:
    return user != interview.interviewer_id or interview.state == InterviewState.REFUSED


def _reopen(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    username = request.POST.get("interviewer", "")
    try:
        done = reopen_reinterview(actor=request.user, interview_id=uuid, username=username)
    except Refusal as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, f"The re-interview is reopened. {_whereabouts(done)}")
    return redirect("va_field:reinterviews")


def _whereabouts(interview: Interview) -> str:
    holder = interview.interviewer
    return f"It is with {holder}." if holder else "It has no interviewer yet."


@requires(Permission.SUPERVISE_FIELDWORK)
@require_POST
def assign(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    username = request.POST.get("interviewer", "")
    try:
        interview = assign_reinterview(actor=request.user, interview_id=uuid, username=username)
    except Refusal as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, f"The re-interview is assigned to {interview.interviewer}.")
    return redirect("va_field:reinterviews")
