"""What physicians thought of interviewers' narratives. No physician or code leaves this module."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.http import Http404

from coding.deciding import INDEPENDENT
from coding.models import Review, ReviewState
from coding.quality.blindness import withheld
from core.access import in_scope, require
from core.audit import audit_each
from core.models import User
from core.roles import Permission
from va_field.models import Interview, Report

RATINGS = ("good", "fair", "poor")
INTERVIEWER = "case__interview__interviewer"
Ratings = QuerySet[Review]


@dataclass(frozen=True)
class RatedNarrative:
    interview: UUID
    received_at: datetime
    sex: str
    age: str
    narrative: str
    ratings: list[str]


def own_ratings(actor: User) -> Ratings:
    require(actor, Permission.SUBMIT_REPORTS)
    return _released().filter(**{INTERVIEWER: actor})


def supervised_ratings(actor: User) -> Ratings:
    require(actor, Permission.SUPERVISE_FIELDWORK)
    death = "case__interview__death"
    return (
        _released()
        .filter(in_scope(actor, Permission.SUPERVISE_FIELDWORK, f"{death}__area"))
        .exclude(withheld(actor, death))
        .exclude(withheld(actor, f"{death}__duplicate_of"))
    )


def ratings_of(actor: User, interviewer_id: int) -> Ratings:
    """One interviewer's ratings, as far as the supervisor's areas reach."""
    ratings = supervised_ratings(actor).filter(**{INTERVIEWER: interviewer_id})
    if not ratings.exists():
        raise Http404
    return ratings


def tally(ratings: Ratings) -> dict[str, int]:
    return ratings.aggregate(**_counts())


def tally_with_reports(ratings: Ratings) -> tuple[dict[str, int], list[int]]:
    """`tally`, and the ids of `rated_reports`, in one pass over one interviewer's ratings."""
    rows = list(
        ratings.values_list("case", "case__report", "case__report__erased", "narrative_quality")
    )
    given = Counter(rating for *_, rating in rows)
    counts = {"narratives": len({case for case, *_ in rows}), "ratings": len(rows)}
    readable = sorted({report for _, report, erased, _ in rows if erased is False}, reverse=True)
    return counts | {rating: given[rating] for rating in RATINGS}, readable


def tally_by_interviewer(ratings: Ratings) -> list[Mapping[str, Any]]:
    """A list, since paging a queryset would tally every rating twice: to count, then to slice."""
    return list(
        ratings.values(
            interviewer_id=F(INTERVIEWER),
            username=F(f"{INTERVIEWER}__username"),
            name=F(f"{INTERVIEWER}__name"),
        )
        .annotate(**_counts())
        .order_by("username")
    )


def rated_reports(ratings: Ratings) -> QuerySet[Report]:
    """The versions that the physicians read, newest first."""
    reports = Report.objects.filter(pk__in=ratings.values("case__report"), erased=False)
    return reports.select_related("interview").order_by("-pk")


def narratives_of(actor: User, reports: Iterable[Report]) -> list[RatedNarrative]:
    """Ratings go from best to worst, so that their order does not say who gave which."""
    reports = list(reports)
    audit_each(actor, "narrative.read", reports)
    given = defaultdict(list)
    ratings = _released().filter(case__interview__in=[report.interview_id for report in reports])
    for report_id, rating in ratings.values_list("case__report", "narrative_quality"):
        given[report_id].append(rating)
    return [
        RatedNarrative(
            report.interview.uuid,
            report.received_at,
            report.sex,
            report.age_text,
            report.narrative,
            sorted(given[report.pk], key=RATINGS.index),
        )
        for report in reports
    ]


def _released() -> Ratings:
    """The present round's independent ratings. A case leaves that stage when both are in."""
    author = "case__report__submitted_by"
    by_a_predecessor = Interview.former_interviewers.through.objects.filter(
        interview=OuterRef("case__interview"), user=OuterRef(author)
    )
    return (
        Review.objects.filter(
            Q(**{author: F(INTERVIEWER)}) | ~Exists(by_a_predecessor),
            round=F("case__round"),
            stage=INDEPENDENT,
            state=ReviewState.SUBMITTED,
            narrative_quality__in=RATINGS,
        )
        .filter(**{f"{INTERVIEWER}__isnull": False})
        .exclude(case__stage=INDEPENDENT)
    )


def _counts() -> dict[str, Count]:
    return {
        "narratives": Count("case", distinct=True),
        "ratings": Count("pk"),
        **{rating: Count("pk", filter=Q(narrative_quality=rating)) for rating in RATINGS},
    }
