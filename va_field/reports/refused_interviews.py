"""A family that refuses the WHO interview has still had a death, which is counted without them."""

from collections.abc import Collection, Sequence

from django.db import transaction
from django.db.models import QuerySet

from core.access import in_scope, require
from core.audit import audit, audit_each
from core.models import Source, User
from va_field.models import RefusedInterview
from va_field.reports.scope import SUPERVISE


def refusals_of(actor: User | None) -> QuerySet[RefusedInterview]:
    require(actor, SUPERVISE)
    return RefusedInterview.objects.filter(in_scope(actor, SUPERVISE))


def store_refusals(
    *, actor: User | None, source: Source, refusals: Sequence[RefusedInterview]
) -> None:
    """Each replaces the one stored under its id. The caller has checked the actor."""
    if refusals:
        RefusedInterview.objects.bulk_create(
            refusals,
            update_conflicts=True,
            unique_fields=["source", "external_id"],
            update_fields=["area", "year", "unmatched"],
        )
        audit(actor, "refusals.stored", source, refusals=len(refusals))


def drop_refusals(source: Source, ids: Collection[str]) -> None:
    """For whatever creates deaths under these ids: from then on, the deaths count instead."""
    source.refused_interviews.filter(external_id__in=ids).delete()


@transaction.atomic
def take_back(*, actor: User | None, refusals: QuerySet[RefusedInterview]) -> int:
    """These stood for no death. Returns how many of them were in the actor's areas."""
    found = list(refusals_of(actor).filter(pk__in=refusals).select_for_update(of=["self"]))
    audit_each(actor, "refusal.taken_back", found)
    RefusedInterview.objects.filter(pk__in=[each.pk for each in found]).delete()
    return len(found)
