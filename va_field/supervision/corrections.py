"""A supervisor's corrections: striking out a death, or returning a report. Nothing is deleted."""

from django.db import transaction

from core.access import require_in
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import User
from core.roles import Permission
from va_field.models import Death, Interview, InterviewState, Report, ReportEvent, Strike
from va_field.reports.attention import after_restoring, after_striking
from va_field.reports.holders import hand_to
from va_field.reports.scope import SUPERVISE
from va_field.reports.visits import let_stand
from va_field.signals import report_recalled
from va_field.supervision.assignment import check_blind, check_consent, check_covers
from va_field.supervision.duplicate_scan import take_turn

MAX_REASON = 2000
MAX_COMMENT = 2000
Kind = ReportEvent.Kind


@transaction.atomic
def strike_out(*, actor: User, death: Death, reason: str) -> None:
    death, reason = _as_it_stands(actor, death), reason.strip()
    if not 0 < len(reason) <= MAX_REASON or "\0" in reason:
        raise Refusal(
            "Give a reason, in up to {limit:,} characters of text.",
            code="bad_strike_reason",
            field="reason",
            limit=MAX_REASON,
        )
    if death.struck_at:
        return
    if death.duplicate_of_id:
        raise Conflict(
            "This record is a duplicate, so it is already not counted.", code="strike_of_duplicate"
        )
    if death.duplicates.exists():
        raise Conflict(
            "Another record was decided to be the same death, and would stay uncounted too. Undo "
            "that under Duplicates, then strike out each record that is false.",
            code="strike_with_duplicates",
        )
    strike = Strike.objects.create(death=death, by=actor, reason=reason)
    death.struck_at = strike.created_at
    death.save(update_fields=["struck_at"])
    after_striking(death)
    audit(actor, "death.struck_out", death, strike=strike.pk)


@transaction.atomic
def restore(*, actor: User, death: Death) -> None:
    death = _as_it_stands(actor, death)
    if death.struck_at:
        death.struck_at = None
        death.save(update_fields=["struck_at"])
        after_restoring(death)
        audit(actor, "death.restored", death)


def _as_it_stands(actor: User, death: Death) -> Death:
    # In turn with decisions on duplicates, which must never join a struck record.
    take_turn()
    death = Death.objects.select_for_update(no_key=True).get(pk=death.pk)
    require_in(actor, SUPERVISE, death.area)
    return death


@transaction.atomic
def return_report(*, actor: User, interview: Interview, comment: str) -> None:
    """Put a report back on its interviewer's worklist. It stands until they send another."""
    interview = Interview.objects.select_for_update().get(pk=interview.pk)
    death, interviewer, comment = interview.death, interview.interviewer, comment.strip()
    require_in(actor, Permission.SUPERVISE_FIELDWORK, death.area)
    if not 0 < len(comment) <= MAX_COMMENT or "\0" in comment:
        raise Refusal(
            "Say what to correct, in up to {limit:,} characters of text.",
            code="bad_return_comment",
            field="comment",
            limit=MAX_COMMENT,
        )
    if death.erased:
        raise Conflict(
            "This death's details are erased, so there is nothing to correct.",
            code="return_of_erased",
        )
    if not interview.current_report:
        raise Conflict(
            "This interview has no report to return. Wait until it is sent.",
            code="return_without_report",
        )
    if death.struck_at:
        raise Conflict("This death is struck out. Restore it first.", code="return_of_struck")
    if death.duplicate_of_id:
        raise Conflict(
            "This death is a duplicate. Return the report of the record that counts.",
            code="return_of_duplicate",
        )
    check_consent([interview])
    if not (interviewer and interviewer.can_in(Permission.SUBMIT_REPORTS, death.area)):
        raise Conflict(
            "Its interviewer has no access in this area, so could not correct it. Ask your "
            "administrator to give them access.",
            code="interviewer_lost_access",
        )
    if (interview.state, interview.return_comment) == (InterviewState.RETURNED, comment):
        return
    interview.state, interview.return_comment = InterviewState.RETURNED, comment
    interview.save(update_fields=["state", "return_comment"])
    _record(actor, interview.current_report, Kind.RETURNED, to=interviewer, comment=comment)


@transaction.atomic
def recall_report(*, actor: User, interview: Interview) -> None:
    """Take a returned report off the worklist. It stands as it is."""
    interview, report = _returned(actor, interview)
    let_stand(interview)
    report_recalled.send(Interview, actor=actor, interview=interview)
    _record(actor, report, Kind.RECALLED)


@transaction.atomic
def reassign_report(*, actor: User, interview: Interview, interviewer: User) -> None:
    """Give a returned report to someone else, whose correction will replace it."""
    interview, report = _returned(actor, interview)
    if interview.interviewer_id == interviewer.pk:
        return
    if not interview.death.counted:
        raise Conflict(
            "This death is struck out or is a duplicate, so it is on nobody's list. Recall the "
            "report instead.",
            code="reassignment_of_uncounted",
        )
    check_consent([interview])
    check_covers(interviewer, interview.death.area)
    check_blind([interview], interviewer)
    hand_to(interview, interviewer)
    _record(actor, report, Kind.REASSIGNED, to=interviewer)


def _returned(actor: User, interview: Interview) -> tuple[Interview, Report]:
    interview = Interview.objects.select_for_update().get(pk=interview.pk)
    require_in(actor, SUPERVISE, interview.death.area)
    if interview.state != InterviewState.RETURNED or not interview.current_report:
        raise Conflict(
            "This report is not waiting for a correction. It may have been corrected or recalled "
            "meanwhile.",
            code="report_not_returned",
        )
    return interview, interview.current_report


def _record(
    actor: User, report: Report, kind: str, *, to: User | None = None, comment: str = ""
) -> None:
    report.events.create(kind=kind, by=actor, to=to, comment=comment)
    audit(actor, f"report.{kind}", report)
