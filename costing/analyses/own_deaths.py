"""The one table that the programme can supply to a method itself. Its rows are never shown."""

import json
from collections import Counter
from dataclasses import replace

from core.models import Area, User
from costing.engine.rows import Record
from costing.inputs.declarations import Inputs
from mortality.counts.records import deaths_by_habits
from mortality.exports.records import coarse_age

METHOD, TABLE = "risks", "deaths"


def deaths_with_habits(
    *, actor: User | None, source: str, areas: list[Area] | None = None
) -> list[Record]:
    """One row a death, in whole age bands and sorted, as the order of arrival would identify it."""
    rows = []
    for each in deaths_by_habits(actor=actor, source=source, areas=areas):
        age = coarse_age(each.age.start, each.age.end)
        row = {"sex": each.sex, "age": age, "icd10": each.icd10} | each.facts
        rows += [dict(row) for _ in range(each.deaths)]
    return sorted(rows, key=lambda row: tuple(row.values()))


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
