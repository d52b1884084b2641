"""Giving a device its address. It is then a tablet like any other, and is revoked like one."""

import base64
import json
import zlib

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from core.access import in_scope, require
from core.accounts.tokens import TokenRefused, check_token, issue_token
from core.audit import audit
from core.models import ApiToken, Programme, RoleGrant, User
from core.roles import Permission, roles_with
from va_field.models import Tablet

SCOPE = "openrosa"


def interviewers_of(actor: User | None) -> QuerySet[User]:
    """Those who interview within the actor's areas, and the actor if they interview.

    Not those of a wider area, since a code would let the actor send interviews outside their own.
    """
    grants = RoleGrant.objects.filter(
        in_scope(actor, Permission.SUPERVISE_FIELDWORK) | Q(user=actor),
        role__in=roles_with(Permission.SUBMIT_REPORTS),
    )
    return User.objects.filter(pk__in=grants.values("user"), is_active=True).order_by("username")


@transaction.atomic
def enrol_device(*, actor: User | None, interviewer_id: int) -> tuple[User, str]:
    """Returns the interviewer, and a path that lets its holder send interviews in their name."""
    require(actor, Permission.SUBMIT_REPORTS, Permission.SUPERVISE_FIELDWORK)
    interviewer = get_object_or_404(interviewers_of(actor), pk=interviewer_id)
    issued = issue_token(actor=None, user=interviewer, scope=SCOPE)
    audit(actor, "tablet.enrolled", Tablet.objects.create(token=issued.token, label="ODK Collect"))
    return interviewer, reverse("va_field:openrosa", args=[issued.secret])


def first_address(*, user: User, **_: object) -> dict[str, str]:
    if not user.can(Permission.SUBMIT_REPORTS):
        return {}
    return {"openrosa_url": enrol_device(actor=None, interviewer_id=user.pk)[1]}


def holder_of(secret: str) -> User:
    refused = "This address is unknown or revoked. Ask your supervisor for a new QR code."
    try:
        token = check_token(secret, SCOPE)
    except TokenRefused as error:
        raise PermissionDenied(refused) from error
    # A token that opens the whole API does not belong in an address.
    if token.scope != SCOPE:
        raise PermissionDenied(refused)
    require(token.user, Permission.SUBMIT_REPORTS)
    now = timezone.now()
    Tablet.objects.filter(token=token).update(last_synced_at=now)
    if not token.last_used_at:
        ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
    return token.user


def settings_code(server_url: str, interviewer: User) -> str:
    """The text of the QR code: https://docs.getodk.org/collect-import-export/"""
    settings = {
        "general": {
            "server_url": server_url,
            "form_update_mode": "match_exactly",
            "autosend": "wifi_and_cellular",
            "metadata_username": interviewer.username,
        },
        "admin": {},
        "project": {"name": Programme.current().name or "Causeway"},
    }
    return base64.b64encode(zlib.compress(json.dumps(settings).encode())).decode()
