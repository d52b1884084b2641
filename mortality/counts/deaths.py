"""The step from final causes and imported counts to the cells that tables and studies read."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.db import connection, models
from django.db.models import (
    Case,
    Count,
    Exists,
    F,
    Max,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Sum,
    Value,
    When,
)
from django.db.models.expressions import RawSQL
from django.db.models.functions import Cast, ExtractMonth, Left, Substr
from django.utils import timezone

from coding.workflow.cases import with_final_causes
from core.access import in_scope, require
from core.ages import END_OF_LIFE, NEWBORN
from core.icd10.cause_lists import is_stillbirth_code
from core.models import Area, Source, User
from core.roles import Permission
from mortality.models import DeathCount, SampledArea, SurveillancePeriod
from mortality.tabulation.area_tree import AreaId, AreaTree, Place
from mortality.tabulation.inputs import CELL_TYPES, Cluster, Months, Tally, Uninterviewed
from mortality.tabulation.person_years import Period, Surveillance, month_span
from va_field.models import Death, Interview, InterviewState, RefusedInterview, is_counted
from va_field.reports.refused_interviews import COUNTED_ALONE

if TYPE_CHECKING:
    import pandas as pd

# The most varied keys come first, so that sorting seldom has to look at the others.
_KEYS = ["icd10", "age_key", "sex", "year", "area_id", "stillbirth"]
_SUMS = ["age_start", "age_end", "deaths"]

YearAndArea = tuple[int | None, AreaId]


class _Strung(models.Aggregate):
    template = "GROUP_CONCAT(%(expressions)s, '')"
    output_field = models.TextField()


@dataclass(frozen=True)
class Pooling:
    """What a table has no use for, so that the database may add it up. By default, nothing.

    `year` stands in for every known year. Ages between two `age_edges` become one interval.
    """

    year: int | None = None
    areas: bool = False
    subcategories: bool = False
    age_edges: Sequence[int] = ()


def death_cells(*, actor: User | None, source: Source, year: int | None) -> "pd.DataFrame":
    """Every death of the source in the actor's areas, once. Cells may repeat: sum them.

    `year` and `area_id` are NA where unknown, `icd10` is None until a death is coded, and
    `stillbirth` is also true where the code is P95 and the age may be a newborn's. `weight` is 1
    if the source has no sample design, and NaN for a death in none of its clusters.
    """
    require(actor, Permission.VIEW_TABLES)
    wanted = visible_in(actor, source) & (Q() if year is None else Q(year=year))
    return fetch_cells(wanted, Pooling(), area_tree(), design_of(source))


def fetch_cells(
    wanted: Q, pooling: Pooling, tree: AreaTree, design: Sequence[Cluster]
) -> "pd.DataFrame":
    import pandas as pd

    coded = with_final_causes(Death.objects.filter(wanted))
    code = Left("icd10", 3) if pooling.subcategories else F("icd10")
    imported = DeathCount.objects.filter(wanted).alias(stillbirth=Value(False))
    counts = _summed(imported, pooling, F("icd10"), Sum("deaths")).alias(first=Min("pk"))
    rows = _raw_rows(_summed(coded, pooling, code, Count("*"))) + _raw_rows(
        counts.order_by("first")
    )
    cells = pd.DataFrame(rows, columns=[*_KEYS, *_SUMS], dtype=object).drop(columns="age_key")
    # Whole numbers with gaps are read far faster by way of floats.
    cells = cells.astype({"year": float, "area_id": float})
    cells = cells.astype({name: CELL_TYPES[name] for name in cells.columns})
    codes = cells["icd10"] = cells["icd10"].where(cells["icd10"].astype(bool), None)
    stillborn = codes.isin([each for each in codes.dropna().unique() if is_stillbirth_code(each)])
    # P95 on an adult is a slip of the pen, which must not take the death out of the table.
    cells["stillbirth"] |= stillborn & (cells["age_start"] < NEWBORN.end)
    areas = cells["area_id"].fillna(0).astype("int64")
    cells["area_type"] = areas.map({0: ""} | {at: p.area_type for at, p in tree.places.items()})
    weights = {area: each.weight for each in design for area in tree.within(each.area)}
    cells["weight"] = areas.map(weights) if design else 1.0
    return cells[list(CELL_TYPES)].astype(CELL_TYPES)


def visible_in(actor: User | None, source: Source, area: Area | None = None) -> Q:
    """A filter for the deaths or counts of a source, in an area, that the actor may see."""
    within = Q(area__path__startswith=area.path) if area else Q()
    return Q(source=source) & within & in_scope(actor, Permission.VIEW_TABLES)


def years_covered(source: Source) -> set[int]:
    """The years in which a source counts any record, in any area."""
    coded, imported = (
        records.filter(source=source, year__isnull=False).values_list("year", flat=True).distinct()
        for records in (Death.objects.filter(is_counted()), DeathCount.objects.all())
    )
    return {year for year in coded.union(imported) if year}


def deaths_by_month(wanted: Q, surveillance: Surveillance) -> list[Months]:
    """Each year and area that sent anything. Imported counts have no month."""
    deaths = Death.objects.filter(wanted, is_counted(), stillbirth=False)
    imported = DeathCount.objects.filter(wanted).values_list("year", "area_id")
    counts: dict[YearAndArea, list[float]] = defaultdict(lambda: [0] * 13)
    for year, area, month, count in _counted_by_month(deaths):
        counts[year, area][month or 0] += count
    for year, area, count in imported.annotate(Sum("deaths")).order_by():
        counts[year, area][0] += count
    outside = _outside(deaths, counts, surveillance) if surveillance.recorded else {}
    return [Months(*at, counts[at], outside.get(at, 0)) for at in sorted(counts, key=_in_order)]


def _counted_by_month(deaths: QuerySet[Death]) -> Iterator[tuple[Any, ...]]:
    places = deaths.values("year", "area_id").order_by()
    if connection.vendor != "sqlite":
        months = places.annotate(month=Cast(ExtractMonth("date_of_death"), models.IntegerField()))
        yield from _raw_rows(months.annotate(count=Count("*")))
        return
    # SQLite would call Python for each ExtractMonth, and sort every death to group by it. Strung
    # together as "-01-01-03", the months come straight from the index in half the time.
    strung = _Strung(Substr("date_of_death", 5, 3))
    for year, area, text, count in _raw_rows(places.annotate(text=strung, count=Count("*"))):
        dated = [(text or "").count(f"-{month:02}") for month in range(1, 13)]
        yield from ((year, area, *each) for each in enumerate([count - sum(dated), *dated]))


def _outside(
    deaths: QuerySet[Death], counts: Mapping[YearAndArea, list[float]], surveillance: Surveillance
) -> dict[YearAndArea, float]:
    """The deaths dated outside the periods. Days are fetched only where one cuts a month."""
    outside: dict[YearAndArea, float] = defaultdict(float)
    cut: dict[tuple[int, int], set[AreaId]] = defaultdict(set)
    for (year, area), by_month in counts.items():
        if not year:
            continue
        shares = surveillance.monthly_shares(area, year)
        for month, share in enumerate((any(shares), *shares)):
            if not share:
                outside[year, area] += by_month[month]
            elif share < 1 and by_month[month]:
                cut[year, month].add(area)
    for (year, month), areas in cut.items():
        placed = Q(area__in=areas - {None}) | (Q(area=None) if None in areas else Q())
        days = deaths.filter(placed, year=year, date_of_death__range=month_span(year, month))
        for area, day, count in days.values_list("area_id", "date_of_death").annotate(Count("pk")):
            if not surveillance.covers(area, day):
                outside[year, area] += count
    return outside


def uninterviewed_deaths(wanted: Q) -> list[Uninterviewed]:
    """The deaths whose first interview was refused or is still to do."""
    # There are few, and this is the condition of the index that finds them.
    unfinished = Interview.objects.filter(~Q(state=InterviewState.DONE), is_reinterview=False)
    deaths = Death.objects.filter(wanted, is_counted(), stillbirth=False, pk=OuterRef("death"))
    rows = (
        unfinished.filter(Exists(deaths), state__in=[InterviewState.REFUSED, InterviewState.TO_DO])
        .values_list("death__year", "death__area", "death__sex", "state")
        .annotate(Count("pk"))
    )
    found = (
        Uninterviewed(year, area, sex, state == InterviewState.REFUSED, count)
        for year, area, sex, state, count in rows
    )
    return sorted(found, key=_in_order)


def refused_interviews(wanted: Q) -> list[Tally]:
    """The refusals that left no record of the death."""
    rows = RefusedInterview.objects.filter(wanted, COUNTED_ALONE).values_list("year", "area_id")
    return sorted((Tally(*row) for row in rows.annotate(Count("pk")).order_by()), key=_in_order)


def periods_of(source: Source) -> list[Period]:
    """Days that are yet to come have no person-years, so every period ends by today."""
    today = timezone.localdate()
    periods = SurveillancePeriod.objects.filter(source=source).order_by("pk")
    return [
        Period(area, start, min(end or today, today))
        for area, start, end in periods.values_list("area_id", "start", "end")
    ]


def area_tree() -> AreaTree:
    return AreaTree(Place(*row) for row in Area.objects.values_list(*Place._fields))


def design_of(source: Source) -> list[Cluster]:
    sampled = SampledArea.objects.filter(source=source).order_by("area_id")
    rows = list(sampled.values_list("area_id", "weight", "stratum"))
    sizes = Counter(stratum for *_, stratum in rows)
    return [Cluster(area, weight, stratum, sizes[stratum]) for area, weight, stratum in rows]


def _summed(records: QuerySet[Any], pooling: Pooling, code: Any, total: Any) -> QuerySet[Any]:
    nothing = Value(None, models.IntegerField())
    keys = {
        "code": code,
        "ages": RawSQL(_age_key(pooling.age_edges), [], models.BigIntegerField()),
        "of_sex": F("sex"),
        "in_year": Case(When(year=None, then=nothing), default=pooling.year)
        if pooling.year
        else F("year"),
        "in_area": nothing if pooling.areas else F("area_id"),
        "stillborn": F("stillbirth"),
    }
    sums = {"youngest": Min("age_start"), "oldest": Max("age_end"), "total": total}
    return records.values(**keys).annotate(**sums).order_by()


def _age_key(edges: Sequence[int]) -> str:
    """One number for all ages between two edges, and one of its own for an age that crosses any.

    It is a binary search, since the database runs it for every death, and it is written as SQL
    since the ORM takes longer to compile it than to count a small source.
    """
    own = f"CAST(age_start AS BIGINT) * {END_OF_LIFE + 1} + age_end"
    if not edges:
        return own
    if len(edges) == 2:
        return f"CASE WHEN age_end <= {edges[1]:d} THEN -{edges[1]:d} ELSE {own} END"
    middle = len(edges) // 2
    younger, older = _age_key(edges[: middle + 1]), _age_key(edges[middle:])
    return f"CASE WHEN age_start < {edges[middle]:d} THEN {younger} ELSE {older} END"


def _in_order(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """By year and area, the unknown first, on every database alike."""
    return row[0] or 0, row[1] or 0, *row[2:]


def _raw_rows(rows: QuerySet[Any]) -> list[tuple[Any, ...]]:
    """Skips the ORM's conversion of each value, which pandas does a column at a time."""
    with connection.cursor() as cursor:
        cursor.execute(*rows.query.sql_with_params())
        return cursor.fetchall()
