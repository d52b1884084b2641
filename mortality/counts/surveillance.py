from django.db import transaction
from django.db.models import F, Q, QuerySet

from core.access import in_scope, require, require_in
from core.audit import audit
from core.models import User
from core.roles import Permission
from mortality.models import SurveillancePeriod


def periods_visible_to(actor: User | None) -> QuerySet[SurveillancePeriod]:
    """Those of the actor's areas, and those of the whole source, which name no other area."""
    require(actor, Permission.VIEW_TABLES)
    return (
        SurveillancePeriod.objects.filter(in_scope(actor, Permission.VIEW_TABLES) | Q(area=None))
        .select_related("source", "area")
        .order_by("source__name", F("area__code").asc(nulls_first=True), "start")
    )


@transaction.atomic
def remove_period(*, actor: User | None, period: SurveillancePeriod) -> None:
    require_in(actor, Permission.IMPORT_STATISTICS, period.area)
    if SurveillancePeriod.objects.filter(pk=period.pk).delete()[0]:
        audit(
            actor,
            "surveillance.removed",
            period.source,
            area=period.area.code if period.area else "",
            start=str(period.start),
            end=str(period.end or ""),
        )
