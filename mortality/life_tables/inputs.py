"""Life tables from the deaths and population that the actor may see, or as imported."""

from dataclasses import replace
from functools import partial
from typing import TypedDict

from core.access import require
from core.ages import Age, parse_age
from core.errors import Refusal, quoted
from core.models import User
from core.roles import Permission
from core.sexes import UNKNOWN_SEX
from core.sources import find_source
from mortality.life_tables.life_table import (
    AGAINST,
    BOTH,
    WHO,
    LifeTable,
    build,
)
from mortality.models import LifeTableRow
from mortality.tables.inputs import gather
from mortality.tabulation.banding import FIT, STANDARD
from mortality.tabulation.settings import TableSettings


class LifeExpectancy(TypedDict):
    """Years left at the start of the band. The sex `unknown` is both sexes."""

    sex: str
    age: Age
    years: float


def life_table(*, actor: User | None, settings: TableSettings, against: str = WHO) -> LifeTable:
    from mortality.tabulation.tabulate import tabulate

    if against not in AGAINST:
        raise Refusal(
            "Years lost cannot be counted against {against}. Choose who or own.",
            code="unknown_standard",
            field="against",
            against=quoted(against),
        )
    # Life expectancy is of all causes together, in the source's own population.
    settings = replace(
        settings,
        by=("sex", "age", "cause"),
        ages=FIT if settings.ages == STANDARD else settings.ages,
        **dict.fromkeys(("cause", "level", "standard", "national", "national_source")),  # type: ignore[arg-type]
    )
    inputs = gather(actor=actor, settings=settings, pooled=True)
    return build(partial(tabulate, inputs), settings, against)


def life_expectancies(
    *, actor: User | None, source_name: str, year: int | None
) -> list[LifeExpectancy]:
    """From the source's imported life table of that year, else from its deaths and population."""
    settings = TableSettings(source=source_name, year=year)
    return life_expectancies_with_notes(actor=actor, settings=settings)[0]


def life_expectancies_with_notes(
    *, actor: User | None, settings: TableSettings
) -> tuple[list[LifeExpectancy], list[str]]:
    """With the notes of the death rates behind them. An imported life table has none."""
    source_name, year = settings.source, settings.year
    require(actor, Permission.VIEW_TABLES)
    imported = LifeTableRow.objects.filter(source=find_source(source_name), year=year or 0)
    if rows := imported.order_by("sex", "age_start"):
        return [{"sex": row.sex, "age": row.age, "years": row.life_expectancy} for row in rows], []
    table = life_table(actor=actor, settings=settings)
    if not table.rows:
        raise Refusal(
            "The source {source} has no imported life table for {period}, and none can be worked "
            "out. {reasons}",
            code="no_life_table",
            source=quoted(source_name),
            period=year or "all years together",
            reasons=" ".join([table.problems[0], *table.rate_notes]),
        )
    return [
        {
            "sex": UNKNOWN_SEX if row["sex"] == BOTH else row["sex"],
            "age": parse_age(row["age"]),
            "years": row["life_expectancy"],
        }
        for row in table.rows
    ], table.rate_notes
