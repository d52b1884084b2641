"""A family that refuses the WHO interview has still had a death, which is counted without them."""

from collections.abc import Collection, Sequence

from django.db import transaction
from django.db.models import Q, QuerySet

from core.access import in_scope, require, require_in
from core.audit import audit, audit_each
from core.errors import Refusal
from core.models import Source, User
from va_field.models import Death, RefusedInterview
from va_field.reports.scope import SUPERVISE

# No death stands for these. One that is struck out did not happen, and so stands for nothing.
COUNTED_ALONE = Q(counted_as=None) | Q(counted_as__struck_at__isnull=False)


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


@transaction.atomic
def count_as(*, actor: User, refusal: RefusedInterview, death: Death | None) -> None:
    """The family agreed later, on the form that gave `death`. None undoes that.

    The refusal is kept, so that importing its form again does not count it anew.
    """
    require_in(actor, SUPERVISE, refusal.area)
    if death:
        require_in(actor, SUPERVISE, death.area)
        check_stands_for(death, refusal.source_id)
    changing = RefusedInterview.objects.filter(pk=refusal.pk).exclude(counted_as=death)
    if changing.update(counted_as=death):
        action = "refusal.counted_as_death" if death else "refusal.counted_alone"
        audit(actor, action, refusal, death=death and death.pk)
    refusal.counted_as = death


def check_stands_for(death: Death, source: int, refused: Death | None = None) -> None:
    if death.source_id != source or not death.counted or death == refused:
        raise Refusal(
            "That death cannot stand for this refusal. Choose another of the same source that is "
            "counted.",
            code="death_cannot_stand_for_refusal",
            field="interview",
        )
