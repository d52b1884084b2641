"""The copied narratives that a supervisor may see."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from coding.quality.blindness import withheld
from core.access import in_scope, require
from core.models import User
from core.roles import Permission
from va_field.models import Interview, NarrativeCheck, is_counted


@dataclass(frozen=True)
class Copy:
    """`original` is None where it lies outside the supervisor's areas."""

    interview: Interview
    original: Interview | None
    likeness: float | None


def copied_narratives(actor: User) -> QuerySet[NarrativeCheck]:
    """Latest first. Two records of one death are expected to be alike, and are left out."""
    require(actor, Permission.SUPERVISE_FIELDWORK)
    checks = NarrativeCheck.objects.filter(
        in_scope(actor, Permission.SUPERVISE_FIELDWORK, "report__interview__death__area"),
        report__is_current=True,
        original__isnull=False,
    )
    for side in ("report", "original"):
        death = f"{side}__interview__death"
        checks = (
            checks.filter(is_counted(f"{death}__"))
            .exclude(withheld(actor, death))
            .select_related(f"{death}__area", f"{side}__interview__interviewer")
            .defer(f"{side}__narrative", f"{side}__answers")
        )
    return checks.order_by("-report_id")


def copies_of(actor: User, checks: Iterable[NarrativeCheck]) -> list[Copy]:
    copies = []
    for check in checks:
        assert check.original
        original = check.original.interview
        theirs = actor.can_in(Permission.SUPERVISE_FIELDWORK, original.death.area)
        copies.append(Copy(check.report.interview, original if theirs else None, check.likeness))
    return copies
