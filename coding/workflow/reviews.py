"""What a physician writes: a review, and messages during reconciliation."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from coding.allocation.offers import lock_review, refuse_if_ended, refuse_unless_held
from coding.allocation.slots import offer_slots
from coding.deciding import RECONCILIATION, decide
from coding.models import Case, Certainty, Decision, Message, NarrativeQuality, Review, ReviewState
from core.audit import audit
from core.errors import Conflict, Refusal
from core.icd10.catalogue import parse_current_code
from core.icd10.checks import check_entry
from core.models import Programme, User

MAX_KEYWORDS = 40
MAX_KEYWORD_LENGTH = 300
MAX_MESSAGES = 200
MAX_MESSAGE_LENGTH = 2000
MAX_DRAFT_CODE_LENGTH = 200
RATINGS = {"certainty": Certainty.values, "narrative_quality": NarrativeQuality.values}


class NeedsConfirmation(Refusal):
    """The code is allowed, but unlikely or ill-defined."""

    code = "cause_needs_confirmation"

    def __init__(self, warnings: Sequence[str]) -> None:
        super().__init__(
            "{doubts} Confirm the code, or choose another.", field="code", doubts=" ".join(warnings)
        )
        self.warnings = list(warnings)


@transaction.atomic
def submit_review(
    *,
    actor: User,
    review_id: UUID,
    code: str,
    keywords: Iterable[str],
    certainty: str = "",
    narrative_quality: str = "",
    confirmed: bool = False,
) -> Review:
    """Store the review, and decide its stage if it is the last one in. A repeat does nothing."""
    review = lock_review(actor, review_id)
    answer = _checked_code(code), _checked_keywords(keywords)
    if review.state == ReviewState.SUBMITTED and answer == (review.code, review.keywords):
        return review
    refuse_unless_held(review)
    review.code, review.keywords = answer
    review.certainty = _checked_rating("certainty", certainty)
    review.narrative_quality = _checked_rating("narrative_quality", narrative_quality)
    review.confirmed_warnings, review.draft = _warnings_for(review, confirmed), {}
    review.state, review.closed_at = ReviewState.SUBMITTED, timezone.now()
    review.save()
    audit(actor, "review.submitted", review)
    _advance(actor, review.case)
    return review


@transaction.atomic
def save_draft(*, actor: User, review_id: UUID, draft: Mapping[str, Any]) -> Review:
    """Keep unfinished work for its author alone. It is saved as they type, so is not audited."""
    review = lock_review(actor, review_id)
    refuse_unless_held(review)
    review.draft = _checked_draft(draft)
    review.save(update_fields=["draft"])
    return review


@transaction.atomic
def send_message(*, actor: User, review_id: UUID, text: str) -> None:
    review = lock_review(actor, review_id)
    refuse_if_ended(review)
    if not review.stage == review.case.stage == RECONCILIATION:
        raise Conflict(
            "Messages can be sent only during reconciliation. Return to your worklist.",
            code="not_in_reconciliation",
        )
    text = text.strip()
    if not 0 < len(text) <= MAX_MESSAGE_LENGTH:
        raise Refusal(
            "Write a message of up to {limit:,} characters.",
            code="bad_message_length",
            field="text",
            limit=MAX_MESSAGE_LENGTH,
        )
    thread = Message.objects.filter(review__case=review.case, review__round=review.round)
    if thread.values_list("review", "text").last() == (review.pk, text):
        return
    if thread.count() >= MAX_MESSAGES:
        raise Conflict(
            "A discussion may hold {limit} messages. Submit your code.",
            code="discussion_full",
            limit=MAX_MESSAGES,
        )
    audit(actor, "message.sent", Message.objects.create(review=review, text=text))


def note_as_read(review: Review, shown: Iterable[Message]) -> None:
    """The physician of `review` was shown these. The case's reading is what is audited."""
    unread = [
        message.pk
        for message in shown
        if not message.read_at and message.review.physician_id != review.physician_id
    ]
    if unread and review.stage == RECONCILIATION:
        Message.objects.filter(pk__in=unread, read_at=None).update(read_at=timezone.now())


def _advance(actor: User, case: Case) -> None:
    reviews = case.reviews.filter(round=case.round, stage=case.stage, state=ReviewState.SUBMITTED)
    rule = Programme.current().agreement_rule
    verdict = decide(case.stage, [review.code for review in reviews.order_by("slot")], rule)
    if verdict is None:
        return
    Decision.objects.create(
        case=case,
        round=case.round,
        stage=case.stage,
        rule=rule,
        outcome=verdict.outcome,
        final_code=verdict.final_code,
    )
    case.stage, case.final_code = verdict.next_stage, verdict.final_code
    case.stage_since = timezone.now()
    case.save(update_fields=["stage", "final_code", "stage_since"])
    offer_slots([case])
    audit(actor, f"case.{verdict.outcome}", case, rule=rule)


def _checked_code(text: str) -> str:
    try:
        return parse_current_code(text)
    except Refusal as refusal:
        refusal.field = "code"
        raise


def _warnings_for(review: Review, confirmed: bool) -> list[str]:
    # Judged by the report that was read: the death's own facts may be another interview's.
    report = review.case.report
    assert report, "a case with no report has no slots"
    check = check_entry(review.code, sex=report.sex, age=report.age, stillbirth=report.stillbirth)
    if check.refusal:
        raise Refusal("{reason}", code="impossible_cause", field="code", reason=check.refusal)
    if check.warnings and not confirmed:
        raise NeedsConfirmation(check.warnings)
    return list(check.warnings)


def _checked_rating(name: str, value: object) -> str:
    if value not in ("", *RATINGS[name]):
        raise Refusal(
            "Choose one of {choices}, or leave it empty.",
            code="unknown_rating",
            field=name,
            choices=", ".join(RATINGS[name]),
        )
    return str(value)


def _checked_draft(draft: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(draft, Mapping) or draft.keys() - {"code", "keywords", *RATINGS}:
        raise Refusal(
            "A draft holds only code, keywords, certainty and narrative_quality.",
            code="unknown_draft_field",
        )
    code, keywords = draft.get("code", ""), draft.get("keywords", [])
    if not isinstance(code, str) or len(code) > MAX_DRAFT_CODE_LENGTH or "\0" in code:
        raise Refusal(
            "Give a code of up to {limit} characters.",
            code="bad_draft_code",
            field="code",
            limit=MAX_DRAFT_CODE_LENGTH,
        )
    if not isinstance(keywords, list | tuple) or not all(isinstance(k, str) for k in keywords):
        raise Refusal(
            "Give the keywords as a list of texts.", code="keywords_not_a_list", field="keywords"
        )
    checked = {"code": code, "keywords": _tidy_keywords(keywords)}
    checked |= {name: _checked_rating(name, draft.get(name, "")) for name in RATINGS}
    return {name: checked[name] for name in draft}


def _checked_keywords(keywords: Iterable[str]) -> list[str]:
    if kept := _tidy_keywords(keywords):
        return kept
    raise Refusal(
        "Give at least one keyword that supports your code.", code="no_keywords", field="keywords"
    )


def _tidy_keywords(keywords: Iterable[str]) -> list[str]:
    keywords = (word.replace("\0", "") for word in keywords)
    kept = list(dict.fromkeys(" ".join(word.split()) for word in keywords if word.strip()))
    if len(kept) > MAX_KEYWORDS or max(map(len, kept), default=0) > MAX_KEYWORD_LENGTH:
        raise Refusal(
            "Give up to {count} keywords of up to {length} characters each.",
            code="keywords_over_limit",
            field="keywords",
            count=MAX_KEYWORDS,
            length=MAX_KEYWORD_LENGTH,
        )
    return kept
