"""A supervisor says which area or person an unknown name means, and can take that back."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Count, F, IntegerField, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.shortcuts import get_object_or_404
from django.utils import timezone

from core.access import in_scope, require, require_in
from core.audit import audit
from core.errors import Refusal
from core.models import Area, User
from core.roles import Permission
from va_field.intake.directory import add_stand_in
from va_field.intake.placements import (
    BATCH,
    STANDING,
    Waiting,
    place_waiting,
    placed_by_match,
    put_back,
)
from va_field.intake.who_facts import AREA_FIELDS
from va_field.models import Interview, Placement, RefusedInterview, Report, Unmatched

SUPERVISE = Permission.SUPERVISE_FIELDWORK
ERASED = "Details erased"
HandedOver = Unmatched.handed_over.through


def unmatched(actor: User | None) -> QuerySet[Unmatched]:
    """Names whose reports all lie in the actor's areas, each with the number of its `reports`.

    A refused interview counts as one.
    """
    require(actor, SUPERVISE)
    waiting = Waiting.objects.filter(unmatched=OuterRef("pk"))
    held = Interview.objects.filter(interviewer=OuterRef("stand_in"))
    refused = RefusedInterview.objects.filter(unmatched=OuterRef("pk"))

    def count(*scopes: Q) -> Any:
        return (
            _count(waiting.filter(scopes[0]), "unmatched")
            + _count(held.filter(scopes[1]), "interviewer")
            + _count(refused.filter(scopes[2]), "unmatched")
        )

    areas = ("interview__death__area", "death__area", "area")
    mine = count(*(in_scope(actor, SUPERVISE, area) for area in areas))
    names = Unmatched.objects.filter(area=None, user=None)
    counted = names.annotate(reports=count(Q(), Q(), Q())).filter(reports__gt=0, reports=mine)
    return counted.order_by("kind", "key")


def matches(actor: User | None) -> QuerySet[Unmatched]:
    """The matches that bear on the actor's areas, latest first.

    Each has the `deaths` and `refusals` there that it placed and that nobody has since moved.
    `elsewhere` counts its deaths in other areas.
    """
    require(actor, SUPERVISE)
    placed = Placement.objects.filter(STANDING, name=OuterRef("pk"), placed_by=None)
    handed = _still_held(HandedOver.objects.filter(unmatched=OuterRef("pk")))
    mine = _count(handed.filter(in_scope(actor, SUPERVISE, "interview__death__area")), "unmatched")
    names = Unmatched.objects.exclude(area=None, user=None).annotate(
        deaths=_count(placed.filter(refusal=None), "name") + mine,
        refusals=_count(placed.filter(death=None), "name"),
        elsewhere=_count(handed, "unmatched") - mine,
    )
    if actor and not actor.can_in(SUPERVISE, None):
        people = Q(area=None) & (Q(deaths__gt=0) | Q(matched_by=actor))
        names = names.filter(in_scope(actor, SUPERVISE) | people)
    names = names.select_related("area", "user", "matched_by")
    return names.order_by(F("matched_at").desc(nulls_last=True), "-pk")


def _count(records: QuerySet[Any, Any], group: str) -> Coalesce:
    counted = records.values(group).annotate(n=Count("pk")).values("n")
    return Coalesce(Subquery(counted), 0, output_field=IntegerField())


def _still_held(links: QuerySet[Any]) -> QuerySet[Any]:
    """An interview that was ever assigned to someone else is no longer the match's."""
    return links.filter(
        interview__interviewer=F("unmatched__user"), interview__former_interviewers=None
    )


@transaction.atomic
def match(
    *, actor: User | None, unmatched_id: int, area: Area | None = None, user: User | None = None
) -> Unmatched:
    """The match applies to the reports already stored, and to those that come later."""
    name = get_object_or_404(unmatched(actor), pk=_lock(unmatched_id))
    _apply(actor, name, area, user)
    audit(actor, "name.matched", name, kind=name.kind, to=name.area_id or name.user_id)
    return name


@transaction.atomic
def change_match(
    *, actor: User | None, match_id: int, area: Area | None = None, user: User | None = None
) -> Unmatched:
    """What the match placed moves with it, and can still be put back where it first was."""
    name = changeable_match(actor, _lock(match_id))
    was = name.area_id or name.user_id
    if name.user:
        _take_back_interviews(name)
    _apply(actor, name, area, user)
    audit(actor, "match.changed", name, kind=name.kind, was=was, to=name.area_id or name.user_id)
    return name


@transaction.atomic
def undo_match(*, actor: User | None, match_id: int) -> Unmatched:
    """What the match placed goes back, and the name waits to be matched again."""
    name = changeable_match(actor, _lock(match_id))
    audit(actor, "match.undone", name, kind=name.kind, was=name.area_id or name.user_id)
    if name.user:
        _take_back_interviews(name)
    else:
        put_back(actor, placed_by_match(name))
    name.area = name.user = name.matched_by = name.matched_at = None
    name.untraced = 0
    name.save()
    return name


def changeable_match(actor: User | None, match_id: int) -> Unmatched:
    name = get_object_or_404(matches(actor), pk=match_id)
    if name.elsewhere:  # type: ignore[attr-defined]
        raise PermissionDenied(
            "This match also placed deaths outside your areas. Ask a supervisor who covers them."
        )
    return name


def forget_addresses(*, reports: QuerySet[Report], **signal: Any) -> None:
    """Receives `erasing_deaths`. A listed residence or place of death may be the family's address.

    Its words go once no other family's record gives them. The match stays, and can be undone.
    """
    own_words = reports.filter(questionnaire__startswith="who-")
    own_words = own_words.exclude(answers__has_any_keys=AREA_FIELDS)
    erased = reports.values("interview__death")
    waiting = Waiting.objects.filter(interview__in=own_words.values("interview"))
    placed = Placement.objects.filter(death__in=own_words.values("interview__death"))
    given = {*waiting.values_list("unmatched", flat=True), *placed.values_list("name", flat=True)}
    for name in Unmatched.objects.filter(pk__in=given - {None}):
        others = (
            name.interviews.filter(death__erased_at=None).exclude(death__in=erased),
            name.placements.filter(death__erased_at=None).exclude(death__in=erased),
            name.refused_interviews.all(),
        )
        if not any(each.exists() for each in others):
            # No import's key holds a capital.
            Unmatched.objects.filter(pk=name.pk).update(name=ERASED, key=f"{ERASED} {name.pk}")


def _lock(pk: int) -> int:
    """Wait for an import that is using the name, so that what it stores is counted and moved."""
    list(Unmatched.objects.filter(pk=pk).select_for_update(no_key=True))
    return pk


def _apply(actor: User | None, name: Unmatched, area: Area | None, user: User | None) -> None:
    if name.kind == Unmatched.Kind.AREA:
        if area is None:
            raise Refusal(
                "Choose the area that this name means.", code="match_needs_area", field="area"
            )
        require_in(actor, SUPERVISE, area)
        place_waiting(name, area)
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
    name.matched_by, name.matched_at = actor, timezone.now()
    name.save()


def _hand_over(name: Unmatched, user: User) -> None:
    held = Interview.objects.filter(interviewer=name.stand_in)
    links = (
        HandedOver(unmatched=name, interview_id=pk) for pk in held.values_list("pk", flat=True)
    )
    HandedOver.objects.bulk_create(links, batch_size=BATCH, ignore_conflicts=True)
    # Nobody repeats their own interview.
    Interview.objects.filter(
        death__in=held.values("death"), is_reinterview=True, interviewer=user, state="to_do"
    ).update(interviewer=None)
    held.update(interviewer=user)


def _take_back_interviews(name: Unmatched) -> None:
    name.stand_in = name.stand_in or add_stand_in(name.name)
    held = _still_held(HandedOver.objects.filter(unmatched=name)).values("interview")
    Interview.objects.filter(pk__in=held).update(interviewer=name.stand_in)
    name.handed_over.clear()
