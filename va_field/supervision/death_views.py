"""The pages about one death: registering it, editing it, and a family that agrees after all."""

from dataclasses import replace
from typing import Any
from uuid import NAMESPACE_OID, UUID, uuid4, uuid5

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import get_text_list

from core.access import SignedInRequest, requires
from core.models import DEFAULT_SOURCE, Area, User
from core.sources import find_source
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from va_field.models import Interview, InterviewState
from va_field.models.deaths import read_months
from va_field.reports.refused_interviews import count_as, refusals_of
from va_field.reports.scope import SUPERVISE, first_interviews_of
from va_field.reports.submissions import Particulars
from va_field.supervision.duplicate_scan import record_of
from va_field.supervision.duplicates import join_refusal, pairs_to_decide
from va_field.supervision.edits import FACTS, Edited, differences, edit_death, reopen_refusal
from va_field.supervision.forms import DeathFilter, DeathForm, EditForm, LaterReportForm
from va_field.supervision.history import history_of
from va_field.supervision.registration import checked, register_death
from va_field.supervision.similarity import same_household

LAST_REGISTERED = "last_registered"


@requires(SUPERVISE)
def register(request: SignedInRequest) -> HttpResponse:
    """A form keeps its id through Back and reload, so what it has registered can be found."""
    try:
        form_id = UUID(request.GET.get("form", ""))
    except ValueError:
        form_id = uuid4()
    form = DeathForm(request.POST or None, initial={"id": form_id}, actor=request.user)
    in_doubt = None
    if form.is_valid():
        with refusals_shown_on(form):
            given = checked(request.user, Particulars(**form.cleaned_data))
            if not (in_doubt := _register_unless_in_doubt(request, given)):
                return redirect("va_field:deaths")
    context = {
        "form": form,
        "in_doubt": in_doubt,
        "sent_before": not form.is_bound and _registered_with(request.user, str(form_id))[0],
    }
    return render(request, "va_field/supervision/register.html", context)


def _register_unless_in_doubt(request: SignedInRequest, given: Particulars) -> Interview | None:
    """Returns the registration that this may be a correction of, if the supervisor must say."""
    earlier, free_id = _registered_with(request.user, given.id)
    said = {name: getattr(given, name) for name in FACTS}
    if given.interviewer:
        said["interviewer"] = given.interviewer
    for each in earlier:
        if not differences(each.death, said) and given.interviewer in (None, each.interviewer):
            messages.success(request, "The death is registered.")
            return None
    in_doubt = earlier[-1] if earlier else _just_registered(request, given)
    answer = request.POST.get("answer")
    if in_doubt and answer == str(in_doubt.uuid):
        _tell(request, edit_death(actor=request.user, interview=in_doubt, changes=said))
    elif in_doubt and answer != "another":
        return in_doubt
    else:
        done = register_death(actor=request.user, particulars=replace(given, id=free_id))
        request.session[LAST_REGISTERED] = done.interview.pk
        messages.success(request, "The death is registered.")
    return None


def _registered_with(actor: User, form_id: str) -> tuple[list[Interview], str]:
    """What one form has registered, and the id for its next death.

    Each id follows from the last, so sending "another death" twice stores it once.
    """
    own = first_interviews_of(actor).filter(death__source=find_source(DEFAULT_SOURCE))
    found = []
    while interview := own.filter(death__external_id=form_id).first():
        found.append(interview)
        form_id = str(uuid5(NAMESPACE_OID, form_id))
    return found, form_id


def _just_registered(request: SignedInRequest, given: Particulars) -> Interview | None:
    """For a browser that came back to the form with a new id."""
    last = (
        first_interviews_of(request.user).filter(pk=request.session.get(LAST_REGISTERED, 0)).first()
    )
    return last if last and same_household(record_of(last.death), record_of(given)) else None


@requires(SUPERVISE)
def edit(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    interview = get_object_or_404(first_interviews_of(request.user), uuid=uuid)
    form = EditForm(request.POST or None, actor=request.user, interview=interview, reopening=False)
    if form.is_valid():
        with refusals_shown_on(form):
            edited = edit_death(actor=request.user, interview=interview, changes=form.cleaned_data)
            _tell(request, edited)
            return redirect("va_field:deaths")
    return render(request, "va_field/supervision/edit.html", _about(interview) | {"form": form})


def _tell(request: SignedInRequest, edited: Edited) -> None:
    def in_words(names: list[str]) -> str:
        return get_text_list([name.replace("_", " ") for name in names], "and")

    if edited.changed:
        messages.success(request, f"Corrected the {in_words(edited.changed)}.")
    if edited.kept_from_report:
        placing = " To move the death, use Import, Placing." * ("area" in edited.kept_from_report)
        messages.warning(
            request,
            f"The report's {in_words(edited.kept_from_report)} still stands. To change what a "
            f"report says, return it to its interviewer.{placing}",
        )
    elif not edited.changed:
        messages.success(request, "Nothing was changed.")


@requires(SUPERVISE)
def reopen(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    interview = get_object_or_404(first_interviews_of(request.user), uuid=uuid)
    if request.method == "POST" and interview.state != InterviewState.REFUSED:
        messages.info(request, "This interview is already reopened.")
        return redirect("va_field:deaths")
    form = EditForm(request.POST or None, actor=request.user, interview=interview, reopening=True)
    if form.is_valid():
        with refusals_shown_on(form):
            done = reopen_refusal(
                actor=request.user, interview=interview, changes=form.cleaned_data
            )
            holder = f"assigned to {done.interviewer}" if done.interviewer else "unassigned"
            messages.success(request, f"The interview is reopened, and {holder}.")
            return redirect("va_field:deaths")
    death = interview.death
    pair = pairs_to_decide(request.user).filter(Q(earlier=death) | Q(later=death)).first()
    context = _about(interview) | {"form": form, "pair": pair}
    return render(request, "va_field/supervision/reopen.html", context)


def _about(interview: Interview) -> dict[str, Any]:
    return {"interview": interview, "death": interview.death, "history": history_of(interview)}


@requires(SUPERVISE)
def agreed_later(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    refused = get_object_or_404(first_interviews_of(request.user), uuid=uuid)
    form = LaterReportForm(request.POST or None, actor=request.user)
    if form.is_valid():
        with refusals_shown_on(form):
            death = form.cleaned_data["interview"].death
            pair = join_refusal(actor=request.user, refused=refused, death=death)
            messages.success(request, "The two records now count as one death.")
            return redirect("va_field:duplicate", pair.pk)
    context = _choices(request, refused.death.source_id, refused.death.area, refused.pk) | _about(
        refused
    )
    return render(request, "va_field/supervision/agreed_later.html", context | {"form": form})


@requires(SUPERVISE)
def who_agreed_later(request: SignedInRequest, pk: int) -> HttpResponse:
    refusal = get_object_or_404(refusals_of(request.user), pk=pk)
    if "undo" in request.POST:
        count_as(actor=request.user, refusal=refusal, death=None)
        messages.success(request, "The refusal is counted on its own again.")
        return redirect(request.path)
    form = LaterReportForm(request.POST or None, actor=request.user)
    if form.is_valid():
        with refusals_shown_on(form):
            count_as(
                actor=request.user, refusal=refusal, death=form.cleaned_data["interview"].death
            )
            return redirect(request.path)
    context = _choices(request, refusal.source_id, refusal.area) | {
        "form": form,
        "refusal": refusal,
        # It may lie in another supervisor's area.
        "counted_as": first_interviews_of(request.user).filter(death=refusal.counted_as_id).first(),
    }
    return render(request, "va_field/supervision/agreed_later.html", context)


def _choices(
    request: SignedInRequest, source: int, area: Area | None, besides: int = 0
) -> dict[str, Any]:
    """The deaths that may stand for a refusal. Those of its own area are shown at first."""
    asked = request.GET.copy()
    asked.setdefault("area", area.code if area else "")
    filters = DeathFilter(asked, actor=request.user)
    found = filters.interviews().filter(death__source=source).exclude(pk=besides)
    del filters.fields["stage"]
    page = page_of(request, found, 20)
    read_months(each.death for each in page)
    return {"filters": filters, "page": page}
