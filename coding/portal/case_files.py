"""Everything that a reader is shown of a case. Pages and the API render these and nothing else."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Exists
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from coding.allocation.discussions import colleague_present, with_unread_messages
from coding.allocation.offers import refuse_if_ended, reviews_of
from coding.deciding import INDEPENDENT, RECONCILIATION, STAGES
from coding.models import Case, Message, Review, ReviewState
from coding.portal.deidentified_reports import DeidentifiedReport, attachments_of, deidentified
from coding.portal.identifiers import mask_of
from coding.portal.narratives import Passage, as_now_read, passages_of, quotes_a_mask
from coding.workflow.cases import changed_cases
from coding.workflow.reviews import note_as_read
from core.audit import audit
from core.icd10.catalogue import title_of
from core.models import User
from va_field.reports.attachments import serve_attachment


@dataclass(frozen=True)
class Opinion:
    stage: str
    by: str
    code: str
    title: str
    keywords: list[str]
    certainty: str
    side: str
    own: bool


@dataclass(frozen=True)
class Remark:
    by: str
    text: str
    sent_at: datetime
    unread: bool


@dataclass(frozen=True)
class CaseFile:
    review: Review
    account: DeidentifiedReport
    history: list[Opinion]
    discussion: list[Remark]
    keywords: list[str]
    draft: dict[str, Any]

    @property
    def discussing(self) -> bool:
        return self.review.stage == self.review.case.stage == RECONCILIATION

    @property
    def colleague_absent(self) -> bool:
        return is_alone(self.review)

    @property
    def passages(self) -> list[Passage]:
        keywords: dict[str, list[str]] = {}
        for opinion in self.history:
            keywords.setdefault(opinion.side, []).extend(opinion.keywords)
        return passages_of(self.account.narrative, keywords) if keywords else []


@dataclass(frozen=True)
class Change:
    case: Case
    coded: DeidentifiedReport | None
    latest: DeidentifiedReport
    version: int


def own_review(actor: User, review_id: UUID) -> Review:
    reviews = reviews_of(actor).select_related("case__report")
    discussions = {
        "colleague_present": colleague_present(),
        "any_unread": Exists(with_unread_messages(actor)),
    }
    review = get_object_or_404(reviews.annotate(**discussions), uuid=review_id)
    refuse_if_ended(review)
    return review


def is_alone(review: Review) -> bool:
    """Whether a message about this review, from `own_review`, would wait with nobody to read it."""
    return review.stage == review.case.stage == RECONCILIATION and not review.colleague_present


def read_case_file(*, actor: User, review_id: UUID) -> CaseFile:
    review = own_review(actor, review_id)
    report = review.case.report
    assert report, "a case with no report has no slots"
    audit(actor, "narrative.read", report, review=review.pk)
    account = deidentified(report)

    def reread(keywords: list[str]) -> list[str]:
        names = mask_of(report).names if any(map(quotes_a_mask, keywords)) else ()
        return list(dict.fromkeys(as_now_read(each, account.narrative, names) for each in keywords))

    history = [replace(each, keywords=reread(each.keywords)) for each in _history(review)]
    draft = review.draft
    if "keywords" in draft:
        draft = draft | {"keywords": reread(draft["keywords"])}
    return CaseFile(review, account, history, discussion_of(review), reread(review.keywords), draft)


def serve_media(
    request: HttpRequest, *, actor: User, review_id: UUID, sha256: str
) -> HttpResponseBase:
    case = own_review(actor, review_id).case
    if not case.report or sha256 not in {each.sha256 for each in attachments_of(case.report)}:
        raise Http404
    return serve_attachment(request, actor=actor, interview=case.interview, sha256=sha256)


def discussion_of(review: Review) -> list[Remark]:
    """To be given it is to have read it."""
    if review.stage == INDEPENDENT:
        return []
    thread = Message.objects.filter(review__case=review.case_id, review__round=review.round)
    messages = list(thread.select_related("review"))
    note_as_read(review, messages)
    discussing = review.stage == review.case.stage == RECONCILIATION
    return [
        Remark(
            by=_label(message.review, review),
            text=message.text,
            sent_at=message.sent_at,
            unread=discussing and message.review_id == review.pk and not message.read_at,
        )
        for message in messages
    ]


def read_change(*, actor: User, case_id: UUID) -> Change:
    case = get_object_or_404(changed_cases(actor), uuid=case_id)
    latest = case.interview.reports.get(is_current=True)
    for report in filter(None, [case.report, latest]):
        audit(actor, "narrative.read", report)
    coded = deidentified(case.report) if case.report else None
    return Change(case, coded, deidentified(latest), latest.version)


def _history(reader: Review) -> list[Opinion]:
    """The codes of the stages before the reader's, all of which are decided."""
    earlier = STAGES[: STAGES.index(reader.stage)]
    reviews = reader.case.reviews.filter(
        round=reader.round, stage__in=earlier, state=ReviewState.SUBMITTED
    )
    opinions = [
        Opinion(
            stage=review.stage,
            by=_label(review, reader),
            code=review.code,
            title=title_of(review.code),
            keywords=review.keywords,
            certainty=review.certainty,
            side="a" if review.slot == 1 else "b",
            own=review.physician_id == reader.physician_id,
        )
        for review in sorted(reviews, key=lambda review: review.slot)
    ]
    # The reader's own comes first, so that the same key always keeps one's code.
    return sorted(opinions, key=lambda opinion: (STAGES.index(opinion.stage), not opinion.own))


def _label(author: Review, reader: Review) -> str:
    """Physicians stay unnamed to each other, so that rank does not settle a disagreement."""
    if author.physician_id == reader.physician_id:
        return "You"
    return "Physician A" if author.slot == 1 else "Physician B"
