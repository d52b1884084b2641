"""Finding a case, and everything that happened to it in every round."""

import re
from dataclasses import dataclass, field
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from coding.coordination.scope import readable_cases
from coding.deciding import STAGES
from coding.models import Case, Decision, Message, Reopening, Review, ReviewState
from coding.portal.deidentified_reports import DeidentifiedReport, deidentified
from core.audit import audit
from core.errors import Refusal, quoted
from core.icd10.catalogue import title_of
from core.models import Source, User
from va_field.reports.attachments import serve_attachment
from va_field.reports.recordings import unplayable_at


@dataclass
class Round:
    number: int
    reopening: Reopening | None = None  # the one that began it
    reviews: list[Review] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)


@dataclass(frozen=True)
class CaseHistory:
    case: Case
    account: DeidentifiedReport | None
    rounds: list[Round]

    @property
    def final_title(self) -> str:
        return title_of(self.case.final_code) if self.case.final_code else ""


def find_cases(
    *,
    actor: User,
    source: Source | None = None,
    reference: str = "",
    stage: str = "",
    unheard: bool = False,
) -> QuerySet[Case]:
    """Newest first. `reference` may be only the start of one."""
    cases = readable_cases(actor, source).filter(_referred_to(reference))
    if stage:
        cases = cases.filter(stage=stage)
    if unheard:
        cases = cases.filter(_coded_unheard())
    return cases.select_related("interview__death__source").order_by("-pk")


def read_history(*, actor: User, case_id: UUID) -> CaseHistory:
    case = get_object_or_404(find_cases(actor=actor), uuid=case_id)
    rounds = {number: Round(number) for number in range(case.round, 0, -1)}
    # A case may be reopened while it is being read; the new round is then left out.
    so_far = Q(case=case, round__lte=case.round)
    reviews = Review.objects.filter(so_far).select_related("physician")
    for review in sorted(reviews, key=lambda r: (STAGES.index(r.stage), r.slot, r.pk)):
        rounds[review.round].reviews.append(review)
    for message in Message.objects.filter(review__in=reviews).select_related("review__physician"):
        rounds[message.review.round].messages.append(message)
    for decision in Decision.objects.filter(so_far).order_by("pk"):
        rounds[decision.round].decisions.append(decision)
    for reopening in case.reopenings.filter(round__lt=case.round).select_related("by"):
        rounds[reopening.round + 1].reopening = reopening
    audit(actor, "case.read", case)
    if case.report:
        audit(actor, "narrative.read", case.report)
    account = deidentified(case.report) if case.report else None
    return CaseHistory(case, account, list(rounds.values()))


def serve_media(
    request: HttpRequest, *, actor: User, case_id: UUID, sha256: str
) -> HttpResponseBase:
    case = get_object_or_404(readable_cases(actor), uuid=case_id)
    return serve_attachment(request, actor=actor, interview=case.interview, sha256=sha256)


def _coded_unheard() -> Exists:
    """A review of the current round was submitted while a recording could not be played."""
    unheard = (
        unplayable_at(OuterRef("closed_at")).in_use().filter(interview=OuterRef("case__interview"))
    )
    reviews = Review.objects.filter(case=OuterRef("pk"), round=OuterRef("round"))
    return Exists(reviews.filter(Exists(unheard), state=ReviewState.SUBMITTED))


def _referred_to(reference: str) -> Q:
    digits = re.sub(r"^case|[\s-]", "", reference.strip().lower())
    if not digits:
        return Q()
    if not re.fullmatch(r"[0-9a-f]{1,32}", digits):
        raise Refusal(
            "{reference} is not a reference. Type its digits and letters A to F.",
            code="bad_case_reference",
            field="reference",
            reference=quoted(reference),
        )
    # A range can use the index on both databases, where a text match could not.
    return Q(uuid__range=(UUID(digits.ljust(32, "0")), UUID(digits.ljust(32, "f"))))
