"""Each algorithm against the physicians, on the deaths that have a cause from both."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from functools import cache
from typing import Any

from django.db.models import Case, Count, F, Value, When

from coding.algorithms.accuracy import accuracy_of
from coding.algorithms.causes import row_of
from coding.algorithms.models import AlgorithmCause
from coding.coordination.agreement import AGE_GROUPS, STILLBORN, UNGROUPED
from coding.deciding import FINAL
from coding.quality.blindness import withheld
from core.access import in_scope, require
from core.ages import END_OF_LIFE, Age
from core.icd10.cause_lists import RESIDUAL_ROWS, CauseList
from core.models import Source, User
from core.roles import Permission
from va_field.models import is_counted

ALL_AGES = "All ages"
_NO_ROW = {row.name for row in RESIDUAL_ROWS}


def compare_algorithms(
    *, actor: User | None, source: Source, causes: CauseList
) -> list[dict[str, Any]]:
    """A row for each algorithm and age group.

    A death whose final cause has no row in the list is left out. An algorithm's cause that has
    none counts against it.
    """
    require(actor, Permission.COORDINATE_CODING)
    place = cache(lambda cause, age: row_of(cause, causes, age))
    tables: dict[str, dict[str, Counter[tuple[str, str]]]] = defaultdict(
        lambda: defaultdict(Counter)
    )
    for algorithm, stillborn, age, final, cause, count in _tallies(actor, source, causes):
        group = next((name for name, ages in AGE_GROUPS.items() if age.within(ages)), UNGROUPED)
        for name in (ALL_AGES, STILLBORN if stillborn else group):
            tables[algorithm][name][place(final, age), place(cause, age)] += count
    return [
        {"algorithm": algorithm, "age": age, **figures}
        for algorithm in sorted(tables)
        for age in (ALL_AGES, STILLBORN, *AGE_GROUPS, UNGROUPED)
        if (figures := _figures(tables[algorithm][age]))
    ]


def _figures(table: Counter[tuple[str, str]]) -> dict[str, Any]:
    pairs = {pair: count for pair, count in table.items() if pair[0] not in _NO_ROW}
    if not pairs:
        return {}
    return {
        **asdict(accuracy_of(pairs)),
        "left_out": table.total() - sum(pairs.values()),
        "unplaced": sum(count for (_, cause), count in pairs.items() if cause in _NO_ROW),
    }


def _tallies(actor: User | None, source: Source, causes: CauseList) -> Iterator[Any]:
    """Counted by the database, with ages widened to the edges at which anything changes."""
    bands = [*AGE_GROUPS.values(), *(entry.age for entry in causes.entries)]
    edges = sorted({0, END_OF_LIFE, *(edge for age in bands for edge in (age.start, age.end))})
    given = AlgorithmCause.objects.filter(
        is_counted("death__"),
        in_scope(actor, Permission.COORDINATE_CODING, "death__area"),
        death__source=source,
        death__interviews__is_reinterview=False,
        death__interviews__case__stage=FINAL,
    ).annotate(
        final=F("death__interviews__case__final_code"),
        start=Case(*(When(death__age_start__gte=at, then=Value(at)) for at in reversed(edges))),
        end=Case(*(When(death__age_end__lte=at, then=Value(at)) for at in edges)),
    )
    if actor:
        given = given.exclude(withheld(actor, "death"))
    rows = given.values_list("algorithm", "death__stillbirth", "start", "end", "final", "cause")
    for algorithm, stillborn, start, end, *rest in rows.annotate(deaths=Count("pk")):
        yield algorithm, stillborn, Age(start, end), *rest
