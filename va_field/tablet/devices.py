"""Signing a tablet in and out, and cutting it off."""

from datetime import timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import Case, F, Q, QuerySet, Value, When
from django.shortcuts import get_object_or_404
from django.utils import timezone

from core.access import in_scope, require
from core.accounts.tokens import issue_token
from core.audit import audit
from core.models import ApiToken, RoleGrant, User
from core.roles import Permission, roles_with
from va_field.models import Interview, Tablet
from va_field.reports.scope import SUPERVISE

SCOPE = "tablet"
# Counted from the last sync. An expired tablet still works offline, and signs in again to send.
SIGN_IN_LASTS = timedelta(days=30)
STATES = IN_USE, NEVER_USED, SIGNED_OUT, REVOKED = "in_use", "never_used", "signed_out", "revoked"


@transaction.atomic
def enrol_tablet(*, actor: User, label: str, device: UUID | None = None) -> str:
    """Returns a token that opens the sync API and nothing else.

    A device holds one sign-in, so this ends any that it gave up with no network to say so.
    """
    require(actor, Permission.SUBMIT_REPORTS)
    if device:
        _end(actor, Tablet.objects.filter(device=device))
    issued = issue_token(actor=actor, user=actor, scope=SCOPE, lifetime=SIGN_IN_LASTS)
    tablet = Tablet.objects.create(token=issued.token, label=label, device=device)
    audit(actor, "tablet.enrolled", tablet)
    return issued.secret


@transaction.atomic
def sign_out(*, actor: User, token: ApiToken) -> None:
    _end(actor, Tablet.objects.filter(token=token, token__user=actor))


def _end(actor: User, tablets: QuerySet[Tablet]) -> None:
    now = timezone.now()
    for tablet in tablets.filter(token__expires_at__gt=now, token__revoked_at=None):
        ApiToken.objects.filter(pk=tablet.token_id).update(expires_at=now)
        audit(actor, "tablet.signed_out", tablet)


def note_sync(token: ApiToken) -> None:
    now = timezone.now()
    if Tablet.objects.filter(token=token).update(last_synced_at=now):
        # A sync that was under way must not undo a sign-out.
        unexpired = ApiToken.objects.filter(pk=token.pk, expires_at__gt=now)
        unexpired.update(expires_at=now + SIGN_IN_LASTS)


def tablets_supervised_by(actor: User) -> QuerySet[Tablet]:
    """Those of whoever works in the actor's areas or holds deaths there, each with its `state`."""
    tablets = Tablet.objects.select_related("token__user").annotate(state=_state())
    if not actor.can_in(SUPERVISE, None):
        held = Interview.objects.filter(in_scope(actor, SUPERVISE, "death__area"))
        tablets = tablets.filter(
            Q(token__user__in=_working_in_areas_of(actor).values("user"))
            | Q(token__user__in=held.values("interviewer"))
        )
    return tablets.order_by("-last_synced_at", "-pk")


def _working_in_areas_of(actor: User) -> QuerySet[RoleGrant]:
    """An interviewer of a whole district works in each of its villages."""
    areas = in_scope(actor, SUPERVISE)
    for root in filter(None, actor.areas_for(SUPERVISE)):
        above = [root.path[:end] for end in range(1, len(root.path))]
        areas |= Q(area=None) | Q(area__path__in=above)
    return RoleGrant.objects.filter(areas, role__in=roles_with(Permission.SUBMIT_REPORTS))


def _state() -> Case:
    # A code for Collect has its row from when it is made. Release 0.1.0 noted only the last sync.
    unscanned = ~Q(token__scope=SCOPE) & Q(
        token__last_used_at=None, last_synced_at__lt=F("token__created_at") + timedelta(seconds=2)
    )
    return Case(
        When(token__revoked_at__isnull=False, then=Value(REVOKED)),
        When(token__expires_at__lte=timezone.now(), then=Value(SIGNED_OUT)),
        When(unscanned, then=Value(NEVER_USED)),
        default=Value(IN_USE),
    )


@transaction.atomic
def revoke_tablet(*, actor: User, tablet_id: int) -> Tablet:
    require(actor, SUPERVISE)
    tablets = tablets_supervised_by(actor)
    tablet = get_object_or_404(tablets, pk=tablet_id)
    unrevoked = ApiToken.objects.filter(pk=tablet.token_id, revoked_at=None)
    if unrevoked.update(revoked_at=timezone.now()):
        audit(actor, "tablet.revoked", tablet)
    return tablets.get(pk=tablet_id)
