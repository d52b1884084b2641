"""Makes a release, and checks one against its checksum and its own inputs."""

import hashlib
import secrets
import zlib
from datetime import timedelta
from typing import TypedDict
from uuid import UUID

from django.db import transaction
from django.utils.crypto import salted_hmac

from core.audit import audit
from core.errors import Refusal
from core.models import Programme, User
from core.roles import Permission
from core.sources import find_source
from mortality.models.releases import MAX_NAME_LENGTH, Release
from mortality.releases.archive import inputs_of, pack, table_of
from mortality.releases.comparison import same_figures
from mortality.tables.inputs import gather
from mortality.tabulation.settings import TableSettings

REPEAT_WITHIN = timedelta(seconds=30)


class Verdict(TypedDict):
    intact: bool
    reproduced: bool


def create_release(
    *, actor: User | None, name: str, settings: TableSettings, token: str | None = None
) -> Release:
    """A request that may arrive twice passes its `token`, and a repeat gets the first's release.

    If the token is blank, a repeat is the same name and figures from the actor a moment ago.
    """
    from mortality.tabulation.tabulate import tabulate

    name = " ".join(name.split())
    if not 0 < len(name) <= MAX_NAME_LENGTH or "\0" in name:
        raise Refusal(
            "Name the release in 1 to {most} characters.",
            code="bad_release_name",
            field="name",
            most=MAX_NAME_LENGTH,
        )
    release = Release(
        name=name,
        publisher=Programme.current().name,
        year=settings.year,
        frozen_inputs=pack(gather(actor=actor, settings=settings).as_json()),
        salt=secrets.token_hex(16),
        created_by=actor,
    )
    if token:
        release.pk = _id_for(token, release, settings)
    # From the stored inputs, so that the table can rest on nothing that was left out of them.
    table = tabulate(inputs_of(release), settings)
    if not table.rows:
        raise Refusal(
            "No deaths match, so there is nothing to release. Choose another table.",
            code="no_deaths",
        )
    release.source = find_source(settings.source)
    release.frozen_table, release.version = pack(table.as_json()), table.version
    release.checksum = _checksum(release)
    areas = actor.areas_for(Permission.VIEW_TABLES) if actor else []
    # Only the writing is atomic: SQLite would hold up every tablet while the table was built.
    with transaction.atomic():
        if token is not None and (first := _repeated(release, by_id=bool(token))):
            return first
        release.save(force_insert=True)
        if None not in areas:
            release.areas.set(filter(None, areas))
        audit(actor, "release.created", release, checksum=release.checksum)
    return release


def _id_for(token: str, release: Release, settings: TableSettings) -> UUID:
    """Keyed, so that nobody can choose or foresee a release's address."""
    request = repr((token, release.created_by_id, release.name, settings.as_query()))
    digest = salted_hmac("release", request, algorithm="sha256").digest()
    return UUID(bytes=digest[:16], version=4)


def _repeated(release: Release, *, by_id: bool) -> Release | None:
    # The lock makes the second of two racing requests wait, and then find the first's release.
    User.objects.select_for_update(no_key=True).filter(pk=release.created_by_id or 0).first()
    if by_id:
        return Release.objects.filter(pk=release.pk).first()
    recent = Release.objects.filter(
        created_by=release.created_by,
        name=release.name,
        created_at__gte=release.created_at - REPEAT_WITHIN,
    )
    table = table_of(release)
    for other in recent:
        earlier = table_of(other)
        if earlier.settings == table.settings and same_figures(earlier, table):
            return other
    return None


def is_intact(release: Release) -> bool:
    return _checksum(release) == release.checksum


def verify(release: Release) -> Verdict:
    from mortality.tabulation.tabulate import tabulate

    try:
        table, inputs = table_of(release), inputs_of(release)
    except zlib.error:
        return Verdict(intact=False, reproduced=False)
    again = tabulate(inputs, table.settings)
    return Verdict(intact=is_intact(release), reproduced=same_figures(table, again))


def verdict_text(verdict: Verdict) -> str:
    if not verdict["intact"]:
        return "The release no longer matches its checksum. Restore it from a backup."
    if not verdict["reproduced"]:
        return (
            "The release matches its checksum, but this version of Causeway gives other figures "
            "from its inputs. Make a new release and compare the two."
        )
    return "The release matches its checksum, and its inputs give the same figures again."


def _checksum(release: Release) -> str:
    texts = release.salt.encode(), release.citation.encode()
    digest = hashlib.sha256()
    for part in (*texts, release.frozen_inputs, release.frozen_table):
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()
