"""What follows "cannot be coded". No route here gives a death a cause or takes it from a table."""

from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q
from django.shortcuts import get_object_or_404

from coding.allocation.languages import normalise
from coding.allocation.offers import checked_reason, lock_review, refuse_unless_held, reviews_of
from coding.allocation.slots import (
    close_open_slots,
    deadline,
    end_review,
    offer_slots,
    refresh_slots,
)
from coding.deciding import INDEPENDENT
from coding.models import Case, Hold, Review, ReviewState
from coding.workflow.cases import lock_case
from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import User
from core.roles import Permission
from va_field.models import Interview, InterviewState, ReportEvent

ROUTES = ("field", "language")


@transaction.atomic
def cannot_code(
    *, actor: User, review_id: UUID, route: str, reason: str, language: str = ""
) -> None:
    """End the actor's review. The other physician's goes on as if nothing had happened."""
    require(actor, Permission.CODE_DEATHS)
    case = get_object_or_404(reviews_of(actor), uuid=review_id).case
    # The interview is locked before its case, as it is when a report arrives.
    interview = Interview.objects.select_for_update(no_key=True).get(pk=case.interview_id)
    review, reason = lock_review(actor, review_id), checked_reason(reason)
    if route not in ROUTES:
        raise Refusal("Choose field or language.", code="unknown_route", field="route")
    if review.hand_back_reason == reason:
        return
    refuse_unless_held(review)
    if route == "field":
        _return_to_field(review, interview, reason)
    else:
        if not normalise(language):
            raise Refusal(
                "Name the narrative's language, such as Hindi or hi.",
                code="no_language_named",
                field="language",
            )
        if normalise(language) == review.case.language:
            raise Refusal(
                "The case is marked with that language already. Name another, or hand it back.",
                code="language_unchanged",
                field="language",
            )
        _relabel(review.case, language)
        end_review(review, ReviewState.HANDED_BACK, reason)
    audit(actor, "review.cannot_code", review, route=route)


@transaction.atomic
def set_language(*, actor: User, case_id: UUID, language: str) -> Case:
    """A coordinator corrects a case's language. With none, it suits every physician."""
    case = lock_case(actor, case_id)
    _relabel(case, language)
    audit(actor, "case.language_set", case, language=case.language)
    return case


def resume_recalled(*, actor: User, interview: Interview, **signal: Any) -> None:
    """Receives `report_recalled`. No correction will come, so the case stops waiting for one."""
    waiting = Case.objects.filter(interview=interview, hold=Hold.FIELD)
    if case := waiting.select_for_update().first():
        case.hold, case.hold_until = "", None
        case.save(update_fields=["hold", "hold_until"])
        offer_slots([case])
        audit(actor, "case.resumed", case)


def _relabel(case: Case, language: str) -> None:
    case.language = normalise(language)
    case.save(update_fields=["language"])
    refresh_slots(Q(case=case))


def _return_to_field(review: Review, interview: Interview, reason: str) -> None:
    case, interviewer = review.case, interview.interviewer
    if not (interviewer and interviewer.can_in(Permission.SUBMIT_REPORTS, interview.death.area)):
        raise Conflict(
            "No interviewer can correct this report. Code what the report supports, or R99 if it "
            "supports nothing.",
            code="no_interviewer_to_correct",
        )
    # Only their own earlier request counts: a refusal must not reveal the other physician's.
    own = case.reviews.filter(physician=review.physician, round=case.round)
    if own.filter(state=ReviewState.WITHDRAWN).exists():
        raise Conflict(
            "You returned this report before, and no correction came. Code what the report "
            "supports, or R99 if it supports nothing.",
            code="report_returned_before",
        )
    asked = [interview.return_comment] if interview.state == InterviewState.RETURNED else []
    interview.state, interview.return_comment = InterviewState.RETURNED, "\n".join([*asked, reason])
    interview.save(update_fields=["state", "return_comment"])
    interview.reports.get(is_current=True).events.create(
        kind=ReportEvent.Kind.RETURNED, to=interviewer, comment=reason
    )
    case.hold, case.hold_until = Hold.FIELD, case.hold_until or deadline(INDEPENDENT)
    case.save(update_fields=["hold", "hold_until"])
    close_open_slots([case])
    end_review(review, ReviewState.WITHDRAWN, reason)
