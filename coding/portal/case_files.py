"""Everything that a reader is shown of a case. Pages and the API render these and nothing else."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from coding.allocation.offers import refuse_if_ended, reviews_of
from coding.deciding import INDEPENDENT, RECONCILIATION, STAGES
from coding.models import Case, Message, Review, ReviewState
from coding.portal.deidentified_reports import DeidentifiedReport, attachments_of, deidentified
from coding.portal.narratives import Passage, passages_of
from coding.workflow.cases import changed_cases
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


@dataclass(frozen=True)
class CaseFile:
    review: Review
    account: DeidentifiedReport
    history: list[Opinion]
    discussion: list[Remark]

    @property
    def discussing(self) -> bool:
        return self.review.stage == self.review.case.stage == RECONCILIATION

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
    review = get_object_or_404(reviews_of(actor).select_related("case__report"), uuid=review_id)
    refuse_if_ended(review)
    return review


def read_case_file(*, actor: User, review_id: UUID) -> CaseFile:
    review = own_review(actor, review_id)
    report = review.case.report
    assert report, "a case with no report has no slots"
    audit(actor, "narrative.read", report, review=review.pk)
    return CaseFile(review, deidentified(report), _history(review), discussion_of(review))


def serve_media(
    request: HttpRequest, *, actor: User, review_id: UUID, sha256: str
) -> HttpResponseBase:
    case = own_review(actor, review_id).case
    if not case.report or sha256 not in {each.sha256 for each in attachments_of(case.report)}:
        raise Http404
    return serve_attachment(request, actor=actor, interview=case.interview, sha256=sha256)


def discussion_of(review: Review) -> list[Remark]:
    if review.stage == INDEPENDENT:
        return []
    thread = Message.objects.filter(review__case=review.case_id, review__round=review.round)
    return [
        Remark(_label(message.review, review), message.text, message.sent_at)
        for message in thread.select_related("review")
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
