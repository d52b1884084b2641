"""The audit trail: who did what to which record, written once and searched."""

from collections.abc import Iterable

from django.db.models import Model

from core.models import AuditEvent, User


def audit(actor: User | None, action: str, target: Model | None = None, **details: object) -> None:
    """Record an action such as "report.submitted". Details hold no names and no narrative."""
    _event(actor, action, target, details).save()


def audit_each(
    actor: User | None, action: str, targets: Iterable[Model], **details: object
) -> None:
    """An event for each target, so that a search for any of them finds it."""
    AuditEvent.objects.bulk_create(_event(actor, action, target, details) for target in targets)


def _event(
    actor: User | None, action: str, target: Model | None, details: dict[str, object]
) -> AuditEvent:
    return AuditEvent(
        actor=actor,
        action=action,
        target_type=target._meta.label_lower if target else "",
        target_id=str(target.pk) if target else "",
        details=details,
    )
