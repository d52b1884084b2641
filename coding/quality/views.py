from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from coding.quality.copies import copied_narratives, copies_of
from coding.quality.interviewers import standings
from coding.quality.pairs import paired_deaths, pairs_of, read_pair
from coding.quality.ratings import (
    Ratings,
    narratives_of,
    own_ratings,
    ratings_of,
    supervised_ratings,
    tally_by_interviewer,
    tally_with_reports,
)
from core.access import SignedInRequest, requires
from core.models import User
from core.roles import Permission
from core.web.figures import recent_figures
from core.web.pagination import page_of
from va_field.models import Report

PERIODS = {"90": "Last 90 days", "365": "Last 12 months", "0": "All time"}


@requires(Permission.SUPERVISE_FIELDWORK)
@require_safe
def interviewers(request: SignedInRequest) -> HttpResponse:
    days = request.GET["days"] if request.GET.get("days") in PERIODS else "365"
    actor = request.user
    figures = recent_figures(
        request, lambda: (standings(actor=actor, days=int(days)), copied_narratives(actor).count())
    )
    rows, copied = figures.value or ([], 0)
    context = {
        "figures": figures,
        "page": page_of(request, rows),
        "periods": PERIODS,
        "days": days,
        "copies": copied,
    }
    return render(request, "coding/quality/interviewers.html", context)


@requires(Permission.SUPERVISE_FIELDWORK)
@require_safe
def pairs(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, paired_deaths(request.user), size=20)
    context = {"page": page, "pairs": list(pairs_of(page))}
    return render(request, "coding/quality/pairs.html", context)


@requires(Permission.SUPERVISE_FIELDWORK)
@require_safe
def pair(request: SignedInRequest, death_id: UUID) -> HttpResponse:
    context = {"pair": read_pair(actor=request.user, death_id=death_id)}
    return render(request, "coding/quality/pair.html", context)


@requires(Permission.SUPERVISE_FIELDWORK)
@require_safe
def copies(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, copied_narratives(request.user))
    context = {"page": page, "copies": copies_of(request.user, page)}
    return render(request, "coding/quality/copies.html", context)


@requires(Permission.SUBMIT_REPORTS)
@require_safe
def feedback(request: SignedInRequest) -> HttpResponse:
    return _rated(request, own_ratings(request.user))


@requires(Permission.SUPERVISE_FIELDWORK)
@require_safe
def rated_interviewers(request: SignedInRequest) -> HttpResponse:
    ratings = supervised_ratings(request.user)
    figures = recent_figures(request, lambda: tally_by_interviewer(ratings))
    context = {"figures": figures, "page": page_of(request, figures.value or [])}
    return render(request, "coding/quality/ratings.html", context)


@requires(Permission.SUPERVISE_FIELDWORK)
@require_safe
def interviewer(request: SignedInRequest, interviewer_id: int) -> HttpResponse:
    ratings = ratings_of(request.user, interviewer_id)
    return _rated(request, ratings, User.objects.get(pk=interviewer_id))


def _rated(request: SignedInRequest, ratings: Ratings, whose: User | None = None) -> HttpResponse:
    tally, report_ids = tally_with_reports(ratings)
    page = page_of(request, report_ids, size=25)
    reports = Report.objects.filter(pk__in=list(page)).select_related("interview").order_by("-pk")
    context = {
        "interviewer": whose,
        "tally": tally,
        "page": page,
        "narratives": narratives_of(request.user, reports),
    }
    return render(request, "coding/quality/rated_narratives.html", context)
