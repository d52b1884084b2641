"""Imports the periods in which a source's areas were under surveillance."""

from collections.abc import Iterator, Mapping
from dataclasses import replace as changed
from datetime import date
from itertools import groupby, pairwise

from django.db import transaction

from core.access import in_scope, require, require_in
from core.areas.tree import AreaIndex
from core.audit import audit
from core.errors import Refusal, listed
from core.models import Area, Source, User
from core.roles import Permission
from core.sources import ensure_source
from core.tables import Column, Table, cells, read_table
from core.tables.dates import order_of
from core.tables.sheets import File
from mortality.imports.sources import BATCH, Changes, Imported
from mortality.models import SurveillancePeriod

WHOLE_SOURCE = "the whole source"
SURVEILLANCE_COLUMNS = (
    Column("area", required=False, aliases=("area_code", "cluster", "psu"), free_text=True),
    Column("start", cells.date, aliases=("start_date", "from", "first_day")),
    Column("end", cells.date, required=False, aliases=("end_date", "to", "until", "last_day")),
)

# The last day of each period, by its area and first day.
Periods = dict[tuple[Area | None, date], date | None]


def read_surveillance(
    actor: User | None,
    file: File,
    *,
    rename: Mapping[str, str] | None = None,
    date_order: str | None = None,
) -> Table:
    require(actor, Permission.IMPORT_STATISTICS)
    try:
        table = read_table(file, SURVEILLANCE_COLUMNS, rename=rename, date_order=date_order)
    except Refusal as refusal:
        if date_order or refusal.field != "date_order":
            raise
        # Periods mostly start on the 1st, so only their ends show whether the day comes first.
        as_text = [changed(column, parse=cells.text) for column in SURVEILLANCE_COLUMNS]
        rows = read_table(file, as_text, rename=rename).rows
        order = order_of(row[name] for row in rows for name in ("start", "end") if row[name])
        table = read_table(file, SURVEILLANCE_COLUMNS, rename=rename, date_order=order)
    table.resolve("area", AreaIndex().find)
    for row in table.rows:
        if row["end"] and row["end"] < row["start"]:
            table.reject(row, "end", "The period ends before it starts. Correct one of its dates.")
        elif actor and not actor.can_in(Permission.IMPORT_STATISTICS, row["area"]):
            table.reject(row, "area", "This row is outside your areas. Give it one of them.")
    table.notes += _blank_notes(table)
    return table


@transaction.atomic
def import_surveillance(
    *,
    actor: User | None,
    file: File,
    source_name: str,
    replace: bool = False,
    rename: Mapping[str, str] | None = None,
    date_order: str | None = None,
) -> Imported:
    table = read_surveillance(actor, file, rename=rename, date_order=date_order)
    return store_surveillance(actor=actor, table=table, source_name=source_name, replace=replace)


@transaction.atomic
def store_surveillance(
    *, actor: User | None, table: Table, source_name: str, replace: bool
) -> Imported:
    """A row restates the period of the same area and first day.

    `replace` also removes the source's other periods, in the actor's areas.
    """
    require(actor, Permission.IMPORT_STATISTICS)
    for area in {row["area"] for row in table.rows}:
        require_in(actor, Permission.IMPORT_STATISTICS, area)
    if replace and table.rejected:
        raise Refusal(
            "{fault} Periods are replaced only by a file with no fault.",
            code="replacement_has_faults",
            fault=table.rejected[0],
        )
    source = ensure_source(actor=actor, name=source_name)
    Source.objects.select_for_update(no_key=True).get(pk=source.pk)
    own = SurveillancePeriod.objects.filter(
        in_scope(actor, Permission.IMPORT_STATISTICS), source=source
    )
    records = {(each.area, each.start): each for each in own.select_related("area")}
    stored: Periods = {key: each.end for key, each in records.items()}
    rows = sorted(table.rows, key=lambda row: row["end"] or date.max)
    given: Periods = {(row["area"], row["start"]): row["end"] for row in rows}

    created = [key for key in given if key not in stored]
    replaced = [key for key in given if key in stored and stored[key] != given[key]]
    removed = [key for key in stored if replace and key not in given]
    fresh, stale = created + replaced, [records[key].pk for key in replaced + removed]
    changes = Changes(len(created), len(replaced), len(removed), len(given) - len(fresh))
    if changes.any:
        for first in range(0, len(stale), BATCH):
            SurveillancePeriod.objects.filter(pk__in=stale[first : first + BATCH]).delete()
        SurveillancePeriod.objects.bulk_create(
            (
                SurveillancePeriod(source=source, area=area, start=start, end=given[area, start])
                for area, start in fresh
            ),
            batch_size=BATCH,
        )
        audit(actor, "surveillance.imported", source, file=table.name, **vars(changes))

    overlapping = set(_overlapping(given if replace else stored | given))
    overlapping |= {row["area"] for row in rows if given[row["area"], row["start"]] != row["end"]}
    if overlapping:
        names = listed(sorted(str(area or WHOLE_SOURCE) for area in overlapping))
        table.notes.append(
            f"Periods overlap in {names}, and each day that any of them covers counts once. If "
            "one was meant to correct another, remove the wrong one."
        )
    return Imported(table.read, len(given), changes, table.rejected, table.notes)


def _blank_notes(table: Table) -> Iterator[str]:
    """A heading that was not recognised looks like a column left out on purpose."""
    if "area" not in table.present:
        yield f"The file has no column area, so its periods are those of {WHOLE_SOURCE}."
    elif blank := [row.number for row in table.rows if row["area"] is None]:
        yield f"A row with no area (row {listed(blank)}) holds for every area that has no periods."
    if "end" not in table.present:
        yield "The file has no column end, so its periods are taken to be still going on."


def _overlapping(periods: Periods) -> Iterator[Area | None]:
    keys = sorted(periods, key=lambda key: (key[0].pk if key[0] else 0, key[1]))
    for area, own in groupby(keys, lambda key: key[0]):
        if any(later[1] <= (periods[key] or date.max) for key, later in pairwise(own)):
            yield area
