"""Turns an order into a file, within the actor's areas. Jobs and the command both come here."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import IO

from django.db.models import Q
from django.http import Http404

from core.access import in_scope, require, require_in
from core.ages import Age
from core.areas.tree import find_area
from core.audit import audit
from core.errors import Refusal, quoted
from core.models import Area, User
from core.roles import Permission
from core.sources import find_source
from core.tables.writer import csv_lines
from mortality.counts.deaths import death_cells, periods_of, visible_in
from mortality.exports import anacod, dhis2
from mortality.exports.dhis2_push import Server
from mortality.exports.orders import ANACOD, DHIS2, RECORDS, Order, Product
from mortality.exports.records import record_lines
from mortality.models import PopulationCount
from mortality.tables.files import table_file
from mortality.tables.inputs import mortality_table
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.person_years import PopulationCell
from va_field.models import Death, is_counted

Progress = Callable[[int], None]


def check_order(actor: User | None, order: Order) -> Area | None:
    """Refuse what cannot be exported by this actor. Returns the order's area."""
    require(actor, order.permission)
    find_source(order.settings.source)
    area = find_area(order.settings.area) if order.settings.area else None
    if actor and not actor.can_in(order.permission, area):
        if area:
            raise Http404(f"The area {quoted(area.code)} is not one of yours.")
        if order.kind in (ANACOD, DHIS2):
            raise Refusal(
                "Your areas would pass for the whole country. Name one.",
                code="area_required",
                field="area",
            )
    level = order.settings.level
    if order.kind == DHIS2 and area and level and level < area.path.count("/") - 1:
        raise Refusal(
            "{area} would pass for all of the area above it. Choose a deeper level.",
            code="level_too_high",
            field="level",
            area=quoted(area.code),
        )
    if order.push:
        # The server's token can write to any org unit, so a local role is not enough.
        require_in(actor, Permission.SEND_TO_DHIS2, None)
        Server.from_environment()
    return area


def write_export(
    *, actor: User | None, order: Order, to: IO[bytes], progress: Progress
) -> list[str]:
    """Write the file, and return the notes that belong with it."""
    area = check_order(actor, order)
    if order.kind == RECORDS:
        product = _records(actor, order, area, progress)
    elif order.kind == ANACOD:
        product = _anacod(actor, order, area)
    elif order.kind == DHIS2:
        product = _dhis2(actor, order)
    else:
        table = mortality_table(actor=actor, settings=order.settings)
        product = Product(table_file(table, order.format), table.notes)
    to.writelines(product.chunks)
    audit(actor, f"export.{order.kind}", settings=order.settings.as_query(), bytes=to.tell())
    return product.notes


def _records(actor: User | None, order: Order, area: Area | None, progress: Progress) -> Product:
    settings = order.settings
    deaths = Death.objects.filter(
        is_counted(),
        in_scope(actor, Permission.EXPORT_RECORDS),
        Q(area__path__startswith=area.path) if area else Q(),
        Q(year=settings.year) if settings.year else Q(),
        source=find_source(settings.source),
    )
    if not deaths.exists():
        raise Refusal(
            "No individual deaths match. Choose another source, year or area; imported counts "
            "can be exported only as tables.",
            code="no_individual_deaths",
        )
    notes: list[str] = []
    lines = record_lines(deaths, level=settings.level or 1, progress=progress, notes=notes)
    return Product((line.encode() for line in lines), notes)


def _anacod(actor: User | None, order: Order, area: Area | None) -> Product:
    source, year = find_source(order.settings.source), order.settings.year
    places = Area.objects.values_list("id", "parent_id", "code", "name")
    tree = AreaTree(Place(*row) for row in places)
    cells = death_cells(actor=actor, source=source, year=year)
    if area:
        cells = cells[cells["area_id"].isin(tree.within(area.pk))]
    live = cells[~cells["stillbirth"] & (cells["deaths"] > 0)]
    live = live[["year", "area_id", "sex", "age_start", "age_end", "icd10", "deaths"]]
    deaths = [
        anacod.DeathCell(when, where, sex, Age(start, end), icd10, count)
        for when, where, sex, start, end, icd10, count in (
            live.astype(object).where(live.notna(), None).to_numpy()
        )
    ]
    if not deaths:
        raise Refusal("No deaths match. Choose another source, year or area.", code="no_deaths")
    counts = PopulationCount.objects.filter(
        visible_in(actor, source, area), Q(year=year) if year else Q()
    )
    people = [PopulationCell(c.year, c.area_id, c.sex, c.age, c.population) for c in counts]
    rows, notes = anacod.rows_and_notes(
        deaths, people, tree, area.pk if area else None, periods_of(source)
    )
    # With no split by age or cause, a table's notes are those on what its deaths cover.
    table = mortality_table(actor=actor, settings=replace(order.settings, by=("year",)))
    lines = csv_lines(anacod.HEADER, ([order.country, order.iso3.upper(), *row] for row in rows))
    # A program reads this file, and would take a byte-order mark for part of the first heading.
    return Product((line.removeprefix("\ufeff").encode() for line in lines), table.notes + notes)


def _dhis2(actor: User | None, order: Order) -> Product:
    table = mortality_table(actor=actor, settings=dhis2.by_period(order.settings))
    cells, left_out = dhis2.add_up(table, order.mapping)
    server = Server.from_environment() if order.push else None
    keep_decimals = dhis2.fractional_elements(cells)
    if not order.decimals:
        keep_decimals = server.taking_decimals(keep_decimals) if server else set()
    values, notes = dhis2.data_values(table, cells, keep_decimals)
    if not values:
        raise Refusal(
            "There are no values to export. Choose another source, year or area.", code="no_values"
        )
    data_set, notes = dhis2.data_set_of(order.mapping), left_out + notes
    if server:
        # Recorded first, since a push that fails may already have disclosed its values.
        audit(actor, "export.push_started", host=server.url.netloc, values=len(values))
        stored = f"DHIS2 at {server.url.netloc} stored every value ({len(values):,})."
        if unchanged := server.push(values, data_set):
            stored += f" It already held {unchanged:,} of them unchanged."
        notes.insert(0, stored)
    return Product([json.dumps(dhis2.value_set(values, data_set)).encode()], notes)
