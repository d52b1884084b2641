"""What comes back from a household: a report, a refusal, or nobody home."""

from dataclasses import replace
from uuid import UUID

from django.db import transaction

from core.access import require
from core.audit import audit
from core.errors import Conflict
from core.models import DEFAULT_SOURCE, User
from core.roles import Permission
from core.sources import find_source
from va_field.models import Death, Interview, InterviewState, Visit
from va_field.reports.actions import working_area
from va_field.reports.submissions import Particulars, Submission
from va_field.reports.versions import add_versions, columns, settle_facts
from va_field.reports.withdrawals import note_withdrawal

CONSENTED = "consented"
PERSONAL = ("name", "address", "latitude", "longitude")


@transaction.atomic
def record_visit(
    *, actor: User, interview_id: UUID, outcome: str, submission: Submission
) -> Interview:
    """Store it against the actor's interview; an id that is new here is a new death."""
    require(actor, Permission.SUBMIT_REPORTS)
    known = Interview.objects.filter(uuid=interview_id).select_related("death")
    if interview := known.select_for_update().first():
        _claim(actor, interview, outcome)
        if submission.area and submission.area.pk != interview.death.area_id:
            working_area(actor, submission.area)
    else:
        submission = replace(submission, area=working_area(actor, submission.area))
        interview = _new_death(actor, interview_id, outcome, submission)

    if outcome == CONSENTED:
        [stored] = add_versions(actor=actor, sent=[(interview, submission)])
        if stored.outcome != "unchanged":
            audit(actor, f"report.{stored.outcome}", stored.report)
        return interview
    visit = Visit.objects.create(
        submission_id=submission.submission_id,  # type: ignore[misc]
        interview=interview,
        interviewer=actor,
        outcome=outcome,
        visited_on=submission.interviewed_on,
    )
    audit(actor, f"visit.{outcome}", visit)
    if outcome == Visit.Outcome.REFUSED:
        close_as_refused(interview)
        if interview.state == InterviewState.DONE:
            note_withdrawal(actor=actor, death=interview.death)
    return interview


def close_as_refused(interview: Interview) -> None:
    """The death stays counted, without the details that would lead back to the family."""
    reported = interview.reports.exists()
    interview.state = InterviewState.DONE if reported else InterviewState.REFUSED
    interview.save(update_fields=["state"])
    if not (reported or interview.is_reinterview):
        death = interview.death
        death.registered = {k: v for k, v in death.registered.items() if k not in PERSONAL}
        death.save(update_fields=["registered"])
        settle_facts(death, {})


def _claim(actor: User, interview: Interview, outcome: str) -> None:
    if interview.interviewer_id == actor.pk:
        return
    if not interview.former_interviewers.filter(pk=actor.pk).exists():
        raise Conflict(
            "This interview was never assigned to you. Ask your supervisor for it.",
            code="interview_not_assigned",
        )
    # It was reassigned while they were offline. Their work is kept, and the interview is theirs.
    if outcome == CONSENTED:
        if interview.interviewer:
            interview.former_interviewers.add(interview.interviewer)
        interview.interviewer = actor
        interview.save(update_fields=["interviewer"])


def _new_death(actor: User, interview_id: UUID, outcome: str, seen: Particulars) -> Interview:
    death = Death.objects.create(
        source=find_source(DEFAULT_SOURCE),
        external_id=str(interview_id),
        registered={} if outcome == CONSENTED else seen.facts(),
        **columns(seen.facts()),
    )
    state = InterviewState.DONE if outcome == CONSENTED else InterviewState.TO_DO
    return Interview.objects.create(uuid=interview_id, death=death, interviewer=actor, state=state)
