"""The one table that the programme can supply itself. Its rows are never shown.

The step from the programme's interviews to an estimate of relative risks.
"""

import json
from collections import Counter
from dataclasses import replace

from django.db.models import Count, F, FilteredRelation, Q

from coding.workflow.cases import with_final_causes
from core.access import require, under
from core.ages import NEWBORN
from core.icd10.cause_lists import is_stillbirth_code
from core.models import Area, User
from core.roles import Permission
from core.sources import find_source
from costing.engine.study import Record
from costing.methods.method import Inputs
from mortality.counts.deaths import visible_in
from mortality.exports.records import coarse_age
from va_field.models import Death

_COLUMNS = ("sex", "age", "icd10", "smoking", "area_type", "alcohol", "education")


def deaths_with_habits(
    *, actor: User | None, source: str, areas: list[Area] | None = None
) -> list[Record]:
    """Counted deaths with a final cause, within the actor's areas and, if given, under `areas`.

    Habits are those of the first interview's current report. Ages are widened to whole bands,
    and rows are sorted by their own values, since the order of arrival would identify them.
    """
    require(actor, Permission.VIEW_TABLES)
    wanted = visible_in(actor, find_source(source))
    if areas is not None:
        wanted &= under(areas)
    current = FilteredRelation("first__reports", condition=Q(first__reports__is_current=True))
    cells = (
        with_final_causes(Death.objects.filter(wanted, stillbirth=False))
        .alias(said=current)
        .annotate(code=F("icd10"))
        .filter(code__gt="")
        .values_list(
            *("sex", "age_start", "age_end", "code"),
            *("said__smoking", "area__area_type", "said__alcohol", "said__education"),
        )
        .annotate(deaths=Count("*"))
        .order_by()
    )
    rows = []
    for sex, start, end, code, *facts, deaths in cells:
        if not (start < NEWBORN.end and is_stillbirth_code(code)):
            rows += [(sex, coarse_age(start, end), code, *(fact or "" for fact in facts))] * deaths
    return [dict(zip(_COLUMNS, row, strict=True)) for row in sorted(rows)]


METHOD, TABLE = "risks", "deaths"


def can_supply(method: str, table: str) -> bool:
    return (method, table) == (METHOD, TABLE)


def needs_own_deaths(method: str, inputs: Inputs) -> bool:
    return method == METHOD and TABLE not in inputs.tables


def with_origin(inputs: Inputs, areas: list[Area] | None) -> Inputs:
    """A report read on its own must say whose deaths these are."""
    where = "all areas" if areas is None else ", ".join(map(str, areas))
    note = (
        f"No table of deaths was given, so the deaths are those coded in the source "
        f"{inputs.settings['source']}, in {where}."
    )
    return replace(inputs, notes=[*inputs.notes, note])


def take_own_deaths(
    *, actor: User | None, inputs: Inputs, areas: list[Area] | None
) -> list[Record]:
    """Like rows are counted and sorted, so that no place in the list leads to an interview."""
    deaths = deaths_with_habits(actor=actor, source=inputs.settings["source"], areas=areas)
    alike = Counter(json.dumps(death, sort_keys=True) for death in deaths)
    return [{"row": json.loads(row), "times": times} for row, times in sorted(alike.items())]


def with_own_deaths(inputs: Inputs, taken: list[Record] | None) -> Inputs:
    if taken is None:
        return inputs
    rows = [dict(each["row"]) for each in taken for _ in range(each["times"])]
    return replace(inputs, tables=inputs.tables | {TABLE: rows})
