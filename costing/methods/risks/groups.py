"""Putting every death and control in one group: a case, a comparator, or left out for a reason."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from core.ages import DAYS_IN, END_OF_LIFE, Age, parse_age
from core.icd10.ranges import parse_ranges
from core.sexes import UNKNOWN_SEX
from costing.engine.rows import Record
from costing.methods.risks.inputs import COVARIATES, Comparison

OPEN_BAND_YEARS = 10


class Group(StrEnum):
    CASE = "Used: died of the cause"
    REFERENCE = "Used: died of a reference cause"
    CONTROL = "Used: living control"
    NOT_CODED = "Left out: no cause of death"
    OTHER_CAUSE = "Left out: died of another cause"
    TOO_COARSE = "Left out: the code is only partly inside the ranges"
    UNKNOWN_SEX = "Left out: sex unknown"
    UNKNOWN_AGE = "Left out: age unknown"
    OUTSIDE_AGES = "Left out: outside the ages"
    STRADDLES = "Left out: the age band is only partly inside the ages"
    UNKNOWN_SMOKING = "Left out: smoking not recorded"


class Person(NamedTuple):
    sex: str
    age: Age
    icd10: str | None
    smoking: str
    covariates: tuple[str, ...]

    @property
    def middle_age(self) -> float:
        """In years. Exact ages are taken to the year, which keeps the cells of a fit few."""
        first = int((self.age.start + 1) / DAYS_IN["year"])
        if self.age.end == END_OF_LIFE:
            return first + OPEN_BAND_YEARS / 2
        return (first + max(first + 1, round(self.age.end / DAYS_IN["year"]))) / 2


People = Counter[Person]


def tally(rows: Iterable[Record]) -> People:
    return Counter(
        Person(
            row["sex"],
            parse_age(row["age"]),
            row.get("icd10"),
            row["smoking"],
            tuple(row.get(name) or "" for name in COVARIATES),
        )
        for row in rows
    )


def group_deaths(deaths: People, comparison: Comparison, ages: Age) -> dict[Group, People]:
    by_code = {code: _by_code(code, comparison) for code in {death.icd10 for death in deaths}}
    groups: dict[Group, People] = defaultdict(Counter)
    for death, count in deaths.items():
        group = by_code[death.icd10]
        if group in (Group.CASE, Group.REFERENCE):
            group = _unusable(death, ages) or group
        groups[group][death] = count
    return groups


def group_controls(controls: People, ages: Age) -> dict[Group, People]:
    groups: dict[Group, People] = defaultdict(Counter)
    for control, count in controls.items():
        groups[_unusable(control, ages) or Group.CONTROL][control] = count
    return groups


def _by_code(code: str | None, comparison: Comparison) -> Group:
    if not code:
        return Group.NOT_CODED
    codes = parse_ranges(code)
    for ranges, group in ((comparison.cause, Group.CASE), (comparison.reference, Group.REFERENCE)):
        if ranges and codes.overlaps(ranges):
            return group if codes.within(ranges) else Group.TOO_COARSE
    return Group.OTHER_CAUSE


def _unusable(person: Person, ages: Age) -> Group | None:
    if person.sex == UNKNOWN_SEX:
        return Group.UNKNOWN_SEX
    if not person.age.known:
        return Group.UNKNOWN_AGE
    if not person.age.within(ages):
        return Group.STRADDLES if person.age.overlaps(ages) else Group.OUTSIDE_AGES
    return None if person.smoking else Group.UNKNOWN_SMOKING
