"""Gathers a table's inputs from the database, within the actor's areas."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.db.models import Q, QuerySet, Sum
from django.http import Http404

from core.access import in_scope, require
from core.ages import Age
from core.areas.tree import find_area
from core.errors import Refusal, quoted
from core.icd10.cause_lists import STILLBIRTH_CODE, CauseList
from core.models import Area, User
from core.roles import Permission
from core.sources import find_source
from mortality.cause_lists.registry import find_cause_list
from mortality.counts.deaths import (
    Pooling,
    area_tree,
    deaths_by_month,
    design_of,
    fetch_cells,
    periods_of,
    refused_interviews,
    uninterviewed_deaths,
    visible_in,
    years_covered,
)
from mortality.models import DeathCount, PopulationCount
from mortality.tabulation.area_tree import AreaId, AreaTree
from mortality.tabulation.banding import age_edges
from mortality.tabulation.inputs import (
    TableInputs,
    Tally,
    can_weight,
    placed_in,
    population_cells,
    widest,
)
from mortality.tabulation.person_years import PopulationCell, Surveillance
from mortality.tabulation.result import MortalityTable
from mortality.tabulation.settings import FROM_RATES, TableSettings

if TYPE_CHECKING:
    import pandas as pd

_CELL = ("year", "area_id", "sex", "age_start", "age_end")


def mortality_table(*, actor: User | None, settings: TableSettings) -> MortalityTable:
    from mortality.tabulation.tabulate import tabulate

    return tabulate(gather(actor=actor, settings=settings, pooled=True), settings)


def gather(
    *,
    actor: User | None,
    settings: TableSettings,
    pooled: bool = False,
    telling_apart: Sequence[Age] = (),
) -> TableInputs:
    """The inputs of any table of this source, area, cause list and national source.

    `pooled` inputs are far smaller, and are good for these very settings only. With
    `telling_apart` they also keep those ages apart, and every code whole.
    """
    require(actor, Permission.VIEW_TABLES)
    source, cause_list = find_source(settings.source), find_cause_list(settings.causes)
    area = find_area(settings.area) if settings.area else None
    if actor and area and not actor.can_in(Permission.VIEW_TABLES, area):
        raise Http404(f"The area {quoted(area.code)} is not one of yours.")
    tree, years = area_tree(), sorted(years_covered(source))
    design, periods = design_of(source), periods_of(source)
    pooling = _pooling(settings, cause_list, years, telling_apart) if pooled else Pooling()
    # Every year and area is fetched, since a table of one must say how many deaths have none.
    visible, here = visible_in(actor, source), visible_in(actor, source, area)
    cells = fetch_cells(visible, pooling, tree, design if settings.weighted or not pooled else [])
    refusals, unplaced = refused_interviews(visible), []

    limits = _limits(actor, tree)
    if (reach := _reach([area.pk] if area else limits, tree)) is not None:
        design, periods = placed_in(reach, design), placed_in(reach, periods)
        refusals = placed_in(reach, refusals)
    if area:
        unplaced = _unplaced(cells, area.pk, tree)
        cells = cells[cells["area_id"].isin(tree.within(area.pk))]

    population, months = _population(here), deaths_by_month(here, Surveillance(periods, tree))
    return TableInputs(
        cells=cells,
        cause_list=cause_list,
        population=population,
        tree=tree,
        area=area.pk if area else None,
        source_years=years,
        death_places=[(each.year, each.area) for each in months if any(each.deaths)],
        design=design,
        national=_national(actor, settings, area),
        limits=limits,
        unplaced=unplaced,
        periods=periods,
        months=months,
        refusals=refusals,
        uninterviewed=uninterviewed_deaths(here),
    )


def has_usable_design(*, actor: User | None, source_name: str, area_code: str = "") -> bool:
    """Whether this table could be weighted. What is wrong with a name is left for it to say."""
    try:
        design = design_of(find_source(source_name))
        area = find_area(area_code) if area_code and design else None
    except Refusal:
        return False
    if not design:
        return False
    tree = area_tree()
    reach = _reach([area.pk] if area else _limits(actor, tree), tree)
    return can_weight(design if reach is None else placed_in(reach, design))


def visible_areas(actor: User) -> QuerySet[Area]:
    return Area.objects.filter(in_scope(actor, Permission.VIEW_TABLES, area_field=""))


def _limits(actor: User | None, tree: AreaTree) -> list[int] | None:
    roots = actor.areas_for(Permission.VIEW_TABLES) if actor else [None]
    return None if None in roots else widest((root.pk for root in roots if root), tree)


def _reach(roots: Sequence[int] | None, tree: AreaTree) -> set[AreaId] | None:
    """The areas whose cluster or periods may hold for some part of these."""
    if roots is None:
        return None
    return tree.with_those_above(at for root in roots for at in tree.within(root))


def _unplaced(cells: "pd.DataFrame", area: int, tree: AreaTree) -> list[Tally]:
    wider = cells["area_id"].fillna(0).isin([at or 0 for at in tree.above(area)])
    rows = cells.loc[wider & ~cells["stillbirth"], ["year", "area_id", "deaths"]].fillna(0)
    sums = rows.groupby(["year", "area_id"], as_index=False).sum()
    return [
        Tally(int(year) or None, int(at) or None, float(deaths))
        for year, at, deaths in sums.itertuples(index=False)
    ]


def _pooling(
    settings: TableSettings, cause_list: CauseList, years: list[int], ages: Sequence[Age]
) -> Pooling:
    by = set(settings.by)
    needs_years = settings.year or "year" in by or settings.prorate or settings.redistribute
    needs_areas = settings.area or settings.area_type or settings.weighted
    return Pooling(
        year=years[0] if years and not needs_years else None,
        areas=not (needs_areas or by & {"area", "area_type"}),
        subcategories=not (cause_list.entries or settings.redistribute or ages),
        age_edges=age_edges(settings.ages, (*ages, *(entry.age for entry in cause_list.entries))),
    )


def _population(wanted: Q) -> list[PopulationCell]:
    counts = PopulationCount.objects.filter(wanted).order_by("pk")
    return population_cells(counts.values_list(*_CELL, "population"))


def _national(
    actor: User | None, settings: TableSettings, area: Area | None
) -> list[PopulationCell]:
    if not (settings.national and settings.national_source):
        return []
    try:
        wanted = visible_in(actor, find_source(settings.national_source), area)
    except Refusal as refusal:
        raise Refusal(
            refusal.message, code="unknown_national_source", field="national_source"
        ) from None
    if settings.national == FROM_RATES:
        return _population(wanted)
    counts = DeathCount.objects.filter(wanted, year__isnull=False).exclude(icd10=STILLBIRTH_CODE)
    return population_cells(counts.values_list(*_CELL).annotate(Sum("deaths")).order_by(*_CELL))
