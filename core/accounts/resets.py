"""One-time links that set a password: for a new person, or for one who has forgotten theirs."""

import logging
import re
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import F, Q
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from core.accounts.reach import require_over_another
from core.accounts.throttling import forget_failures
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import AuditEvent, RoleGrant, User

MAILS_PER_HOUR = 3

logger = logging.getLogger(__name__)


class _Keys(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: User, timestamp: int) -> str:
        # Whoever made a link must not come by a role that was granted after it.
        grants = RoleGrant.objects.filter(user=user.pk).order_by("pk").values_list("role", "area")
        generation = user.link_generation or ""
        return f"{super()._make_hash_value(user, timestamp)}{list(grants)}{generation}"


def reset_path(user: User) -> str:
    """Checks no permission. It lapses when the person's password, email or roles change."""
    # In the query, which is left out when a failed request is logged.
    return f"{reverse('core:set_password')}?key={user.pk}-{_Keys().make_token(user)}"


def void_links(user: User) -> None:
    """For good: undoing the change that voided them does not bring them back."""
    User.objects.filter(pk=user.pk).update(link_generation=F("link_generation") + 1)
    user.refresh_from_db(fields=["link_generation"])


@transaction.atomic
def make_reset_link(*, actor: User | None, user: User) -> str:
    """The path that an administrator hands over."""
    require_over_another(actor, user)
    if not user.is_active:
        raise Conflict("This account is switched off. Switch it on first.", code="account_off")
    audit(actor, "user.reset_link_made", user)
    return reset_path(user)


def holder_of(key: str, *, lock: bool = False) -> User:
    people = User.objects.select_for_update() if lock else User.objects.all()
    if parts := re.fullmatch(r"(\d{1,15})-([0-9a-z-]{1,60})", key):
        user = people.filter(pk=int(parts[1]), is_active=True).first()
        if user and _Keys().check_token(user, parts[2]):
            return user
    raise Refusal(
        "This link has been used, has lapsed or is incomplete. Ask for a new one.", code="dead_link"
    )


@transaction.atomic
def set_password(*, key: str, password: str) -> User:
    """Ends the person's sessions and API tokens. Two-factor stays on, and tablets go on sending."""
    user = holder_of(key, lock=True)
    user.set_password(password)
    user.save(update_fields=["password"])
    revoked = user.tokens.filter(scope="", revoked_at=None).update(revoked_at=timezone.now())
    forget_failures(user)
    audit(user, "user.password_reset", user, tokens_revoked=revoked)
    return user


def can_mail() -> bool:
    """A link is never built from a request's Host header, which its sender chooses."""
    return bool(settings.EMAIL_HOST and settings.PUBLIC_URL)


def people_known_as(text: str) -> list[int]:
    people = User.objects.filter(Q(username__iexact=text) | Q(email__iexact=text), is_active=True)
    return list(people.exclude(email="").values_list("pk", flat=True))


@shared_task(name="core.tasks.mail_reset_links")
def mail_reset_links(user_ids: list[int]) -> None:
    for user_id in user_ids:
        _mail_reset_link(user_id)


def _mail_reset_link(user_id: int) -> None:
    with transaction.atomic():
        user = User.objects.select_for_update().get(pk=user_id)
        # The account may have changed while the task waited.
        if not user.is_active or not user.email or _mailed_in_last_hour(user) >= MAILS_PER_HOUR:
            return
        audit(None, "user.reset_link_mailed", user)
    context = {"person": user, "link": settings.PUBLIC_URL + reset_path(user)}
    text = render_to_string("core/accounts/reset_mail.txt", context)
    try:
        send_mail("Choose a new password for Causeway", text, None, [user.email])
    except (OSError, ValueError) as error:
        logger.error("No link went to user %s (%s). Check the mail server.", user.pk, error)
        audit(None, "user.reset_link_undelivered", user)


def _mailed_in_last_hour(user: User) -> int:
    """A mail that failed does not count, so the person can ask again once the server is back."""
    recent = AuditEvent.objects.filter(
        target_type=user._meta.label_lower,
        target_id=str(user.pk),
        at__gt=timezone.now() - timedelta(hours=1),
    )
    tried = recent.filter(action="user.reset_link_mailed").count()
    return tried - recent.filter(action="user.reset_link_undelivered").count()
