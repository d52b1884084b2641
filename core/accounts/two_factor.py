"""Codes from an authenticator app (RFC 6238, by django-otp), and recovery codes."""

import hashlib
import logging
import re
import secrets

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.accounts.reach import require_over_another
from core.audit import audit
from core.errors import Conflict, Refusal, SignInRefused, TooManyTries
from core.models import Authenticator, Programme, RecoveryCode, User
from core.sealing import Unreadable

RECOVERY_CODES = 10
# No 0/o or 1/l/i, since the codes are copied by hand.
ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"

logger = logging.getLogger(__name__)


def devices_of(user: User) -> QuerySet[TOTPDevice]:
    return TOTPDevice.objects.filter(user=user)


@transaction.atomic
def turn_on(*, actor: User, key: str, code: str) -> tuple[TOTPDevice, list[str]]:
    """The code proves that the app holds the key. Returns the recovery codes too."""
    User.objects.select_for_update().get(pk=actor.pk)
    if devices_of(actor).exists():
        raise Conflict(
            "Two-factor sign-in is already on. Turn it off first to change phones.",
            code="two_factor_already_on",
        )
    device = Authenticator.offered_to(actor, key)
    device.save()
    if not device.verify_token(_plain(code)):
        raise Refusal(
            "That code is wrong. Check the phone's clock, and type the code it shows now.",
            code="wrong_first_code",
            field="code",
        )
    audit(actor, "two_factor.turned_on", actor)
    return device, renew_recovery_codes(actor=actor)


@transaction.atomic
def renew_recovery_codes(*, actor: User) -> list[str]:
    codes = [
        "-".join("".join(secrets.choice(ALPHABET) for _ in range(4)) for _ in range(4))
        for _ in range(RECOVERY_CODES)
    ]
    actor.recovery_codes.all().delete()
    RecoveryCode.objects.bulk_create(RecoveryCode(user=actor, digest=_digest(c)) for c in codes)
    audit(actor, "two_factor.recovery_codes_made", actor)
    return codes


@transaction.atomic
def turn_off(*, actor: User | None, user: User) -> None:
    if actor != user:
        require_over_another(actor, user)
    user.recovery_codes.all().delete()
    if devices_of(user).delete()[0]:
        audit(actor, "two_factor.turned_off", user)


def check_code(user: User, code: str) -> TOTPDevice:
    """Spend an app's code or a recovery code. Each wrong one doubles the wait for the next try.

    Call it outside a transaction, whose rollback would forget the failure.
    """
    with transaction.atomic():
        device = Authenticator.objects.filter(user=user).select_for_update().first()
        if device is None:
            raise Conflict(
                "Two-factor sign-in was turned off for this account. Start again.",
                code="two_factor_turned_off",
            )
        allowed, reason = device.verify_is_allowed()
        if not allowed:
            raise TooManyTries(reason["locked_until"] - timezone.now())
        if user.recovery_codes.filter(digest=_digest(code)).delete()[0]:
            device.throttle_reset()
            audit(user, "two_factor.recovery_code_used", user)
            return device
        if not (refusal := _refusal_of(device, code)):
            return device
        audit(None, "signin.code_failed", user)
    raise refusal


def _refusal_of(device: Authenticator, code: str) -> Refusal | None:
    try:
        if device.verify_token(_plain(code)):
            return None
    except Unreadable:
        device.throttle_increment()
        logger.error("An authenticator's key cannot be read. Put the earlier secret key back.")
        # A conflict, whose words the tablet app shows. It takes other refusals for a bad password.
        return Conflict(
            "Your app's codes cannot be checked, as Causeway's secret key has changed. Type a "
            "recovery code. Or ask your administrator to put the earlier secret key back, or to "
            "turn two-factor sign-in off so that you can set it up again.",
            code="authenticator_unreadable",
            field="code",
        )
    return SignInRefused(
        "That code is wrong or already used. Type the next one.", code="wrong_code", field="code"
    )


def check_second_factor(user: User, code: str) -> None:
    """For a client that sends the password and the code together."""
    if devices_of(user).exists():
        if not code:
            raise SignInRefused(
                "Give the code from your authenticator app too.", code="code_needed"
            )
        check_code(user, code)
    elif Programme.current().require_two_factor:
        raise SignInRefused(
            "This programme requires two-factor sign-in. Sign in on the website to set it up.",
            code="set_up_needed",
        )


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()


def _digest(code: str) -> str:
    # A recovery code has 79 random bits, so a fast hash is enough.
    return hashlib.sha256(_plain(code).encode()).hexdigest()
