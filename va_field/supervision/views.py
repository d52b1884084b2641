from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.utils.formats import date_format
from django.views.decorators.http import require_POST

from core.access import SignedInRequest, requires
from core.audit import audit
from core.errors import Refusal
from core.uploads.limits import read_unstored
from core.uploads.pages import table_report
from core.uploads.workflow import date_order_asked
from core.web.figures import recent_figures
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from va_field.models import Death, Interview, InterviewState, Report, is_counted
from va_field.models.deaths import not_to_visit, read_months
from va_field.reports.accounts import accounts_to_decide
from va_field.reports.refused_interviews import COUNTED_ALONE, refusals_of
from va_field.reports.scope import (
    SUPERVISE,
    first_interviews_of,
    pairs_of,
    reports_visible_to,
    supervised,
    supervised_areas,
)
from va_field.reports.withdrawals import withdrawals_to_decide
from va_field.supervision import duplicates
from va_field.supervision.assignment import (
    MAX_AT_ONCE,
    UNFINDABLE,
    assign_interviews,
    reinterviews_to_do,
    unassigned_reinterviews,
)
from va_field.supervision.corrections import restore, return_report, strike_out
from va_field.supervision.duplicate_scan import scan
from va_field.supervision.duplicates import pairs_to_decide
from va_field.supervision.forms import AssignForm, DeathFilter, ListForm, StrikeForm
from va_field.supervision.history import Visits, visits_to
from va_field.supervision.progress import STAGES, progress_of
from va_field.supervision.registration import import_death_list


@requires(SUPERVISE)
def progress(request: SignedInRequest) -> HttpResponse:
    code = request.GET.get("area", "").replace("\0", "")
    area = get_object_or_404(supervised_areas(request.user), code=code) if code else None
    figures = recent_figures(request, lambda: progress_of(request.user, area))
    context = {
        "area": area,
        "figures": figures,
        "progress": figures.value,
        "page": page_of(request, figures.value.by_interviewer if figures.value else [], 100),
        "duplicates": pairs_to_decide(request.user).count(),
        "withdrawals": withdrawals_to_decide(request.user).count(),
        "accounts_waiting": accounts_to_decide(request.user).count(),
        "reinterviews": unassigned_reinterviews(request.user).exclude(UNFINDABLE).count(),
        "without_directions": reinterviews_to_do(request.user).filter(UNFINDABLE).count(),
    }
    return render(request, "va_field/supervision/progress.html", context)


@requires(SUPERVISE)
def deaths(request: SignedInRequest) -> HttpResponse:
    filters = DeathFilter(request.GET, actor=request.user)
    interviews = filters.interviews()
    unassigned = interviews.filter(STAGES["unassigned"], is_counted("death__"))
    unassigned = unassigned.exclude(death__in=not_to_visit())
    form = AssignForm(request.POST or None, actor=request.user)
    if form.is_valid():
        with refusals_shown_on(form):
            chosen, person = form.cleaned_data["interviews"], form.cleaned_data["interviewer"]
            if "all_unassigned" in request.POST:
                chosen = unassigned[: MAX_AT_ONCE + 1]
            if not chosen:
                raise Refusal(
                    "There is nothing to assign. Tick the deaths first.", code="nothing_to_assign"
                )
            n = assign_interviews(actor=request.user, interviews=list(chosen), interviewer=person)
            messages.success(request, f"Assigned {n:,} death{pluralize(n)} to {person}.")
            return redirect(request.get_full_path())
    page = page_of(request, interviews)
    read_months(each.death for each in page)
    visits = visits_to(list(page))
    to_choose = set(accounts_to_decide(request.user).values_list("pk", flat=True))
    reports = Report.objects.filter(interview__in=list(page))
    context = {
        "filters": filters,
        "form": form,
        "page": page,
        "rows": [(interview, visits[interview.pk]) for interview in page],
        "reported": set(reports.values_list("interview", flat=True)),
        "accounts_waiting": len(to_choose),
        "to_choose": to_choose,
        "withdrawn": set(not_to_visit()),
        "ticked": request.POST.getlist("interviews"),
        "unassigned": unassigned.count(),
    }
    return render(request, "va_field/supervision/deaths.html", context)


@requires(SUPERVISE)
def import_list(request: SignedInRequest) -> HttpResponse:
    form = ListForm(request.POST, request.FILES) if request.method == "POST" else ListForm()
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        with refusals_shown_on(form), date_order_asked():
            done = import_death_list(
                actor=request.user,
                file=read_unstored(form.cleaned_data["file"]),
                date_order=form.cleaned_data["date_order"] or None,
            )
            context |= {"done": done, "report": table_report(done.table)}
    return render(request, "va_field/supervision/import.html", context)


@requires(SUPERVISE)
def strike(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    death = get_object_or_404(first_interviews_of(request.user), uuid=uuid).death
    if "restore" in request.POST:
        restore(actor=request.user, death=death)
        messages.success(request, "The death is restored.")
        return redirect(request.path)
    form = StrikeForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            strike_out(actor=request.user, death=death, reason=form.cleaned_data["reason"])
            return redirect(request.path)
    strikes = death.strikes.select_related("by").order_by("-pk")
    context = {"death": death, "form": form, "strikes": strikes}
    return render(request, "va_field/supervision/strike.html", context)


@requires(SUPERVISE)
@require_POST
def send_back(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    reports = reports_visible_to(request.user).filter(
        supervised(request.user, "interview__death__")
    )
    interview = get_object_or_404(reports, interview__uuid=uuid).interview
    comment = request.POST.get("comment", "")
    try:
        return_report(actor=request.user, interview=interview, comment=comment)
    except Refusal as refusal:
        context = {"interview": interview, "comment": comment, "error": refusal.message}
        return render(request, "va_field/supervision/return.html", context)
    messages.success(request, f"The report is returned to {interview.interviewer}.")
    return redirect("va_field:report", uuid)


@requires(SUPERVISE)
def pair_list(request: SignedInRequest) -> HttpResponse:
    decided = "decided" in request.GET
    behind = not decided and scan(duplicates.SCANNED_ON_OPENING)
    pairs = duplicates.pairs_decided if decided else duplicates.pairs_to_decide
    page = page_of(request, pairs(request.user))
    read_months(death for pair in page for death in (pair.earlier, pair.later))
    context = {"page": page, "decided": decided, "behind": behind}
    context["who_refusals"] = refusals_of(request.user).filter(COUNTED_ALONE).exists()
    return render(request, "va_field/supervision/duplicates.html", context)


@requires(SUPERVISE)
def pair_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    pair = get_object_or_404(pairs_of(request.user), pk=pk)
    if request.method == "POST":
        try:
            if "undo" in request.POST:
                duplicates.undo(actor=request.user, pair=pair)
                messages.success(request, "The decision is undone.")
                return redirect(request.path)
            decision = request.POST.get("decision", "")
            pair = duplicates.decide(actor=request.user, pair=pair, decision=decision)
            messages.success(request, f"Decided: {pair.get_decision_display().lower()}.")
            return redirect("va_field:duplicates")
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return redirect(request.path)
    sides = [death.interviews.get(is_reinterview=False) for death in (pair.earlier, pair.later)]
    for report in filter(None, (side.current_report for side in sides)):
        audit(request.user, "narrative.read", report)
    visits = visits_to(sides)
    earlier, later = (_facts(side.death, side, visits[side.pk]) for side in sides)
    rows = [(label, earlier[label], later[label]) for label in earlier]
    context = {"pair": pair, "rows": rows, "sides": sides}
    context["refused"] = any(side.state == InterviewState.REFUSED for side in sides)
    return render(request, "va_field/supervision/pair.html", context)


def _facts(death: Death, interview: Interview, visits: Visits) -> dict[str, str]:
    report = interview.current_report
    day = report.interviewed_on if report else visits.refused_on
    return {
        "Name": death.name,
        "Sex": death.get_sex_display(),
        "Age": death.age_text,
        "Died": death.date_text,
        "Area": str(death.area or ""),
        "Address": death.address,
        "Interviewer": str(interview.interviewer or ""),
        "Interview": interview.get_state_display(),
        "Visited": date_format(day, "j M Y") if day else "",
    }
