"""A supervisor says which area or person an unknown name means."""

from typing import Any

from django.db import transaction
from django.db.models import Count, IntegerField, OuterRef, Q, QuerySet, Subquery
from django.db.models.expressions import CombinedExpression
from django.db.models.functions import Coalesce
from django.shortcuts import get_object_or_404

from core.access import in_scope, require, require_in
from core.audit import audit
from core.errors import Refusal
from core.models import Area, User
from core.roles import Permission
from va_field.models import Death, Interview, RefusedInterview, Report, Unmatched, scan_again
from va_field.signals import deaths_moved

SUPERVISE = Permission.SUPERVISE_FIELDWORK


def unmatched(actor: User | None) -> QuerySet[Unmatched]:
    """Names whose reports all lie in the actor's areas, each with the number of its `reports`.

    A refused interview counts as one.
    """
    require(actor, SUPERVISE)
    waiting = Unmatched.interviews.through.objects.filter(unmatched=OuterRef("pk"))
    held = Interview.objects.filter(interviewer=OuterRef("stand_in"))
    refused = RefusedInterview.objects.filter(unmatched=OuterRef("pk"))

    def count(*scopes: Q) -> CombinedExpression:
        by_area: QuerySet[Any, Any] = (
            waiting.filter(scopes[0]).values("unmatched").annotate(n=Count("pk"))
        )
        by_person = held.filter(scopes[1]).values("interviewer").annotate(n=Count("pk"))
        counts = Subquery(by_area.values("n")), Subquery(by_person.values("n"))
        refusals = refused.filter(scopes[2]).values("unmatched").annotate(n=Count("pk"))
        reports = Coalesce(*counts, 0, output_field=IntegerField())
        return reports + Coalesce(Subquery(refusals.values("n")), 0, output_field=IntegerField())

    areas = ("interview__death__area", "death__area", "area")
    mine = count(*(in_scope(actor, SUPERVISE, area) for area in areas))
    names = Unmatched.objects.filter(area=None, user=None).exclude(stand_in__named_only=False)
    counted = names.annotate(reports=count(Q(), Q(), Q())).filter(reports__gt=0, reports=mine)
    return counted.order_by("kind", "key")


@transaction.atomic
def match(
    *, actor: User | None, unmatched_id: int, area: Area | None = None, user: User | None = None
) -> Unmatched:
    """The match applies to the reports already stored, and to those that come later."""
    name = get_object_or_404(unmatched(actor).select_for_update(of=["self"]), pk=unmatched_id)
    if name.kind == Unmatched.Kind.AREA:
        if area is None:
            raise Refusal(
                "Choose the area that this name means.", code="match_needs_area", field="area"
            )
        require_in(actor, SUPERVISE, area)
        _move(name, area)
        name.area = area
    else:
        if user is None or not user.can(Permission.SUBMIT_REPORTS):
            raise Refusal(
                "Choose an interviewer who has an account.",
                code="match_needs_interviewer",
                field="user",
            )
        _hand_over(name, user)
        name.user = user
    name.save()
    audit(actor, "name.matched", name, kind=name.kind, to=name.area_id or name.user_id)
    return name


def _move(name: Unmatched, area: Area) -> None:
    deaths = name.interviews.values("death")
    Death.objects.filter(pk__in=deaths).update(area=area)
    Report.objects.filter(interview__in=name.interviews.all(), is_current=True).update(area=area)
    scan_again(deaths)
    deaths_moved.send(Death, deaths=deaths)
    name.interviews.clear()
    name.refused_interviews.update(area=area, unmatched=None)


def _hand_over(name: Unmatched, user: User) -> None:
    held = Interview.objects.filter(interviewer=name.stand_in)
    # Nobody repeats their own interview.
    Interview.objects.filter(
        death__in=held.values("death"), is_reinterview=True, interviewer=user, state="to_do"
    ).update(interviewer=None)
    held.update(interviewer=user)
