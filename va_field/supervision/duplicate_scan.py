"""Looks for duplicates among new and changed deaths, apart from the requests that store them."""

from collections import defaultdict
from collections.abc import Iterable

from django.db import transaction
from django.db.models import Count, QuerySet

from core.models import DEFAULT_SOURCE, Source
from core.sources import find_source
from va_field.models import Death, MatchKey, SuspectedDuplicate
from va_field.supervision.similarity import Record, look_alike, match_keys

BATCH = 100
# A key that this many deaths share tells none of them apart.
CROWDED = 100


def record_of(death: Death) -> Record:
    place = tuple(death.area.path.strip("/").split("/")) if death.area else ()
    return Record(death.name, death.sex, death.age, death.date_of_death, death.year, place)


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
    keys = {death.pk: match_keys(record_of(death), death.source_id) for death in batch}
    MatchKey.objects.bulk_create(
        MatchKey(death_id=pk, key=key) for pk, own in keys.items() for key in own
    )
    Death.objects.filter(pk__in=keys).update(scanned=True)
    blocks = _blocks(set().union(*keys.values()))
    candidates = {(pk, other) for pk, own in keys.items() for key in own for other in blocks[key]}
    deaths = Death.objects.select_related("area").defer("registered")
    found = deaths.in_bulk({pk for pair in candidates for pk in pair})
    records = {pk: record_of(death) for pk, death in found.items()}
    counted_as = {pk: death.duplicate_of_id or pk for pk, death in found.items()}
    suspect(
        (counted_as[a], counted_as[b])
        for a, b in candidates
        if a != b and look_alike(records[a], records[b])
    )


def _blocks(keys: set[int]) -> dict[int, list[int]]:
    sizes = MatchKey.objects.filter(key__in=keys).values("key").annotate(size=Count("death"))
    usable = sizes.filter(size__gt=1, size__lte=CROWDED).values("key")
    blocks = defaultdict(list)
    for key, death in MatchKey.objects.filter(key__in=usable).values_list("key", "death"):
        blocks[key].append(death)
    return blocks
