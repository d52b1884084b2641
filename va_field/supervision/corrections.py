"""A supervisor's corrections: striking out a death, or returning a report. Nothing is deleted."""

from django.db import transaction

from core.access import require_in
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import User
from core.roles import Permission
from va_field.models import Death, Interview, InterviewState, Strike
from va_field.reports.attention import after_restoring, after_striking
from va_field.reports.scope import SUPERVISE
from va_field.supervision.duplicate_scan import take_turn

MAX_REASON = 2000
MAX_COMMENT = 2000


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
    if not (interviewer and interviewer.can_in(Permission.SUBMIT_REPORTS, death.area)):
        raise Conflict(
            "Its interviewer has no access in this area, so could not correct it. Ask your "
            "administrator to give them access.",
            code="interviewer_lost_access",
        )
    interview.state, interview.return_comment = InterviewState.RETURNED, comment
    interview.save(update_fields=["state", "return_comment"])
    audit(actor, "report.returned", interview.current_report)
