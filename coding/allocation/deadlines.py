"""The scheduled sweep that keeps every case moving.

The daily email. It holds counts and a link, and nothing about any death or person.
"""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from coding.allocation.eligibility import open_to
from coding.allocation.offers import held_by
from coding.allocation.physicians import Reader, pool
from coding.allocation.slots import deadline, end_review, offer_slots, refresh_slots
from coding.deciding import SLOTS
from coding.models import Case, Hold, Physician, Review, ReviewState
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


FIRST_HOUR = 6
MAX_COUNTED = 100

logger = logging.getLogger(__name__)


def send_daily_emails() -> int:
    """Write to each physician who has work waiting and has had no email today."""
    now = timezone.localtime()
    if not settings.EMAIL_HOST or now.hour < FIRST_HOUR:
        return 0
    readers, sent = pool(), 0
    for reader in readers:
        wanted = reader.user.email and reader.profile.wants_email and reader.at_work
        if wanted and reader.profile.emailed_on != now.date() and (body := _body(reader, readers)):
            sent += _send_once(reader, body)
    return sent


def _body(reader: Reader, readers: list[Reader]) -> str:
    deadlines = list(held_by(reader.user).values_list("due_at", flat=True))
    waiting = len(open_to(reader, readers).values_list("case").order_by().distinct()[:MAX_COUNTED])
    if not deadlines and not waiting:
        return ""
    lines = [f"Cases that you hold: {len(deadlines)}"]
    if first := min(filter(None, deadlines), default=None):
        lines.append(f"The first is due on {timezone.localdate(first):%d %b %Y}.")
    lines.append(f"New cases open to you: {waiting}{' or more' if waiting == MAX_COUNTED else ''}")
    if settings.PUBLIC_URL:
        lines += ["", settings.PUBLIC_URL + reverse("coding:worklist")]
    return "\n".join([*lines, "", "You can turn this email off in your profile."])


def _send_once(reader: Reader, body: str) -> bool:
    """The day is claimed before sending, so a restart or a second worker cannot send another."""
    profile, _ = Physician.objects.get_or_create(user_id=reader.user.pk)
    row, today = Physician.objects.filter(pk=profile.pk), timezone.localdate()
    if not row.exclude(emailed_on=today).update(emailed_on=today):
        return False
    try:
        send_mail("Causeway: cases are waiting for you", body, None, [reader.user.email])
    except (OSError, ValueError) as error:
        logger.warning("No daily email for user %s: %s", reader.user.pk, error)
        row.update(emailed_on=profile.emailed_on)
        return False
    return True
