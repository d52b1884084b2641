"""Who may fill an open slot, and which slots are stranded because nobody may."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.lookups import Exact, StartsWith

from coding.allocation.physicians import CODING_ROLES, Reader, pool, without_password
from coding.allocation.slots import TAKEN
from coding.deciding import INDEPENDENT, RECONCILIATION
from coding.models import Case, Reopening, Review, ReviewState
from core.access import in_scope, require
from core.errors import listed
from core.models import Area, RoleGrant, User
from core.roles import Permission
from va_field.intake.who_languages import is_placeholder
from va_field.models import Death, Interview, is_counted

MAX_LISTED = 100


def _open_slots() -> QuerySet[Review]:
    """A death that is not counted keeps its slots, in case that is undone. None is offered."""
    left_out = Death.objects.filter(~is_counted(), interviews__case=OuterRef("case"))
    return Review.objects.filter(~Exists(left_out), state=ReviewState.OPEN)


def open_to(reader: Reader, pool: Sequence[Reader]) -> QuerySet[Review]:
    """Oldest first. Someone who has met the death gets it only if no newcomer could."""
    return _not_barred(reader).filter(~_has_met(Value(reader.user.pk)) | ~_newcomer_in(pool))


def lock_next_slot(reader: Reader, pool: Sequence[Reader]) -> Review | None:
    """The first of `open_to`. The costly question about newcomers is asked only if it arises."""
    slots = _not_barred(reader).select_for_update(skip_locked=True, of=["self"])
    slot = slots.annotate(met=_has_met(Value(reader.user.pk))).first()
    if slot is None or not slot.met:
        return slot
    # From the start again. Given a lower bound, PostgreSQL expects few slots and tries them all.
    return open_to(reader, pool).select_for_update(skip_locked=True, of=["self"]).first()


def _not_barred(reader: Reader) -> QuerySet[Review]:
    slots = _open_slots().filter(language__in=["", *reader.languages])
    if None not in reader.user.areas_for(Permission.CODE_DEATHS):
        areas = Area.objects.filter(in_scope(reader.user, Permission.CODE_DEATHS, "")).values("pk")
        slots = slots.alias(place=_death("area", 1)).filter(area__in=areas, place__in=areas)
    return slots.filter(~_barred(Value(reader.user.pk))).order_by("case_id", "slot")


def _barred(physician: Value | OuterRef, depth: int = 1) -> Q:
    """They interviewed the family, handed the case back, or have another place in this round.

    `depth` is the number of subqueries between these conditions and the slot.
    """
    own_reconciliation = Q(
        Exact(_slot("stage", depth), RECONCILIATION), stage=INDEPENDENT, slot=_slot("slot", depth)
    )
    in_round = Q(round=_slot("round", depth), state__in=TAKEN) & ~own_reconciliation
    reviews = _reviews_by(physician).filter(
        in_round | Q(state=ReviewState.HANDED_BACK), case=_slot("case", depth)
    )
    interviews = Interview.objects.alias(by=F("interviewer") + 0).filter(
        by=physician, death=_death("pk", depth + 1)
    )
    return Q(Exists(reviews)) | Q(Exists(interviews))


def _has_met(physician: Value | OuterRef, depth: int = 1) -> Q:
    """In the death's other interview, in an earlier round, by reopening it or by running late."""
    this_round = Q(case=_slot("case", depth), round=_slot("round", depth))
    reviews = _reviews_by(physician).filter(
        ~this_round | Q(state=ReviewState.EXPIRED),
        case__interview__death=_death("pk", depth + 1),
    )
    reopenings = Reopening.objects.filter(by=physician, case=_slot("case", depth))
    return Q(Exists(reviews)) | Q(Exists(reopenings))


def _newcomer_in(pool: Sequence[Reader]) -> Q:
    """A physician at their cap counts, since they can take the case tomorrow."""
    readers = defaultdict(list)
    for reader in pool:
        for language in ("", *reader.languages) if reader.takes_cases else ():
            readers[language].append(reader.user.pk)
    reads = Q(pk__in=[])
    for language, users in readers.items():
        reads |= Q(Exact(OuterRef("language"), language), user__in=users)
    covers = Q(area=None) | Q(StartsWith(OuterRef("area__path"), F("area__path")))
    them = OuterRef("user")
    grants = RoleGrant.objects.filter(reads, covers, role__in=CODING_ROLES)
    return Q(Exists(grants.filter(~_barred(them, 2), ~_has_met(them, 2))))


def _reviews_by(physician: Value | OuterRef) -> QuerySet[Review]:
    # "+ 0" makes the database start from the case's few reviews, not the physician's thousands.
    return Review.objects.alias(by=F("physician") + 0).filter(by=physician)


def _death(field: str, depth: int) -> Subquery:
    # Not a join, which lets PostgreSQL walk every case when it expects few slots to match.
    return Subquery(Death.objects.filter(interviews__case=_slot("case", depth)).values(field))


def _slot(field: str, depth: int) -> OuterRef:
    return OuterRef(field if depth == 1 else _slot(field, depth - 1))


@dataclass(frozen=True)
class Stranded:
    case: Case
    stage: str
    language: str
    reason: str
    offered_at: datetime


class StrandedSlots(list[Stranded]):
    """The oldest of `total` slots."""

    total = 0


def stranded_slots(actor: User | None) -> StrandedSlots:
    """Judged by language and area in bulk, and slot by slot only where a physician has a part."""
    require(actor, Permission.COORDINATE_CODING)
    readers, invited, found = pool(), without_password(), StrandedSlots()
    working = [reader for reader in readers if reader.takes_cases]
    scope = in_scope(actor, Permission.COORDINATE_CODING)
    waiting = Review.objects.filter(scope, state=ReviewState.OPEN)
    paths: dict[int | None, str] = dict(Area.objects.values_list("pk", "path"))
    # Places that are served by the same physicians are asked about together.
    served: dict[tuple[str, tuple[int, ...]], list[int | None]] = defaultdict(list)
    for language, area in waiting.values_list("language", "area").distinct():
        able = _suited(working, language, paths.get(area))
        served[language, tuple(reader.user.pk for reader in able)].append(area)

    for (language, physicians), areas in served.items():
        where = Q(area__in=areas) | (Q(area=None) if None in areas else Q())
        slots = _open_slots().filter(where, language=language)
        if physicians:
            slots = _closed_to_all(slots, physicians)
        if count := slots.count():
            found.total += count
            oldest = slots.select_related("case__interview__death__area").order_by(
                "case_id", "slot"
            )
            found += [
                Stranded(
                    s.case,
                    s.stage,
                    language,
                    _reason(language, paths.get(s.area_id), readers, invited),
                    s.offered_at,
                )
                for s in oldest[:MAX_LISTED]
            ]
    found.sort(key=lambda slot: slot.case.pk)
    del found[MAX_LISTED:]
    return found


def _closed_to_all(slots: QuerySet[Review], physicians: Sequence[int]) -> QuerySet[Review]:
    """Few slots are closed to even three, and a query about hundreds is slow to plan."""
    slots = slots.filter(case__in=_cases_known_to(physicians[0]))
    for asked, physician in enumerate(physicians, 1):
        slots = slots.filter(_barred(Value(physician)))
        if asked % 3 == 0 and not slots.exists():
            return slots.none()
    return slots


def _cases_known_to(physician: int) -> QuerySet[Any]:
    reviewed = Review.objects.filter(physician=physician).values("case")
    interviewed = Case.objects.filter(interview__death__interviews__interviewer=physician)
    return reviewed.union(interviewed.values("pk"))


def _suited(readers: Sequence[Reader], language: str, area_path: str | None) -> list[Reader]:
    return [reader for reader in readers if reader.reads(language) and reader.covers(area_path)]


def _reason(
    language: str, area_path: str | None, readers: Sequence[Reader], invited: Sequence[Reader]
) -> str:
    if awaited := [r.user for r in _suited(invited, language, area_path) if r.takes_cases]:
        return (
            f"{listed(awaited)} could take it, but cannot sign in without a password. Ask your "
            "administrator for a password link."
        )
    if not (readers := [reader for reader in readers if reader.covers(area_path)]):
        return "No physician works in this area. Ask your administrator to add one."
    if not (readers := [reader for reader in readers if reader.reads(language)]):
        if is_placeholder(language):
            return (
                f"The form calls its language only “{language}”. Ask a supervisor to upload the "
                "form with its languages named, or add those words to a physician's languages."
            )
        return (
            f"No physician in this area reads “{language}”. Add it to the profile of one who can."
        )
    if not any(reader.takes_cases for reader in readers):
        return (
            "Every physician who could take it is away or unavailable. Bring one back or add one."
        )
    return "Every available physician has already had a part in this case. Add another."
