"""What comes back from a household: a report, a refusal, or nobody home."""

from dataclasses import replace
from datetime import datetime
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from core.access import require
from core.audit import audit
from core.errors import Conflict
from core.models import DEFAULT_SOURCE, Area, User
from core.roles import Permission
from core.sources import find_source
from va_field.models import Death, Interview, InterviewState, Visit
from va_field.reports.accounts import CLOCK_ERROR, Refused, Standing, standing_of
from va_field.reports.actions import working_area
from va_field.reports.holders import hand_to, has_held, name_authors
from va_field.reports.submissions import EARLIEST_DEATH, Particulars, Submission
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
    submission = replace(submission, began_at=_credible_start(submission))
    known = Interview.objects.filter(uuid=interview_id).select_related("death")
    if interview := known.select_for_update().first():
        _check_sender(actor, interview, outcome, submission.area)
    else:
        submission = replace(submission, area=working_area(actor, submission.area))
        interview = _new_death(actor, interview_id, outcome, submission)

    if outcome == CONSENTED:
        sent = [(interview, replace(submission, interviewer=actor))]
        [stored] = add_versions(actor=actor, sent=sent)
        if stored.outcome == "created":
            # If it was reassigned while they were offline, nobody need go there again.
            hand_to(interview, actor)
        if stored.outcome != "unchanged":
            audit(actor, f"report.{stored.outcome}", stored.report)
        return interview
    visit = Visit.objects.create(
        submission_id=submission.submission_id,  # type: ignore[misc]
        interview=interview,
        interviewer=actor,
        outcome=outcome,
        visited_on=submission.interviewed_on,
        began_at=submission.began_at,
        received_at=timezone.now(),
    )
    audit(actor, f"visit.{outcome}", visit)
    if outcome == Visit.Outcome.REFUSED and not interview.death.erased:
        _follow_refusal(actor, interview, visit)
    return interview


def _credible_start(submission: Submission) -> datetime | None:
    """A time that is still to come, or is not on the visit's day in any time zone, says nothing."""
    began, day = submission.began_at, submission.interviewed_on
    if not (began and day and day > EARLIEST_DEATH) or abs((began.date() - day).days) > 1:
        return None
    return began if began <= timezone.now() + CLOCK_ERROR else None


def _follow_refusal(actor: User, interview: Interview, visit: Visit) -> None:
    """It ends the actor's own task. What it means for anyone else's work is a supervisor's call."""
    name_authors(interview)
    versions = list(interview.reports.defer("answers", "narrative"))
    refused = Refused(visit, standing_of(visit, versions))
    if interview.interviewer_id in (actor.pk, None) and refused.standing != Standing.BEFORE:
        close_as_refused(interview)
    if refused.standing == Standing.OWN:
        note_withdrawal(actor=actor, death=interview.death)
    elif refused.may_be_withdrawal or interview.state == InterviewState.TO_DO:
        visit.undecided = True
        visit.save(update_fields=["undecided"])


def close_as_refused(interview: Interview) -> None:
    """The death stays counted, without the details that would lead back to the family."""
    if interview.reports.exists():
        let_stand(interview)
        return
    interview.state = InterviewState.REFUSED
    interview.save(update_fields=["state"])
    interview.visits.update(undecided=False)
    if not interview.is_reinterview:
        death = interview.death
        death.registered = {k: v for k, v in death.registered.items() if k not in PERSONAL}
        death.save(update_fields=["registered"])
        settle_facts(death, {})


def let_stand(interview: Interview) -> None:
    """No correction will come. The interview is again that of whoever made its report."""
    interview.state = InterviewState.DONE
    interview.save(update_fields=["state"])
    if author := interview.reports.get(is_current=True).author:
        hand_to(interview, author)


def _check_sender(actor: User, interview: Interview, outcome: str, area: Area | None) -> None:
    if not has_held(interview, actor):
        raise Conflict(
            "This interview was never assigned to you. Ask your supervisor for it.",
            code="interview_not_assigned",
        )
    if outcome != CONSENTED or not area or area.pk == interview.death.area_id:
        return
    # A second account moves no death, and its sender may have left the area since.
    if interview.interviewer_id == actor.pk or not interview.reports.exists():
        working_area(actor, area)


def _new_death(actor: User, interview_id: UUID, outcome: str, seen: Particulars) -> Interview:
    death = Death.objects.create(
        source=find_source(DEFAULT_SOURCE),
        external_id=str(interview_id),
        registered={} if outcome == CONSENTED else seen.facts(),
        **columns(seen.facts()),
    )
    state = InterviewState.DONE if outcome == CONSENTED else InterviewState.TO_DO
    return Interview.objects.create(uuid=interview_id, death=death, interviewer=actor, state=state)
