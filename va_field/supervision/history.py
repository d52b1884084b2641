"""The visits that gave no report, and what a supervisor did about them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from core.models import AuditEvent, User
from va_field.models import Interview, Visit


@dataclass
class Visits:
    nobody_home: int = 0
    refused: bool = False
    refused_on: date | None = None


@dataclass(frozen=True)
class Event:
    day: date | None
    what: str
    by: User | None


def visits_to(interviews: Sequence[Interview]) -> dict[int, Visits]:
    """By the interview's id."""
    found: dict[int, Visits] = defaultdict(Visits)
    for visit in Visit.objects.filter(interview__in=interviews).order_by("pk"):
        visits = found[visit.interview_id]
        if visit.outcome == Visit.Outcome.REFUSED:
            visits.refused, visits.refused_on = True, visit.visited_on
        else:
            visits.nobody_home += 1
    return found


def history_of(interview: Interview) -> list[Event]:
    """Oldest first."""
    visits = interview.visits.select_related("interviewer").order_by("pk")
    reopenings = AuditEvent.objects.filter(
        action="refusal.reopened",
        target_type=Interview._meta.label_lower,
        target_id=str(interview.pk),
    ).select_related("actor")
    events = [
        Event(v.visited_on, v.get_outcome_display().capitalize(), v.interviewer) for v in visits
    ]
    events += [Event(timezone.localdate(each.at), "Reopened", each.actor) for each in reopenings]
    return sorted(events, key=lambda event: event.day or date.min)
