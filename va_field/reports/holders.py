"""Who holds an interview, and who held it before."""

from collections.abc import Sequence

from django.utils import timezone

from core.models import User
from va_field.models import Interview


def hand_over(interviews: Sequence[Interview], interviewer: User | None) -> None:
    """The caller has checked and locked them. Whoever held one may still send it."""
    former = Interview.former_interviewers.through
    held = [each for each in interviews if each.interviewer_id]
    former.objects.bulk_create(
        [former(interview_id=each.pk, user_id=each.interviewer_id) for each in held],
        ignore_conflicts=True,
    )
    Interview.objects.filter(pk__in=[each.pk for each in interviews]).update(
        interviewer=interviewer, assigned_at=timezone.now() if interviewer else None
    )
    for each in interviews:
        each.interviewer = interviewer


def name_authors(interview: Interview) -> None:
    """Before an interview has a second interviewer, so that the first one's work stays theirs."""
    interview.reports.filter(author=None).update(author=interview.interviewer_id)


def hand_to(interview: Interview, interviewer: User) -> None:
    """The caller has locked the interview."""
    if interview.interviewer_id != interviewer.pk:
        name_authors(interview)
        hand_over([interview], interviewer)


def has_held(interview: Interview, person: User) -> bool:
    """A former interviewer may have done it offline before they heard that it was reassigned."""
    return (
        interview.interviewer_id == person.pk
        or interview.former_interviewers.filter(pk=person.pk).exists()
    )
