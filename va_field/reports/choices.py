"""A supervisor's choice between accounts of one death, and on a refusal that came beside them."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import transaction
from django.shortcuts import get_object_or_404

from core.access import require_in
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import User
from va_field.models import Interview, InterviewState, Placement, Report, ReportEvent, Visit
from va_field.reports.accounts import Refused, standing_of
from va_field.reports.holders import hand_to
from va_field.reports.removed_files import settle_files
from va_field.reports.scope import SUPERVISE
from va_field.reports.submissions import Particulars
from va_field.reports.versions import settle_facts
from va_field.reports.visits import close_as_refused
from va_field.reports.withdrawals import note_withdrawal
from va_field.signals import coded_version_wanted, report_stored

DECISIONS = GO_ON, CLOSE, WITHDRAWAL = "go_on", "close", "withdrawal"


@dataclass(frozen=True)
class Coding:
    """`version` is the one that physicians have begun on. It is None until one of them does."""

    version: int | None = None
    begun: bool = False
    final: bool = False


def coding_of(interview: Interview) -> Coding:
    answers: list[tuple[Any, Any]] = coded_version_wanted.send(Interview, interview=interview)
    return answers[0][1] if answers else Coding()


def lock_interview(actor: User, interview: Interview) -> Interview:
    """As it now stands, for a supervisor of its area."""
    interview = Interview.objects.select_for_update().get(pk=interview.pk)
    require_in(actor, SUPERVISE, interview.death.area)
    if interview.death.erased:
        raise Conflict(
            "This death's details are erased, so there is nothing to choose.",
            code="choice_after_erasure",
        )
    return interview


@transaction.atomic
def choose_version(*, actor: User, interview: Interview, version: int, latest_version: int) -> None:
    """Make a version current, or keep it so. `latest_version` is the highest that the actor saw."""
    interview = lock_interview(actor, interview)
    versions = {report.version: report for report in interview.reports.all()}
    if version not in versions:
        raise Refusal(
            "This report has no version {version}. Choose one of those listed.",
            code="unknown_report_version",
            field="version",
            version=version,
        )
    if latest_version != max(versions):
        raise Conflict(
            "Version {version} has arrived meanwhile. Read it, then choose.",
            code="version_arrived_meanwhile",
            version=max(versions),
        )
    chosen = versions[version]
    waited = interview.reports.filter(undecided=True).update(undecided=False)
    if chosen.is_current and not waited:
        return
    if not chosen.is_current:
        _make_current(actor, interview, chosen)
    ReportEvent.objects.create(report=chosen, kind=ReportEvent.Kind.CHOSEN, by=actor)
    audit(actor, "report.chosen", chosen, version=version)


def _make_current(actor: User, interview: Interview, report: Report) -> None:
    interview.reports.update(is_current=False)
    report.is_current = True
    if not interview.is_reinterview and Placement.objects.filter(death=interview.death).exists():
        # A match or a placing moves only the version that is current at the time.
        report.area = interview.death.area
    report.save(update_fields=["is_current", "area"])
    if report.author:
        hand_to(interview, report.author)
    # A return asked for the correction of a version that no longer counts.
    interview.state = InterviewState.DONE
    interview.save(update_fields=["state"])
    if not interview.is_reinterview:
        settle_facts(interview.death, _particulars_of(report).facts())
    settle_files(actor=actor, current=report)
    report_stored.send(Report, actor=actor, reports=[report])


def _particulars_of(report: Report) -> Particulars:
    latitude, longitude = report.latitude, report.longitude
    same = ("sex", "age", "date_of_death", "year", "stillbirth", "area", "name", "address")
    return Particulars(
        id=report.interview.death.external_id,
        gps=None if latitude is None or longitude is None else (latitude, longitude),
        **{name: getattr(report, name) for name in same},
    )


@transaction.atomic
def decide_refusal(*, actor: User, interview: Interview, refusal: UUID, decision: str) -> None:
    """Go on as before, close an interview that is still to do, or note a withdrawal of consent."""
    interview = lock_interview(actor, interview)
    refusals = interview.visits.filter(outcome=Visit.Outcome.REFUSED)
    visit = get_object_or_404(refusals, submission_id=refusal)
    versions = list(interview.reports.defer("answers", "narrative"))
    if decision not in DECISIONS:
        raise Refusal(
            "Choose go_on, close or withdrawal.", code="unknown_refusal_decision", field="decision"
        )
    if decision == CLOSE:
        if versions:
            raise Conflict(
                "This interview has a report now. Read it, then choose.",
                code="closing_of_reported",
            )
        close_as_refused(interview)
        if visit.interviewer:
            hand_to(interview, visit.interviewer)
    elif decision == WITHDRAWAL:
        if not Refused(visit, standing_of(visit, versions)).may_be_withdrawal:
            raise Conflict(
                "This refusal did not follow another interviewer's interview. If the family has "
                "withdrawn consent since, erase the details from the list of deaths.",
                code="refusal_is_no_withdrawal",
            )
        note_withdrawal(actor=actor, death=interview.death)
    refusals.filter(pk=visit.pk).update(undecided=False)
    audit(actor, "refusal.decided", visit, decision=decision)
