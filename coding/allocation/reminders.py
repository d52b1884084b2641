"""The daily email. It holds counts and a link, and nothing about any death or person."""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.urls import reverse
from django.utils import timezone

from coding.allocation.discussions import with_unread_messages
from coding.allocation.eligibility import open_to
from coding.allocation.offers import held_by
from coding.allocation.physicians import Reader, pool
from coding.models import Physician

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
        profile = reader.profile
        wanted = profile.address_for(reader.user) and profile.wants_email and reader.at_work
        if wanted and profile.emailed_on != now.date() and (body := _body(reader, readers)):
            sent += _send_once(reader, body)
    return sent


def _body(reader: Reader, readers: list[Reader]) -> str:
    deadlines = list(held_by(reader.user).values_list("due_at", flat=True))
    waiting = len(open_to(reader, readers).values_list("case").order_by().distinct()[:MAX_COUNTED])
    unread = with_unread_messages(reader.user).count()
    if not (deadlines or waiting or unread):
        return ""
    lines = [f"Cases that you hold: {len(deadlines)}"]
    if first := min(filter(None, deadlines), default=None):
        lines.append(f"The first is due on {timezone.localdate(first):%d %b %Y}.")
    if unread:
        lines.append(f"Cases with an unread message from your colleague: {unread}")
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
        send_mail(
            "Causeway: cases are waiting for you", body, None, [profile.address_for(reader.user)]
        )
    except (OSError, ValueError) as error:
        logger.warning("No daily email for user %s: %s", reader.user.pk, error)
        row.update(emailed_on=profile.emailed_on)
        return False
    return True
