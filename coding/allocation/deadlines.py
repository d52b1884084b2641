"""The scheduled sweep that keeps every case moving."""

from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from coding.allocation.physicians import pool
from coding.allocation.slots import deadline, end_review, offer_slots, refresh_slots
from coding.deciding import SLOTS
from coding.models import Case, Hold, Review, ReviewState
from core.audit import audit


def expire_overdue() -> int:
    """Take back work that is overdue or whose holder lost access, and return how much."""
    held = Review.objects.filter(state=ReviewState.HELD)
    for stage in SLOTS:
        held.filter(stage=stage, due_at=None).update(due_at=deadline(stage))
    for case_id in list(_unanswered().values_list("pk", flat=True)):
        _resume(case_id)
    _follow_moved_deaths()
    # Read before the pool, so that a physician who joins meanwhile is not taken for a leaver.
    work = list(held.values_list("pk", "physician", "due_at", "case__interview__death__area__path"))
    readers, now = {reader.user.pk: reader for reader in pool()}, timezone.now()
    return sum(
        _expire(pk)
        for pk, holder, due, area_path in work
        if (due and due <= now) or holder not in readers or not readers[holder].covers(area_path)
    )


@transaction.atomic
def _expire(review_id: int) -> bool:
    case = Case.objects.select_for_update(of=["self"]).get(reviews=review_id)
    review = case.reviews.get(pk=review_id)
    if review.state != ReviewState.HELD:
        return False
    end_review(review, ReviewState.EXPIRED)
    audit(None, "review.expired", review)
    return True


def _unanswered() -> QuerySet[Case]:
    return Case.objects.filter(hold=Hold.FIELD, hold_until__lte=timezone.now())


@transaction.atomic
def _resume(case_id: int) -> None:
    if case := _unanswered().select_for_update().filter(pk=case_id).first():
        case.hold, case.hold_until = "", None
        case.save(update_fields=["hold", "hold_until"])
        offer_slots([case])
        audit(None, "case.resumed", case)


def _follow_moved_deaths() -> None:
    """A register can move a death to another area without a new report."""
    slots = Review.objects.filter(state=ReviewState.OPEN).alias(copy=Coalesce("area", 0))
    for pk in list(
        slots.exclude(copy=Coalesce("case__interview__death__area", 0)).values_list("pk", flat=True)
    ):
        refresh_slots(Q(pk=pk))
