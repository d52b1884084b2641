"""Signing a tablet in, and cutting it off."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone

from core.access import in_scope, require
from core.accounts.tokens import issue_token
from core.audit import audit
from core.models import ApiToken, RoleGrant, User
from core.roles import Permission, roles_with
from va_field.models import Tablet

SCOPE = "tablet"
# Counted from the last sync. An expired tablet still works offline, and signs in again to send.
SIGN_IN_LASTS = timedelta(days=30)


@transaction.atomic
def enrol_tablet(*, actor: User, label: str) -> str:
    """Returns a token that opens the sync API and nothing else."""
    require(actor, Permission.SUBMIT_REPORTS)
    issued = issue_token(actor=actor, user=actor, scope=SCOPE, lifetime=SIGN_IN_LASTS)
    audit(actor, "tablet.enrolled", Tablet.objects.create(token=issued.token, label=label))
    return issued.secret


def note_sync(token: ApiToken) -> None:
    now = timezone.now()
    if Tablet.objects.filter(token=token).update(last_synced_at=now):
        ApiToken.objects.filter(pk=token.pk).update(expires_at=now + SIGN_IN_LASTS)


def tablets_supervised_by(actor: User) -> QuerySet[Tablet]:
    interviewers = RoleGrant.objects.filter(
        in_scope(actor, Permission.SUPERVISE_FIELDWORK),
        role__in=roles_with(Permission.SUBMIT_REPORTS),
    )
    tablets = Tablet.objects.filter(token__user__in=interviewers.values("user"))
    return tablets.select_related("token__user").order_by("-last_synced_at")


@transaction.atomic
def revoke_tablet(*, actor: User, tablet_id: int) -> Tablet:
    require(actor, Permission.SUPERVISE_FIELDWORK)
    tablet = get_object_or_404(tablets_supervised_by(actor), pk=tablet_id)
    if not tablet.token.revoked_at:
        tablet.token.revoked_at = timezone.now()
        tablet.token.save(update_fields=["revoked_at"])
        audit(actor, "tablet.revoked", tablet)
    return tablet
