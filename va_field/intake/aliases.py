"""A submission gains an id with each edit. All of its ids lead to one death."""

import re
from collections.abc import Collection, Sequence

from django.db.models import QuerySet

from core.models import Source
from va_field.intake.arrivals import Arrival
from va_field.models import Death, SubmissionAlias

UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


def is_universal(key: str) -> bool:
    """Only a uuid names the same submission everywhere; a plain id may be any programme's."""
    return bool(UUID.search(key))


def identify(source: Source, batch: Sequence[Arrival]) -> None:
    """Give each result the id under which its death is, or will be, stored."""
    keys = [key for arrival in batch for key in arrival.identity.keys]
    aliases = SubmissionAlias.objects.filter(source=source, key__in=keys)
    known = dict(aliases.values_list("key", "external_id"))
    deaths: set[str] = set()
    if several := [key for a in batch if len(a.identity.keys) > 1 for key in a.identity.keys]:
        ids = {*several, *known.values()}
        refused = source.refused_interviews.filter(external_id__in=ids)
        stored = source.deaths.filter(external_id__in=ids)
        deaths.update(stored.values_list("external_id", flat=True))
        known |= {key: key for key in (*refused.values_list("external_id", flat=True), *deaths)}
    for arrival in batch:
        if keys := arrival.identity.keys:
            found = list(dict.fromkeys(known[key] for key in keys if key in known)) or keys[:1]
            # A death's id comes before a refusal's.
            own = arrival.result.id = next((each for each in found if each in deaths), found[0])
            arrival.former_ids = [each for each in found if each != own and each not in deaths]
            if arrival.former_ids:
                keys = [*keys, *(key for key in known if known[key] in arrival.former_ids)]
            known.update(dict.fromkeys(keys, own))
            if arrival.fields:
                deaths.add(own)


def deaths_known_as(source: Source, keys: Collection[str]) -> QuerySet[Death]:
    aliases = SubmissionAlias.objects.filter(source=source, key__in=keys)
    ids = [*keys, *aliases.values_list("external_id", flat=True)]
    return source.deaths.filter(external_id__in=ids)


def replaced_among(source: Source, versions: Collection[str]) -> set[str]:
    aliases = SubmissionAlias.objects.filter(source=source, replaced=True, key__in=versions)
    return set(aliases.values_list("key", flat=True))


def remember(source: Source, arrivals: Sequence[Arrival]) -> None:
    aliases = [
        SubmissionAlias(source=source, key=key, external_id=arrival.result.id)
        for arrival in arrivals
        if len(arrival.identity.keys) > 1
        for key in arrival.identity.keys
    ]
    SubmissionAlias.objects.bulk_create(aliases, ignore_conflicts=True)
    for arrival in arrivals:
        if arrival.former_ids:
            former = SubmissionAlias.objects.filter(
                source=source, external_id__in=arrival.former_ids
            )
            former.update(external_id=arrival.result.id)
    replaced = [key for arrival in arrivals for key in arrival.identity.replaced]
    SubmissionAlias.objects.filter(source=source, key__in=replaced).update(replaced=True)
