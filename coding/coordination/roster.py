"""The physicians in a coordinator's areas: the work they hold, and the work to pay them for."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from django.db import transaction
from django.db.models import Count, F, Q, QuerySet, Value
from django.db.models.lookups import StartsWith
from django.shortcuts import get_object_or_404
from django.utils import timezone

from coding.allocation.offers import release_review
from coding.allocation.physicians import CODING_ROLES
from coding.coordination.scope import coordinated_reviews, readable_reviews
from coding.deciding import SLOTS
from coding.models import Physician, Review, ReviewState
from core.access import in_scope, require
from core.errors import Conflict, Refusal
from core.models import RoleGrant, Source, User
from core.roles import Permission

EARLIEST, LATEST = date(1900, 1, 1), date(2999, 12, 31)
COLUMNS = ("username", "name", *SLOTS, "total")


@dataclass(frozen=True)
class Workload:
    user: User
    profile: Physician
    held: int
    overdue: int
    can_sign_in: bool


def roster(actor: User) -> QuerySet[User]:
    """Those who code in the actor's areas, and anyone who still holds work there."""
    require(actor, Permission.COORDINATE_CODING)
    overlapping = in_scope(actor, Permission.COORDINATE_CODING) | Q(area=None)
    for root in filter(None, actor.areas_for(Permission.COORDINATE_CODING)):
        overlapping |= Q(StartsWith(Value(root.path), F("area__path")))
    grants = RoleGrant.objects.filter(overlapping, role__in=CODING_ROLES, user__is_active=True)
    holders = readable_reviews(actor).filter(state=ReviewState.HELD).values("physician")
    return User.objects.filter(Q(pk__in=grants.values("user")) | Q(pk__in=holders))


def workloads(actor: User, users: Sequence[User]) -> list[Workload]:
    held = readable_reviews(actor).filter(state=ReviewState.HELD, physician__in=users)
    late = Count("pk", filter=Q(due_at__lt=timezone.now()))
    rows = held.values_list("physician").annotate(held=Count("pk"), late=late).order_by()
    counts = {pk: (count, overdue) for pk, count, overdue in rows}
    profiles = {profile.user_id: profile for profile in Physician.objects.filter(user__in=users)}
    able = set(User.objects.able_to_sign_in().filter(pk__in=[user.pk for user in users]))
    return [
        Workload(
            user, profiles.get(user.pk) or Physician(), *counts.get(user.pk, (0, 0)), user in able
        )
        for user in users
    ]


def held_work(actor: User, physician: User) -> QuerySet[Review]:
    held = readable_reviews(actor).filter(state=ReviewState.HELD, physician=physician)
    return held.select_related("case").order_by("due_at", "pk")


@transaction.atomic
def release_all(*, actor: User, physician_id: int) -> None:
    """Take back all that a physician holds in the actor's areas, shown to the actor or not."""
    physician = get_object_or_404(roster(actor), pk=physician_id)
    held = coordinated_reviews(actor).filter(state=ReviewState.HELD, physician=physician)
    for review_id in list(held.order_by("case_id").values_list("uuid", flat=True)):
        try:
            release_review(actor=actor, review_id=review_id)
        except Conflict:
            continue  # It was submitted meanwhile.


@dataclass(frozen=True)
class Period:
    first: date
    last: date


def period_of(first: date | None = None, last: date | None = None) -> Period:
    """Both days included. It ends today, and starts with its last day's month, unless told."""
    last = last or timezone.localdate()
    first = first or last.replace(day=1)
    for field, day in (("first", first), ("last", last)):
        if not EARLIEST <= day <= LATEST:
            raise Refusal(
                "Check the year of {day}.", code="period_out_of_range", field=field, day=day
            )
    if first > last:
        raise Refusal(
            "The period starts after it ends ({last}). Swap the days.",
            code="period_reversed",
            field="first",
            last=last,
        )
    return Period(first, last)


def completed_work(
    *, actor: User | None, source: Source | None, period: Period
) -> list[dict[str, str | int]]:
    """Work counts on the day it was submitted, even if its case was later reopened."""
    start = timezone.make_aware(datetime.combine(period.first, time.min))
    end = timezone.make_aware(datetime.combine(period.last, time.max))
    reviews = readable_reviews(actor, source).filter(
        state=ReviewState.SUBMITTED, physician__isnull=False, closed_at__range=(start, end)
    )
    done: dict[int, Counter[str]] = defaultdict(Counter)
    for pk, stage, n in reviews.values_list("physician", "stage").annotate(n=Count("*")).order_by():
        done[pk][stage] = n
    return [
        {
            "username": user.username,
            "name": str(user),
            **{stage: done[user.pk][stage] for stage in SLOTS},
            "total": done[user.pk].total(),
        }
        for user in User.objects.filter(pk__in=list(done))
    ]
