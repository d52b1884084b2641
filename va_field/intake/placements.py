"""Putting deaths in an area that their reports do not give, and taking that back.

A match does it for a name, and a supervisor for single deaths. Each move leaves a `Placement`.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import F, Q, QuerySet

from core.access import require_in
from core.audit import audit_each
from core.models import Area, Source, User
from va_field.models import (
    Death,
    Interview,
    Placement,
    RefusedInterview,
    Report,
    Unmatched,
    is_counted,
    scan_again,
)
from va_field.reports.refused_interviews import refusals_of
from va_field.reports.scope import SUPERVISE, first_interviews_of
from va_field.signals import deaths_moved

BATCH = 1000
Waiting = Unmatched.interviews.through
# The death or refusal is still where the placement put it.
STANDING = Q(death__area=F("area")) | Q(refusal__area=F("area"))


@dataclass(frozen=True, slots=True)
class Spot:
    """Where an arriving record goes, and the listed name that it gives, matched or not.

    `former_area` is where it would be without the match. `as_before` means that it says nothing
    new about its place.
    """

    area: Area | None
    name: Unmatched | None = None
    former_area: Area | None = None
    as_before: bool = False

    @property
    def waits_for(self) -> Unmatched | None:
        return self.name if self.name and not self.name.area else None

    def placement(self, **record: Death | RefusedInterview) -> list[Placement]:
        if not (self.name and self.name.area):
            return []
        return [Placement(name=self.name, area=self.area, former_area=self.former_area, **record)]


def spot_for(
    place: Area | Unmatched | None, fallback: Area | None, earlier: Placement | None
) -> Spot:
    """`fallback` is where the record is now, or else the importer's own area."""
    # An edit that repeats the place which a supervisor overruled leaves their choice standing.
    overruled = earlier and earlier.placed_by_id and place == (earlier.name or earlier.former_area)
    if place is None or overruled:
        return Spot(fallback, as_before=True)
    if isinstance(place, Area):
        return Spot(place)
    return Spot(place.area or fallback, place, earlier.former_area if earlier else fallback)


def placements_by_id(source: Source, ids: Collection[str]) -> dict[str, Placement]:
    """What stands for the deaths and refusals that are stored under these ids."""
    found: dict[str, Placement] = {}
    for side in ("refusal", "death") if ids else ():
        named = {f"{side}__source": source, f"{side}__external_id__in": ids}
        standing = Placement.objects.filter(**named, **{f"{side}__area": F("area")})
        rows = standing.annotate(key=F(f"{side}__external_id"))
        found |= {each.key: each for each in rows.select_related("name", "former_area")}
    return found


def note_reports(stored: Iterable[tuple[Report, Spot]]) -> None:
    """Record which of these new versions wait for a match, and which a match has placed."""
    moved = [(report, spot) for report, spot in stored if not spot.as_before]
    if edited := [(report.interview, spot) for report, spot in moved if report.version > 1]:
        Waiting.objects.filter(interview__in=[each for each, _ in edited]).delete()
        settled = [each.death_id for each, spot in edited if not spot.waits_for]
        Placement.objects.filter(death__in=settled).delete()
    Waiting.objects.bulk_create(
        Waiting(unmatched_id=spot.waits_for.pk, interview_id=report.interview_id)
        for report, spot in moved
        if spot.waits_for
    )
    Placement.objects.bulk_create(
        (each for report, spot in moved for each in spot.placement(death=report.interview.death)),
        ignore_conflicts=True,
    )


def note_refusals(stored: Sequence[tuple[RefusedInterview, Spot]]) -> None:
    settled = [(each, spot) for each, spot in stored if not (spot.as_before or spot.waits_for)]
    if settled:
        Placement.objects.filter(refusal__in=[each for each, _ in settled]).delete()
        Placement.objects.bulk_create(
            placement for each, spot in settled for placement in spot.placement(refusal=each)
        )


def no_area_warnings(deaths: int, refusals: int = 0) -> list[str]:
    counts = ((deaths, "death"), (refusals, "refused interview"))
    what = " and ".join(f"{n:,} {noun}{'s' * (n > 1)}" for n, noun in counts if n)
    verb = "has" if deaths + refusals == 1 else "have"
    warning = (
        f"{what} {verb} no area. Such deaths count in the whole programme's tables but in no "
        "area's, so the areas' counts and rates are too low. Only people whose role covers the "
        "whole programme can see or code them. A supervisor of the whole programme can place "
        "them under Import, Placing."
    )
    return [warning] if what else []


def placed_by_match(name: Unmatched) -> QuerySet[Placement]:
    """The match's placements. Those of records that have since moved are forgotten first."""
    placements = name.placements.filter(placed_by=None)
    _forget_overtaken(placements)
    return placements


def place_waiting(name: Unmatched, area: Area) -> None:
    """Put all that bears the name in the area. The caller has checked the actor."""
    deaths = Death.objects.filter(pk__in=name.interviews.values("death"))
    placements = placed_by_match(name)
    _record(deaths, name.refused_interviews.all(), area).update(name=name, placed_by=None)
    name.interviews.clear()
    name.refused_interviews.update(unmatched=None)
    placements.update(area=area)
    _move(placements, area.pk)


def put_back(actor: User | None, placements: QuerySet[Placement]) -> None:
    """Each record returns to where it was, and waits for its name's match again."""
    formers = list(placements.order_by().values_list("former_area", flat=True).distinct())
    for area in Area.objects.filter(pk__in=formers):
        _require_way_back(actor, area)
    for former in formers:
        _move(placements.filter(former_area=former), former)
    named = placements.exclude(name=None)
    firsts = Interview.objects.filter(is_reinterview=False, death__placement__in=named)
    # One that has since been edited to give another unknown name waits for that one.
    firsts = firsts.exclude(pk__in=Waiting.objects.values("interview"))
    links = firsts.values_list("pk", "death__placement__name")
    Waiting.objects.bulk_create(
        (Waiting(interview_id=pk, unmatched_id=name) for pk, name in links), batch_size=BATCH
    )
    for name in set(named.exclude(refusal=None).values_list("name", flat=True)):
        refusals = RefusedInterview.objects.filter(pk__in=named.filter(name=name).values("refusal"))
        refusals.filter(unmatched=None).update(unmatched=name)
    placements.delete()


def placeable(actor: User) -> QuerySet[Interview]:
    """First interviews whose death a supervisor may place. A registered one is edited instead."""
    return first_interviews_of(actor).filter(is_counted("death__"), reports__is_current=True)


@transaction.atomic
def place(
    *,
    actor: User,
    area: Area,
    interviews: QuerySet[Interview],
    refusals: QuerySet[RefusedInterview],
) -> int:
    """Place single deaths and refusals, which no match then moves. Returns how many."""
    require_in(actor, SUPERVISE, area)
    deaths, refused = _locked(actor, interviews, refusals)
    placements = _record(deaths, refused, area)
    placements.update(area=area, placed_by=actor)
    # The name is kept with the placement, for when that is taken back.
    waiting = Waiting.objects.filter(interview__death__in=deaths)
    for name in set(waiting.values_list("unmatched", flat=True)):
        named = waiting.filter(unmatched=name).values("interview__death")
        placements.filter(death__in=named).update(name=name)
    for name in set(refused.exclude(unmatched=None).values_list("unmatched", flat=True)):
        placements.filter(refusal__in=refused.filter(unmatched=name)).update(name=name)
    waiting.delete()
    refused.update(unmatched=None)
    _move(placements, area.pk)
    audit_each(actor, "death.placed", deaths, area=area.code)
    audit_each(actor, "refusal.placed", refused, area=area.code)
    return len(deaths) + len(refused)


@transaction.atomic
def unplace(
    *, actor: User, interviews: QuerySet[Interview], refusals: QuerySet[RefusedInterview]
) -> int:
    """Take back what supervisors placed singly. Returns how many records that was."""
    deaths, refused = _locked(actor, interviews, refusals)
    chosen = _placements_of(deaths, refused).exclude(placed_by=None)
    _forget_overtaken(chosen)
    audit_each(actor, "death.unplaced", deaths.filter(placement__in=chosen))
    audit_each(actor, "refusal.unplaced", refused.filter(placement__in=chosen))
    count = chosen.count()
    for name in Unmatched.objects.filter(pk__in=chosen.values("name"), area__isnull=False):
        assert name.area is not None
        _require_way_back(actor, name.area)
        _move(chosen.filter(name=name), name.area.pk)
        chosen.filter(name=name).update(area=name.area, placed_by=None)
    put_back(actor, chosen)
    return count


def _locked(
    actor: User, interviews: QuerySet[Interview], refusals: QuerySet[RefusedInterview]
) -> tuple[QuerySet[Death], QuerySet[RefusedInterview]]:
    """Those in the actor's areas, fixed by id, since moving them changes what a filter finds."""
    mine = refusals_of(actor).filter(pk__in=refusals.values("pk"))
    firsts = placeable(actor).filter(pk__in=interviews.values("pk"))
    deaths, refused = (
        list(records.select_for_update(of=["self"]).order_by("pk").values_list("pk", field))
        for records, field in ((firsts, "death"), (mine, "pk"))
    )
    return (
        Death.objects.filter(pk__in=[pk for _, pk in deaths]),
        RefusedInterview.objects.filter(pk__in=[pk for _, pk in refused]),
    )


def _require_way_back(actor: User | None, area: Area) -> None:
    if actor and not actor.can_in(SUPERVISE, area):
        raise PermissionDenied(
            "Some of these deaths would go back to an area that is not yours. Ask a supervisor "
            "who covers both."
        )


def _placements_of(
    deaths: QuerySet[Death], refusals: QuerySet[RefusedInterview]
) -> QuerySet[Placement]:
    return Placement.objects.filter(Q(death__in=deaths) | Q(refusal__in=refusals))


def _record(
    deaths: QuerySet[Death], refusals: QuerySet[RefusedInterview], area: Area
) -> QuerySet[Placement]:
    """A placement for each. One that is placed already keeps the area that it first came from."""
    _forget_overtaken(_placements_of(deaths, refusals))
    for side, records in (("death_id", deaths), ("refusal_id", refusals)):
        rows = records.values_list("pk", "area")
        new = (Placement(area=area, former_area_id=was, **{side: pk}) for pk, was in rows)
        Placement.objects.bulk_create(new, batch_size=BATCH, ignore_conflicts=True)
    return _placements_of(deaths, refusals)


def _forget_overtaken(placements: QuerySet[Placement]) -> None:
    placements.exclude(pk__in=placements.filter(STANDING)).delete()


def _move(placements: QuerySet[Placement], area: int | None) -> None:
    deaths = placements.values("death")
    Death.objects.filter(pk__in=deaths).update(area=area)
    firsts = Interview.objects.filter(death__in=deaths, is_reinterview=False)
    Report.objects.filter(interview__in=firsts, is_current=True).update(area=area)
    RefusedInterview.objects.filter(pk__in=placements.values("refusal")).update(area=area)
    scan_again(deaths)
    deaths_moved.send(Death, deaths=deaths)
