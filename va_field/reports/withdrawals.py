"""An edit that says consent was withdrawn. It may be a slip, so a supervisor decides."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from core.access import require_in
from core.audit import audit
from core.errors import Conflict
from core.models import User
from va_field.models import Death, Interview
from va_field.reports.scope import SUPERVISE, first_interviews_of


def note_withdrawal(*, actor: User | None, death: Death) -> None:
    """The caller has checked the actor."""
    untouched = Death.objects.filter(pk=death.pk, consent_withdrawn_at=None, erased_at=None)
    if untouched.update(consent_withdrawn_at=timezone.now()):
        audit(actor, "consent.withdrawn", death)


def withdrawals_to_decide(actor: User) -> QuerySet[Interview]:
    waiting = Death.objects.filter(consent_withdrawn_at__isnull=False, erased_at=None)
    return first_interviews_of(actor).filter(death__in=waiting).order_by("pk")


@transaction.atomic
def confirm_consent(*, actor: User, death: Death) -> None:
    """The edit was a mistake, and the family still consents."""
    death = Death.objects.select_for_update(no_key=True).get(pk=death.pk)
    require_in(actor, SUPERVISE, death.area)
    if death.erased_at:
        raise Conflict(
            "This death's details are erased already, and cannot be brought back.",
            code="consent_after_erasure",
        )
    if death.consent_withdrawn_at:
        Death.objects.filter(pk=death.pk).update(consent_withdrawn_at=None)
        audit(actor, "consent.confirmed", death)
