"""Offering, ending and withdrawing the slots of a case's present stage."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db.models import F, OuterRef, Q, Subquery
from django.utils import timezone

from coding.allocation.physicians import pool
from coding.deciding import ADJUDICATION, FINAL, INDEPENDENT, RECONCILIATION, SLOTS
from coding.models import Case, Review, ReviewState
from core.models import Programme
from core.storage.bulk import build, insert

TAKEN = (ReviewState.HELD, ReviewState.SUBMITTED)
GIVEN_UP = (ReviewState.HANDED_BACK, ReviewState.EXPIRED)


def deadline(stage: str) -> datetime:
    """When work of this stage is due, if it is given out now."""
    programme = Programme.current()
    days = {
        INDEPENDENT: programme.review_days,
        RECONCILIATION: programme.reconciliation_days,
        ADJUDICATION: programme.adjudication_days,
    }
    return timezone.now() + timedelta(days=days[stage])


def offer_slots(cases: Sequence[Case]) -> None:
    """Create the slots that saved cases lack. A case on hold or with nothing to read gets none."""
    cases = [case for case in cases if case.report_id and case.stage != FINAL and not case.hold]
    reviews = list(Review.objects.filter(case__in=cases, round=F("case__round")))
    live = {(r.case_id, r.stage, r.slot) for r in reviews if r.state in (ReviewState.OPEN, *TAKEN)}
    readable = Case.objects.filter(pk__in=[c.pk for c in cases], interview__death__erased_at=None)
    places = readable.values_list("pk", "interview__death__area", "interview__death__area__path")
    areas, now = {pk: area for pk, area, _ in places}, timezone.now()
    slots = [
        build(
            Review,
            case_id=case.pk,
            round=case.round,
            stage=case.stage,
            slot=slot,
            language=case.language,
            area_id=areas[case.pk],
            offered_at=now,
        )
        for case in cases
        for slot in SLOTS[case.stage]
        if case.pk in areas and (case.pk, case.stage, slot) not in live
    ]
    if reconciliations := [slot for slot in slots if slot.stage == RECONCILIATION]:
        _give_to_reviewers(reconciliations, reviews, {pk: path for pk, _, path in places})
    insert(Review, slots)


def _give_to_reviewers(
    slots: Sequence[Review], earlier: Sequence[Review], area_paths: dict[int, str | None]
) -> None:
    """Each goes to that slot's first reviewer, unless they have left or have given it up."""
    due = deadline(RECONCILIATION)
    readers = {r.user.pk: r for r in pool() if r.profile.works_on(timezone.localdate(due))}
    gave_up = {
        (r.case_id, r.slot) for r in earlier if r.stage == RECONCILIATION and r.state in GIVEN_UP
    }
    reviewers = {
        (r.case_id, r.slot): readers.get(r.physician_id or 0)
        for r in earlier
        if r.stage == INDEPENDENT and r.state == ReviewState.SUBMITTED
    }
    for slot in slots:
        key = slot.case_id, slot.slot
        reader = reviewers.get(key)
        if reader and key not in gave_up and reader.covers(area_paths[slot.case_id]):
            slot.physician, slot.state = reader.user, ReviewState.HELD
            slot.assigned_at, slot.due_at = timezone.now(), due


def end_review(review: Review, state: ReviewState, reason: str = "") -> None:
    """Close a held review and offer its slot again. The caller has locked `review.case`."""
    review.state, review.hand_back_reason = state, reason
    review.closed_at, review.draft = timezone.now(), {}
    review.save()
    offer_slots([review.case])


def refresh_slots(which: Q) -> None:
    """Bring open slots' copies of the language and the area up to date."""
    case = Case.objects.filter(pk=OuterRef("case"))
    Review.objects.filter(which, state=ReviewState.OPEN).update(
        language=Subquery(case.values("language")),
        area=Subquery(case.values("interview__death__area")),
    )


def close_open_slots(cases: Sequence[Case]) -> None:
    reviews = Review.objects.filter(case__in=cases)
    # Locked first, so that a slot being taken at this moment is seen as held.
    open_slots = list(reviews.filter(state=ReviewState.OPEN).select_for_update())
    reviews.filter(pk__in=[slot.pk for slot in open_slots]).delete()


def start_round(case: Case) -> None:
    """Code a locked case afresh. Unfinished reviews end; submitted ones and decisions remain."""
    now = timezone.now()
    close_open_slots([case])
    case.reviews.filter(state=ReviewState.HELD).update(
        state=ReviewState.WITHDRAWN, closed_at=now, draft={}
    )
    case.round, case.stage, case.final_code = case.round + 1, INDEPENDENT, ""
    case.stage_since, case.hold, case.hold_until = now, "", None
    case.save()
    offer_slots([case])
