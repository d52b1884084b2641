"""Finds releases within an actor's areas, and packs and unpacks what they hold."""

import json
import zlib
from typing import TYPE_CHECKING, Any
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet
from django.shortcuts import get_object_or_404

from core.access import in_scope, require
from core.errors import Refusal, quoted
from core.models import User
from core.roles import Permission
from mortality.models import Publication, Release
from mortality.tabulation.result import MortalityTable

if TYPE_CHECKING:
    from mortality.tabulation.inputs import TableInputs

# The key under which a stored public table names the rules that suppressed it.
RULES = "rules"


def pack(document: Any) -> bytes:
    return zlib.compress(json.dumps(document, separators=(",", ":"), allow_nan=False).encode())


def unpack(packed: bytes | memoryview) -> Any:
    return json.loads(zlib.decompress(packed))


def releases_visible_to(
    actor: User | None, permission: Permission = Permission.VIEW_TABLES
) -> QuerySet[Release]:
    """Those whose areas all lie within the actor's. Each says whether it `is_public`."""
    require(actor, permission)
    releases = Release.objects.all()
    if actor and not actor.can_in(permission, None):
        areas = Release.areas.through.objects.filter(release=OuterRef("pk"))
        outside = areas.exclude(in_scope(actor, permission))
        releases = releases.filter(Exists(areas), ~Exists(outside))
    return (
        releases.select_related("source", "created_by")
        .defer("frozen_inputs", "frozen_table")
        .annotate(is_public=Exists(live_publications().filter(release=OuterRef("pk"))))
    )


def release_for(
    actor: User | None, release_id: UUID, permission: Permission = Permission.VIEW_TABLES
) -> Release:
    return get_object_or_404(releases_visible_to(actor, permission), pk=release_id)


def find_release(actor: User | None, text: str) -> Release:
    """The release whose id somebody typed."""
    releases = releases_visible_to(actor)
    try:
        return releases.get(pk=UUID(text.strip()))
    except (ValueError, Release.DoesNotExist):
        raise Refusal(
            "No release has the id {id}. `causeway list_releases` shows the ids.",
            code="unknown_release",
            id=quoted(text),
        ) from None


def live_publications() -> QuerySet[Publication]:
    return Publication.objects.filter(withdrawn_at=None)


def table_of(release: Release | Publication) -> MortalityTable:
    """As stored. A publication is shown to the public only through `served_table`."""
    stored = unpack(release.frozen_table)
    stored.pop(RULES, None)
    return MortalityTable.from_json(stored)


def inputs_of(release: Release) -> "TableInputs":
    from mortality.tabulation.inputs import TableInputs

    return TableInputs.from_json(unpack(release.frozen_inputs))
