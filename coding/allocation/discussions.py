"""Who has a colleague's message to read or answer, whether or not they have coded."""

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import StartsWith
from django.utils import timezone

from coding.allocation.offers import current_reviews_of
from coding.allocation.slots import TAKEN
from coding.deciding import RECONCILIATION
from coding.models import Hold, Message, Physician, Review, ReviewState
from core.models import RoleGrant, User
from core.roles import Permission, roles_with

_DISCUSSING = Q(stage=RECONCILIATION, case__stage=RECONCILIATION) & ~Q(case__hold=Hold.ERASED)


def waiting_for(physician: User) -> QuerySet[Review]:
    """What they hold, and what they have submitted where the colleague had the last word."""
    to_answer = _DISCUSSING & Q(last_word__isnull=False) & ~Q(last_word=F("pk"))
    last_word = Subquery(_thread().order_by("-pk").values("review")[:1])
    reviews = current_reviews_of(physician).annotate(last_word=last_word)
    return reviews.filter(Q(state=ReviewState.HELD) | to_answer).order_by("-state", "due_at", "pk")


def with_unread_messages(physician: User) -> QuerySet[Review]:
    unread = _thread().filter(read_at=None).exclude(review__physician=physician)
    return current_reviews_of(physician).filter(_DISCUSSING, Exists(unread)).order_by("pk")


def colleague_present() -> Exists:
    """Of a review: its stage's other slot is with someone at work, who may still open the case."""
    place = OuterRef("case__interview__death__area__path")
    grants = RoleGrant.objects.filter(
        Q(area=None) | Q(StartsWith(place, F("area__path"))),
        user=OuterRef("physician"),
        role__in=roles_with(Permission.CODE_DEATHS),
    )
    away = Physician.objects.filter(Q(available=False) | Q(away_until__gte=timezone.localdate()))
    stage = Review.objects.filter(
        case=OuterRef("case"), round=OuterRef("round"), stage=OuterRef("stage"), state__in=TAKEN
    )
    others = stage.filter(~Q(slot=OuterRef("slot")), Exists(grants), physician__is_active=True)
    return Exists(others.exclude(physician__in=away.values("user")))


def _thread() -> QuerySet[Message]:
    return Message.objects.filter(review__case=OuterRef("case"), review__round=OuterRef("round"))
