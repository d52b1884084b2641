"""Answers that cannot all be true. The tablet app's `checks.js` reads the same checks.

Each answer that is measured stands for a stretch of time before the death, and is known only to lie
between two bounds. A check fails when even the shortest reading of its answers exceeds the longest
reading of a limit.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from math import inf
from typing import Any

from va_field.questionnaire.rules import DAYS_PER, Answers, days_meant

Check = dict[str, Any]
Measure = dict[str, Any]
# Families round, so "3 weeks" is anything from two and a half weeks to four.
ROUNDING = [0.5, 1]
# In days. Equal times in different units must not differ by a rounding error.
_TOLERANCE = 1e-6
# These say one thing, so one warning does for them all.
_AGES = frozenset({"age", "age_estimate", "age_group", "date_of_birth"})


@dataclass(frozen=True)
class Failure:
    check: Check
    questions: list[str]


def failures(checks: Iterable[Check], answers: Answers, today: date) -> list[Failure]:
    """`answers` are sound, and to questions that apply. Each is found at fault only once."""
    found: list[Failure] = []
    at_fault: set[str] = set()
    for check in checks:
        names = [part["question"] for part in check["parts"]]
        if not at_fault.isdisjoint(names):
            continue
        for limit in check["within"]:
            if _exceeds(check["parts"], limit, answers, today):
                found.append(Failure(check, [*names, limit["question"]]))
                at_fault.update(_AGES if names[0] in _AGES else names)
                break
    return found


def _exceeds(parts: list[Measure], limit: Measure, answers: Answers, today: date) -> bool:
    later, earlier = (days_meant(answers.get(each["question"])) for each in (parts[0], limit))
    if later and earlier:
        # Two dates need no date of death between them.
        return later[1] < earlier[0]
    shortest = sum(_bounds(part, answers, today)[0] for part in parts)
    return shortest > _bounds(limit, answers, today)[1] + _TOLERANCE


def _bounds(measure: Measure, answers: Answers, today: date) -> tuple[float, float]:
    """The fewest and the most days before death that the answer may mean."""
    answer = answers.get(measure["question"])
    if "days" in measure:
        fewest, most = measure["days"].get(answer, (0, None))
        return fewest, inf if most is None else most
    if "unit" in measure and isinstance(answer, int):
        answer = {"value": answer, "unit": measure["unit"]}
    if isinstance(answer, dict):
        (down, up), unit = measure["rounding"], DAYS_PER[answer["unit"]]
        return max(answer["value"] - down, 0) * unit, (answer["value"] + up) * unit
    if event := days_meant(answer):
        first, last = days_meant(answers.get("date_of_death")) or (date.min, today)
        # A date after the death has a check of its own, and measures nothing.
        if event[0] <= last:
            # The hours of the two days are not known.
            return max((first - event[1]).days - 1, 0), (last - event[0]).days + 1
    return 0, inf
