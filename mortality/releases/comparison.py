"""What differs between two tables."""

from collections.abc import Mapping
from math import isclose
from typing import Any, TypedDict

from mortality.tabulation.result import MortalityTable, Row

# Another processor or version of SciPy may differ in a figure's last digits.
TOLERANCE = 1e-9


class Change(TypedDict):
    name: str
    before: Any
    after: Any


class ChangedRow(TypedDict):
    row: Row
    changes: list[Change]


class Comparison(TypedDict):
    settings: list[Change]
    totals: list[Change]
    added: list[Row]
    removed: list[Row]
    changed: list[ChangedRow]
    unchanged: int


def compare(before: MortalityTable, after: MortalityTable) -> Comparison:
    """Rows are matched by their labels, and compared in the columns that both tables have."""
    old, new = _by_label(before), _by_label(after)
    columns = [column for column in after.columns if column in before.columns]
    shared = [label for label in new if label in old]
    changed = [
        ChangedRow(row={name: new[label][name] for name in after.settings.by}, changes=changes)
        for label in shared
        if (changes := _changes(old[label], {name: new[label][name] for name in columns}))
    ]
    return Comparison(
        settings=_changes(before.as_json()["settings"], after.as_json()["settings"]),
        totals=_changes(before.totals, after.totals),
        added=[row for label, row in new.items() if label not in old],
        removed=[row for label, row in old.items() if label not in new],
        changed=changed,
        unchanged=len(shared) - len(changed),
    )


def same_figures(first: MortalityTable, second: MortalityTable) -> bool:
    found = compare(first, second)
    return not (found["totals"] or found["added"] or found["removed"] or found["changed"])


def _by_label(table: MortalityTable) -> dict[frozenset[tuple[str, Any]], Row]:
    return {frozenset((name, row[name]) for name in table.settings.by): row for row in table.rows}


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    return [
        Change(name=name, before=before.get(name), after=value)
        for name, value in after.items()
        if not _same(before.get(name), value)
    ]


def _same(first: object, second: object) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return isclose(first, second, rel_tol=TOLERANCE)
    return first == second
