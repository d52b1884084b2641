"""The visits that gave no report, and what a supervisor did about them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from core.models import User
from va_field.models import Interview, Visit
from va_field.reports.history import reopenings_of


@dataclass
class Visits:
    nobody_home: int = 0
    refused: bool = False
    refused_on: date | None = None
    refused_by: User | None = None
    reopened: bool = False


@dataclass(frozen=True)
class Event:
    day: date | None
    what: str
    by: User | None


def visits_to(interviews: Sequence[Interview]) -> dict[int, Visits]:
    """By the interview's id."""
    found: dict[int, Visits] = defaultdict(Visits)
    made = Visit.objects.filter(interview__in=interviews).select_related("interviewer")
    for visit in made.order_by("pk"):
        visits = found[visit.interview_id]
        if visit.outcome == Visit.Outcome.REFUSED:
            visits.refused, visits.refused_on = True, visit.visited_on
            visits.refused_by = visit.interviewer
        else:
            visits.nobody_home += 1
    refused = [pk for pk, visits in found.items() if visits.refused]
    for pk in reopenings_of(refused).values_list("target_id", flat=True):
        found[int(pk)].reopened = True
    return found


def history_of(interview: Interview) -> list[Event]:
    """Oldest first."""
    visits = interview.visits.select_related("interviewer").order_by("pk")
    reopenings = reopenings_of([interview.pk]).select_related("actor")
    events = [
        Event(v.visited_on, v.get_outcome_display().capitalize(), v.interviewer) for v in visits
    ]
    events += [Event(timezone.localdate(each.at), "Reopened", each.actor) for each in reopenings]
    return sorted(events, key=lambda event: event.day or date.min)
