"""Which physician gets which slot."""

from uuid import UUID

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.shortcuts import get_object_or_404
from django.utils import timezone

from coding.allocation.eligibility import lock_next_slot
from coding.allocation.physicians import pool
from coding.allocation.slots import TAKEN, deadline, end_review
from coding.deciding import INDEPENDENT, RECONCILIATION
from coding.models import Case, Hold, Message, Review, ReviewState
from core.access import in_scope, require
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import User
from core.roles import Permission

MAX_REASON_LENGTH = 500


def reviews_of(physician: User) -> QuerySet[Review]:
    """Every review that was given to the physician and lies in their areas."""
    return Review.objects.filter(_in_areas_of(physician), physician=physician)


def current_reviews_of(physician: User) -> QuerySet[Review]:
    """Those that they hold or have submitted, in each case's present round."""
    reviews = reviews_of(physician).filter(state__in=TAKEN, round=F("case__round"))
    return reviews.select_related("case__report")


def held_by(physician: User) -> QuerySet[Review]:
    """Oldest first. `last_word` is the review whose physician wrote last in the discussion."""
    thread = Message.objects.filter(review__case=OuterRef("case"), review__round=OuterRef("round"))
    return (
        current_reviews_of(physician)
        .filter(state=ReviewState.HELD)
        .annotate(last_word=Subquery(thread.order_by("-pk").values("review")[:1]))
        .order_by("assigned_at", "pk")
    )


@transaction.atomic
def take_next_case(*, actor: User) -> Review | None:
    """Work that the physician already holds, else the oldest slot that they may fill."""
    require(actor, Permission.CODE_DEATHS)
    # A physician's own requests queue here, so that a double click takes one case.
    User.objects.select_for_update(no_key=True).get(pk=actor.pk)
    not_awaiting_a_reply = Q(last_word=None) | ~Q(last_word=F("pk"))
    if held := held_by(actor).filter(not_awaiting_a_reply).first():
        return held
    readers = pool()
    reader = next((reader for reader in readers if reader.user == actor), None)
    if reader is None or not reader.at_work:
        return None
    if reader.profile.daily_cap is not None and taken_today(actor) >= reader.profile.daily_cap:
        return None
    if (slot := lock_next_slot(reader, readers)) is None:
        return None
    slot.state, slot.physician = ReviewState.HELD, actor
    slot.assigned_at, slot.due_at = timezone.now(), deadline(slot.stage)
    slot.save(update_fields=["state", "physician", "assigned_at", "due_at"])
    audit(actor, "review.taken", slot)
    return current_reviews_of(actor).get(pk=slot.pk)


def taken_today(physician: User) -> int:
    """New cases since midnight. The reconciliation of one's own review is no new case."""
    midnight = timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0)
    own = Review.objects.filter(case=OuterRef("case"), round=OuterRef("round"), stage=INDEPENDENT)
    resumed = Q(Exists(own.filter(physician=physician)), stage=RECONCILIATION)
    return physician.reviews.filter(~resumed, assigned_at__gte=midnight).count()


@transaction.atomic
def hand_back(*, actor: User, review_id: UUID, reason: str) -> None:
    """Offer the slot to the other physicians. The case never returns to this one."""
    review = lock_review(actor, review_id)
    if review.state == ReviewState.HANDED_BACK:
        return
    refuse_unless_held(review)
    end_review(review, ReviewState.HANDED_BACK, checked_reason(reason))
    audit(actor, "review.handed_back", review)


@transaction.atomic
def release_review(*, actor: User, review_id: UUID) -> Review:
    """A coordinator takes held work back, as its deadline would."""
    require(actor, Permission.COORDINATE_CODING)
    scope = in_scope(actor, Permission.COORDINATE_CODING, "case__interview__death__area")
    review = _locked(get_object_or_404(Review.objects.filter(scope), uuid=review_id))
    if review.state == ReviewState.HELD:
        end_review(review, ReviewState.EXPIRED)
        audit(actor, "review.released", review)
    elif review.state != ReviewState.EXPIRED:
        raise Conflict("Nobody holds this review now. Reload the page.", code="review_not_held")
    return review


def checked_reason(reason: str) -> str:
    if not 0 < len(reason.strip()) <= MAX_REASON_LENGTH or "\0" in reason:
        raise Refusal(
            "Give a reason of up to {limit} characters.",
            code="bad_review_reason",
            field="reason",
            limit=MAX_REASON_LENGTH,
        )
    return reason.strip()


def lock_review(actor: User, review_id: UUID) -> Review:
    """The actor's own review, read once its case is locked against every other writer."""
    require(actor, Permission.CODE_DEATHS)
    return _locked(get_object_or_404(reviews_of(actor), uuid=review_id))


def _locked(review: Review) -> Review:
    case = Case.objects.select_for_update().get(pk=review.case_id)
    review.refresh_from_db()
    review.case = case
    return review


def refuse_unless_held(review: Review) -> None:
    refuse_if_ended(review)
    if review.state == ReviewState.SUBMITTED:
        raise Conflict(
            "You have submitted this review, so it cannot change. Take the next case.",
            code="review_submitted",
        )


def refuse_if_ended(review: Review) -> None:
    if review.case.hold == Hold.ERASED:
        raise Conflict(
            "This report was erased, so it will not be coded. Take the next case.",
            code="review_of_erased_report",
        )
    if review.state == ReviewState.HANDED_BACK:
        raise Conflict("You handed this case back. Take the next case.", code="review_handed_back")
    if review.state == ReviewState.EXPIRED:
        raise Conflict(
            "This review passed its deadline or was taken back. Take the next case.",
            code="review_expired",
        )
    if review.state == ReviewState.WITHDRAWN and review.hand_back_reason:
        raise Conflict(
            "You returned this report to the field. Take the next case.",
            code="review_returned_to_field",
        )
    if review.state == ReviewState.WITHDRAWN or review.round != review.case.round:
        raise Conflict(
            "This case is being coded afresh, so this review ended. Take the next case.",
            code="review_superseded",
        )


def _in_areas_of(physician: User) -> Q:
    return in_scope(physician, Permission.CODE_DEATHS, "case__interview__death__area")
