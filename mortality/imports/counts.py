"""Imports deaths, population and life tables into a source."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import transaction

from core.access import in_scope, require_in
from core.audit import audit
from core.errors import Refusal
from core.models import Source, User
from core.roles import Permission
from core.sources import ensure_source
from core.tables import RejectedRow
from core.tables.sheets import File
from mortality.imports.layouts.plain import (
    DeathKey,
    LifeTableFigures,
    LifeTableKey,
    LifeTableReading,
    PopulationKey,
    population_counts,
    refuse_overlaps,
)
from mortality.imports.layouts.recognition import (
    PLAIN,
    read_deaths,
    read_life_table,
    read_population,
)
from mortality.imports.selection import EVERYTHING, Reading, Selection
from mortality.imports.sources import BATCH, Changes, Imported, StoredCells, require_areas_of
from mortality.models import DeathCount, LifeTableRow, PopulationCount
from mortality.tabulation.caveats.wording import deaths_text, plain
from va_field.models import Death, is_counted


@transaction.atomic
def import_deaths(
    *,
    actor: User | None,
    file: File,
    source_name: str,
    replace: bool = False,
    selection: Selection = EVERYTHING,
) -> Imported:
    reading = read_deaths(actor, file, selection)
    return store_deaths(actor=actor, reading=reading, source_name=source_name, replace=replace)


@transaction.atomic
def store_deaths(
    *, actor: User | None, reading: Reading[DeathKey, float], source_name: str, replace: bool
) -> Imported:
    """Store a file's cells. `replace` also removes the other cells of its years and areas."""
    table, counts, notes = reading.table, reading.cells, list(reading.table.notes)
    require_areas_of(actor, counts)
    source = ensure_source(actor=actor, name=source_name)
    stored = StoredCells(DeathCount, DeathKey, "deaths", source)
    if reading.layout != PLAIN:
        # Most of a publisher's cells are zero, which matters only where it corrects a count.
        counts = {key: deaths for key, deaths in counts.items() if deaths or key in stored.values}
    changes, restated = stored.restate(counts, replace=replace, faults=_faults(reading))
    notes += restated
    if changes.replaced and not replace:
        notes.append(
            "If this file holds further deaths and not corrections, join it to the earlier "
            "file and import the whole with --replace."
        )
    if changes.any:
        notes += _double_count_notes(actor, source, stored, counts, replace=replace)
        audit(actor, "deaths.imported", source, file=table.name, **vars(changes))
    total = plain(sum(counts.values()))
    return Imported(table.read, total, changes, table.rejected, notes, reading.layout)


def _faults(reading: Reading[Any, float]) -> list[RejectedRow]:
    """A publisher's file always has rows that cannot be used, and that nobody can correct."""
    return reading.table.rejected if reading.layout == PLAIN else []


def _double_count_notes(
    actor: User | None,
    source: Source,
    stored: StoredCells[DeathKey],
    counts: Mapping[DeathKey, float],
    *,
    replace: bool,
) -> Iterator[str]:
    if not replace and (kept := sum(stored.not_restated_by(counts).values())):
        yield (
            f"Earlier files gave {deaths_text(kept)} more in the same years and areas, which "
            "still count. If this file supersedes them, import it again with --replace."
        )
    years = {key.year for key in counts}
    visible = in_scope(actor, Permission.IMPORT_STATISTICS)
    places = {key[:2] for key in counts}
    others = DeathCount.objects.filter(visible, source=source, year__in=years - {None})
    elsewhere = sum(
        deaths
        for year, area_id, deaths in others.values_list("year", "area_id", "deaths").iterator()
        if (year, area_id) not in places
    )
    if elsewhere:
        yield (
            f"Earlier files gave {deaths_text(elsewhere)} in the same years under other areas, "
            "or none. They still count, so check that they are not the same deaths."
        )
    reported = Death.objects.filter(visible, is_counted(), source=source)
    if coded := reported.filter(year__in=years - {None}).count():
        yield (
            f"The source also holds {deaths_text(coded)} reported one by one in the same years. "
            "Tables add them to these counts."
        )


@transaction.atomic
def import_population(
    *,
    actor: User | None,
    file: File,
    source_name: str,
    replace: bool = False,
    selection: Selection = EVERYTHING,
) -> Imported:
    reading = read_population(actor, file, selection)
    return store_population(actor=actor, reading=reading, source_name=source_name, replace=replace)


@transaction.atomic
def store_population(
    *, actor: User | None, reading: Reading[PopulationKey, float], source_name: str, replace: bool
) -> Imported:
    """Store a file's cells. `replace` also removes the other cells of its years and areas."""
    table, counts = reading.table, reading.cells
    require_areas_of(actor, counts)
    source = ensure_source(actor=actor, name=source_name)
    stored = StoredCells(PopulationCount, PopulationKey, "population", source)
    if stored.values and not replace:
        if reading.layout == PLAIN:
            counts = population_counts(table, stored.values)
        else:
            refuse_overlaps(counts, stored.values)
    changes, restated = stored.restate(counts, replace=replace, faults=_faults(reading))
    if changes.any:
        audit(actor, "population.imported", source, file=table.name, **vars(changes))
    total, notes = plain(round(sum(counts.values()), 3)), table.notes + restated
    return Imported(table.read, total, changes, table.rejected, notes, reading.layout)


@transaction.atomic
def import_life_table(
    *, actor: User | None, file: File, source_name: str, selection: Selection = EVERYTHING
) -> Imported:
    reading = read_life_table(actor, file, selection)
    return store_life_table(actor=actor, reading=reading, source_name=source_name)


@transaction.atomic
def store_life_table(
    *, actor: User | None, reading: LifeTableReading, source_name: str
) -> Imported:
    """Each year and sex in the file replaces that life table whole."""
    require_in(actor, Permission.IMPORT_STATISTICS, None)
    table, given = reading.table, reading.cells
    source = ensure_source(actor=actor, name=source_name)
    Source.objects.select_for_update(no_key=True).get(pk=source.pk)
    tables = {key[:2] for key in given}
    rows = LifeTableRow.objects.filter(source=source)
    stored = {
        LifeTableKey._make(row[:4]): row[4:]
        for row in rows.values_list(*LifeTableKey._fields, *LifeTableFigures._fields)
        if row[:2] in tables
    }
    unchanged = sum(stored.get(key) == figures for key, figures in given.items())
    created, removed = len(given.keys() - stored), len(stored.keys() - given)
    if removed and table.rejected:
        raise Refusal(
            "A stored life table would lose rows. First correct {fault}",
            code="replacement_has_faults",
            fault=table.rejected[0],
        )
    changes = Changes(created, len(given) - created - unchanged, removed, unchanged)
    if changes.any:
        for year, sex in tables:
            rows.filter(year=year, sex=sex).delete()
        LifeTableRow.objects.bulk_create(
            (LifeTableRow(source=source, **k._asdict(), **v._asdict()) for k, v in given.items()),
            batch_size=BATCH,
        )
        audit(actor, "life_table.imported", source, file=table.name, **vars(changes))
    return Imported(table.read, len(tables), changes, table.rejected, table.notes, reading.layout)
