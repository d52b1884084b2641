"""Opens a release to the public, and closes it again."""

import zlib
from collections.abc import Iterable
from uuid import UUID

from django.core.cache import cache
from django.db import transaction
from django.utils import timezone

from core.audit import audit
from core.errors import Conflict, Refusal, listed, quoted
from core.models import User
from core.roles import Permission
from mortality.models import Publication, Release
from mortality.releases.archive import (
    RULES,
    inputs_of,
    live_publications,
    pack,
    release_for,
    table_of,
    unpack,
)
from mortality.releases.snapshots import is_intact
from mortality.releases.suppression import (
    DEFAULT_THRESHOLD,
    public_table,
    shown_in_both,
    without_any_figure,
)
from mortality.tabulation.result import MortalityTable

# Stored with each public table. Raise it when tables published before must be suppressed afresh.
CURRENT_RULES = 2


def publish(
    *, actor: User | None, release: Release, threshold: int = DEFAULT_THRESHOLD
) -> Publication:
    release = release_for(actor, release.pk, Permission.PUBLISH_RELEASES)
    table = table_to_publish(release, threshold)
    with transaction.atomic():
        publication, created = live_publications().get_or_create(
            release=release,
            defaults={
                "threshold": threshold,
                "frozen_table": pack(table.as_json() | {RULES: CURRENT_RULES}),
                "published_by": actor,
            },
        )
        if not created:
            raise Conflict(
                "The release is already public. Withdraw it first.", code="already_public"
            )
        audit(actor, "release.published", release, threshold=threshold)
    return publication


def table_to_publish(release: Release, threshold: int) -> MortalityTable:
    if not is_intact(release):
        raise Conflict(
            "The release no longer matches its checksum. Restore it from a backup.",
            code="release_damaged",
        )
    table = public_table(table_of(release), inputs_of(release), threshold)
    # Earlier rules hid other rows, and readers may still hold the totals that stood beside them.
    for earlier in release.publications.filter(threshold=threshold):
        table = shown_in_both(table, table_of(earlier))
    return table


def served_table(publication: Publication) -> MortalityTable:
    """What the public reads. The stored table stays as the record of what it once read."""
    stored = unpack(publication.frozen_table)
    if stored.pop(RULES, None) == CURRENT_RULES:
        return MortalityTable.from_json(stored)
    key = f"public-table-{publication.release_id}-{publication.pk}"
    if (packed := cache.get(key)) is None:
        try:
            table = table_to_publish(publication.release, publication.threshold)
        except (Refusal, zlib.error):
            reason = "The figures are suppressed, because they could give back small counts."
            table = without_any_figure(table_of(publication), reason)
        packed = pack(table.as_json())
        cache.set(key, packed, timeout=None)
    return MortalityTable.from_json(unpack(packed))


def exposure_warning(release: Release) -> str | None:
    """Tells of figures that were public under earlier rules, and are no longer served."""
    publication = live_publications().filter(release=release).first()
    if publication is None:
        return None
    then, now = table_of(publication), served_table(publication)
    if (then.rows, then.totals) == (now.rows, now.totals):
        return None
    return (
        "An earlier version of Causeway published figures of this release that could give back "
        "a suppressed count. They are now suppressed too, but copies made before still hold "
        "them. Look at its public page, and replace any copies that you passed on."
    )


@transaction.atomic
def withdraw(*, actor: User | None, release: Release) -> None:
    release = release_for(actor, release.pk, Permission.PUBLISH_RELEASES)
    if not live_publications().filter(release=release).update(withdrawn_at=timezone.now()):
        raise Conflict(
            "The release is not public, so there is nothing to withdraw.", code="not_public"
        )
    audit(actor, "release.withdrawn", release)


def overlap_warning(release: Release) -> str | None:
    """Names what has been public of the same deaths, this release's own past included."""
    return overlap_warnings([release]).get(release.pk)


def overlap_warnings(releases: Iterable[Release]) -> dict[UUID, str]:
    """Those that have a warning, found in one query."""
    releases = list(releases)
    published = (
        Publication.objects.filter(release__source__in={each.source_id for each in releases})
        .order_by("-published_at")
        .values_list("release", "withdrawn_at", "release__source", "release__year", "release__name")
    )
    warnings = {}
    for release in releases:
        if names := [
            quoted(name, 80)
            for other, withdrawn, source, year, name in published
            if source == release.source_id
            and (other != release.pk or withdrawn)
            and (release.year is None or year in (None, release.year))
        ]:
            warnings[release.pk] = (
                "Deaths of the same source and year have already been published in "
                f"{listed(names)}. Subtracting one table from another can reveal a suppressed "
                "count. Compare them, and keep this one private if they differ by only a few "
                "deaths."
            )
    return warnings
