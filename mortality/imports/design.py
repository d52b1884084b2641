"""Imports a source's sample design: its clusters, with their weights and strata."""

from collections.abc import Mapping

from django.db import transaction

from core.access import require_in
from core.areas.tree import AreaIndex
from core.audit import audit
from core.errors import Refusal, quoted
from core.models import Source, User
from core.roles import Permission
from core.sources import ensure_source
from core.tables import Column, Table, cells, read_table
from core.tables.sheets import File
from mortality.imports.sources import BATCH, Changes, Imported
from mortality.models import SampledArea
from mortality.models.counts import MAX_STRATUM_LENGTH

MIN_WEIGHT, MAX_WEIGHT = 1e-6, 1e9

Design = dict[int, tuple[float, str]]


DESIGN_COLUMNS = (
    Column("area", aliases=("cluster", "psu")),
    Column("weight", cells.count, aliases=("sampling_weight",)),
    Column("stratum", required=False, blank="", aliases=("strata",), free_text=True),
)


@transaction.atomic
def import_design(
    *,
    actor: User | None,
    file: File,
    source_name: str,
    replace: bool = False,
    rename: Mapping[str, str] | None = None,
) -> Imported:
    """Store a file's clusters. `replace` also removes those that it does not mention."""
    # One cluster's stratum changes the intervals of the others, wherever they lie.
    require_in(actor, Permission.IMPORT_STATISTICS, None)
    table = read_table(file, DESIGN_COLUMNS, rename=rename)
    table.resolve("area", AreaIndex().find)
    source = ensure_source(actor=actor, name=source_name)
    Source.objects.select_for_update(no_key=True).get(pk=source.pk)
    sampled = SampledArea.objects.filter(source=source)
    stored = {at: (w, s) for at, w, s in sampled.values_list("area_id", "weight", "stratum")}
    paths = {} if replace else dict(sampled.values_list("area__path", "area__code"))
    design = _clusters(table, paths)
    if replace and table.rejected:
        raise Refusal(
            "{fault} The design is replaced only by a file with no fault.",
            code="replacement_has_faults",
            fault=table.rejected[0],
        )

    kept = design if replace else stored | design
    unchanged = sum(stored.get(area) == cluster for area, cluster in design.items())
    created = len(design.keys() - stored.keys())
    removed = len(stored.keys() - kept.keys())
    changes = Changes(created, len(design) - created - unchanged, removed, unchanged)
    if changes.any:
        sampled.delete()
        SampledArea.objects.bulk_create(
            (
                SampledArea(source=source, area_id=at, weight=w, stratum=s)
                for at, (w, s) in kept.items()
            ),
            batch_size=BATCH,
        )
        audit(actor, "design.imported", source, file=table.name, **vars(changes))
    return Imported(table.read, len(design), changes, table.rejected, table.notes)


def _clusters(table: Table, stored: Mapping[str, str]) -> Design:
    """`stored` gives the codes of the clusters that stay, by their paths."""
    codes = {**stored, **{row["area"].path: row["area"].code for row in table.rows}}
    holding = {above: code for path, code in codes.items() for above in _paths_above(path)}
    given: dict[int, set[tuple[float, str]]] = {}
    for row in table.rows:
        given.setdefault(row["area"].pk, set()).add((row["weight"], row["stratum"]))

    design: Design = {}
    for row in table.rows:
        area = row["area"]
        around = (stored[path] for path in _paths_above(area.path) if path in stored)
        if not MIN_WEIGHT <= row["weight"] <= MAX_WEIGHT:
            table.reject(row, "weight", "Give a weight above 0, and of at most a billion.")
        elif len(row["stratum"]) > MAX_STRATUM_LENGTH:
            table.reject(row, "stratum", f"Name it in {MAX_STRATUM_LENGTH} characters or fewer.")
        elif len(given[area.pk]) > 1:
            table.reject(row, "area", "Rows for this area differ in weight or stratum. Keep one.")
        elif other := holding.get(area.path) or next(around, None):
            reason = f"This area overlaps the cluster {quoted(other)}. Give only one of them."
            table.reject(row, "area", reason)
        else:
            design[area.pk] = row["weight"], row["stratum"]
    return design


def _paths_above(path: str) -> list[str]:
    return [path[: at + 1] for at in range(1, len(path) - 1) if path[at] == "/"]
