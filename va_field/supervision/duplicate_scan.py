"""Looks for duplicates among new and changed deaths, apart from the requests that store them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime, time, timedelta

from django.db import transaction
from django.db.models import Count, Max, Q, QuerySet

from core.models import DEFAULT_SOURCE, Area, Source
from core.sources import find_source
from va_field.models import (
    Death,
    Interview,
    InterviewState,
    MatchKey,
    SuspectedDuplicate,
    Visit,
    is_counted,
)
from va_field.models.deaths import read_months
from va_field.reports.submissions import Particulars
from va_field.supervision.similarity import (
    Record,
    agree_closely,
    contradictions,
    facts_in_common,
    look_alike,
    match_keys,
)

BATCH = 100
# A key that this many deaths share tells none of them apart.
CROWDED = 100
# A refusal that kept little but its area could be any death there, so it raises few questions.
GUESSES_PER_REFUSAL, GUESSED_FOR = 3, timedelta(days=180)
# A tablet's calendar may be ahead of the server's.
CLOCK_SLACK = timedelta(days=1)


def record_of(death: Death | Particulars, month: int | None = None) -> Record:
    place = tuple(death.area.path.strip("/").split("/")) if death.area else ()
    day = death.date_of_death
    year = day.year if day else death.year
    return Record(death.name, death.sex, death.age, day, year, place, month, death.address)


def _records_of(deaths: Collection[Death]) -> dict[int, Record]:
    read_months(deaths)
    return {death.pk: record_of(death, death.month_told) for death in deaths}


def scan(limit: int) -> bool:
    """Compare up to `limit` deaths with the rest, newest first. Returns whether more wait."""
    waiting = list(_unscanned().order_by("-pk").values_list("pk", flat=True)[: limit + 1])
    due = waiting[:limit]
    for start in range(0, len(due), BATCH):
        _scan_batch(due[start : start + BATCH])
    return len(waiting) > limit


def take_turn() -> None:
    """Scans and decisions run one at a time: two at once would not see each other's work."""
    Source.objects.select_for_update(no_key=True).get(pk=find_source(DEFAULT_SOURCE).pk)


def suspect(pairs: Iterable[tuple[int, int]]) -> None:
    """Raise the question, unless it was raised or answered before."""
    SuspectedDuplicate.objects.bulk_create(
        [SuspectedDuplicate(earlier_id=min(a, b), later_id=max(a, b)) for a, b in pairs if a != b],
        ignore_conflicts=True,
    )


def _unscanned() -> QuerySet[Death]:
    return Death.objects.filter(scanned=False)


@transaction.atomic
def _scan_batch(ids: list[int]) -> None:
    take_turn()
    # A death that is being edited is left for the next scan.
    locked = _unscanned().select_for_update(of=["self"], no_key=True, skip_locked=True)
    batch = list(locked.filter(pk__in=ids).select_related("area"))
    records = _records_of(batch)
    keys = {death.pk: match_keys(records[death.pk], death.source_id) for death in batch}
    # An upgrade queues deaths that still have the keys of an earlier rule.
    MatchKey.objects.filter(death__in=keys).delete()
    MatchKey.objects.bulk_create(
        MatchKey(death_id=pk, key=key) for pk, own in keys.items() for key in own
    )
    Death.objects.filter(pk__in=keys).update(scanned=True)
    blocks = _blocks(set().union(*keys.values()))
    candidates = {(pk, other) for pk, own in keys.items() for key in own for other in blocks[key]}
    deaths = Death.objects.select_related("area").defer("registered")
    found = deaths.in_bulk({pk for pair in candidates for pk in pair})
    records = _records_of(found.values())
    counted_as = {pk: death.duplicate_of_id or pk for pk, death in found.items()}
    suspect(
        (counted_as[a], counted_as[b])
        for a, b in candidates
        if a != b and look_alike(records[a], records[b])
    )
    _suspect_refusals(batch)


def _blocks(keys: set[int]) -> dict[int, list[int]]:
    sizes = MatchKey.objects.filter(key__in=keys).values("key").annotate(size=Count("death"))
    usable = sizes.filter(size__gt=1, size__lte=CROWDED).values("key")
    blocks = defaultdict(list)
    for key, death in MatchKey.objects.filter(key__in=usable).values_list("key", "death"):
        blocks[key].append(death)
    return blocks


def _suspect_refusals(batch: list[Death]) -> None:
    """A refusal has no name to match by, so deaths that its area gains afterwards are compared."""
    refused_on = _refusals_near(batch)
    candidates = _after_refusals(batch, refused_on)
    records = _records_of({death for pair in candidates for death in pair})
    likely, guesses = [], []
    for refusal, death in candidates:
        a, b, day = records[refusal.pk], records[death.pk], refused_on[refusal]
        if contradictions(a, b) or (b.days and b.days[0] > day):
            continue
        unheard_of = not death.registered and death.created_at.date() <= day + GUESSED_FOR
        if agree_closely(a, b):
            likely.append((refusal.pk, death.pk))
        elif facts_in_common(a, b) > 1 or unheard_of:
            guesses.append((refusal.pk, death.pk))
    suspect(likely)
    suspect(_within_allowance(guesses))


def _refusals_near(batch: list[Death]) -> dict[Death, date]:
    """The refused deaths in, above and under these deaths' areas, each with the day of refusal."""
    areas = {death.area for death in batch if death.area}
    near = Q(pk__in=[*(a.pk for a in areas), *filter(None, (a.parent_id for a in areas))])
    years = {death.year + step for death in batch if death.year for step in (-1, 0, 1)}
    dated = all(death.year for death in batch)
    refused = Interview.objects.filter(
        Q(death__year=None) | Q(death__year__in=years) if dated else Q(),
        is_counted("death__"),
        ~Q(state=InterviewState.DONE),  # The condition of the index that finds them.
        state=InterviewState.REFUSED,
        is_reinterview=False,
        death__erased_at=None,
        death__area__in=Area.objects.filter(near | Q(parent__in=areas)),
    ).annotate(day=Max("visits__visited_on", filter=Q(visits__outcome=Visit.Outcome.REFUSED)))
    return {
        each.death: each.day or each.death.created_at.date()
        for each in refused.select_related("death__area")
    }


def _after_refusals(batch: list[Death], refused_on: dict[Death, date]) -> list[tuple[Death, Death]]:
    """Each refusal with the deaths first heard of since, where one of the two is in the batch."""
    by_area: dict[int | None, list[Death]] = defaultdict(list)
    by_parent: dict[int | None, list[Death]] = defaultdict(list)
    for death in batch:
        if death.area and death.counted:
            by_area[death.area_id].append(death)
            by_parent[death.area.parent_id].append(death)
    pairs: list[tuple[Death, Death]] = []
    for refusal, day in refused_on.items():
        assert refusal.area
        area, above = refusal.area.pk, refusal.area.parent_id
        others = [*by_area[area], *by_area[above], *by_parent[area]]
        if refusal in by_area[area]:
            near = Area.objects.filter(Q(pk__in=[area, above or area]) | Q(parent=area))
            start = datetime.combine(day - CLOCK_SLACK, time.min, UTC)
            since = Death.objects.filter(is_counted(), area__in=near, created_at__gte=start)
            others += since.select_related("area").order_by("pk")[:CROWDED]
        pairs += [
            (refusal, death)
            for death in dict.fromkeys(others)
            if death not in refused_on
            and death.source_id == refusal.source_id
            and death.created_at.date() >= day - CLOCK_SLACK
            # One that was registered first was compared while both had names.
            and (death.pk > refusal.pk or not death.registered)
        ]
    return pairs


def _within_allowance(guesses: list[tuple[int, int]]) -> list[tuple[int, int]]:
    refusals = {refusal for refusal, _ in guesses}
    pairs = SuspectedDuplicate.objects.filter(Q(earlier__in=refusals) | Q(later__in=refusals))
    asked = {
        (a, b): decision for a, b, decision in pairs.values_list("earlier", "later", "decision")
    }
    undecided = SuspectedDuplicate.Decision.OPEN
    waiting = Counter(pk for pair in asked if asked[pair] == undecided for pk in pair)
    allowed = []
    for refusal, death in guesses:
        is_new = (min(refusal, death), max(refusal, death)) not in asked
        if is_new and waiting[refusal] < GUESSES_PER_REFUSAL:
            waiting[refusal] += 1
            allowed.append((refusal, death))
    return allowed
