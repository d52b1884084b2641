"""The published lists. docs/reference/cause-lists.md says where each departs from its source."""

import csv
from functools import cache
from pathlib import Path

from core.ages import parse_age
from mortality.tabulation.causes import CATEGORIES, CHAPTERS, CauseList, Entry

_PUBLISHED = {
    "who-va-2016": (
        "WHO verbal autopsy causes, 2016",
        "World Health Organization. Verbal autopsy standards: the 2016 WHO verbal autopsy "
        "instrument. Cause of death list with corresponding ICD-10 codes.",
    ),
    "who-va-2022": (
        "WHO verbal autopsy causes, 2022",
        "World Health Organization. Verbal autopsy standards: the 2022 WHO verbal autopsy "
        "instrument. Cause of death list with corresponding ICD-10 codes.",
    ),
    "cghr10": (
        "CGHR-10, by age group",
        "Centre for Global Health Research, Toronto. CGHR-10 cause groups, version 1. "
        "github.com/cghr-toronto/icd (MIT licence).",
    ),
    "who-list1": (
        "WHO Mortality List 1",
        "World Health Organization. ICD-10, volume 1: Mortality tabulation list 1, "
        "as numbered in the WHO Mortality Database.",
    ),
}


@cache
def built_in_lists() -> dict[str, CauseList]:
    published = [CauseList(name, *about, _entries(name)) for name, about in _PUBLISHED.items()]
    return {each.name: each for each in (CATEGORIES, CHAPTERS, *published)}


def _entries(name: str) -> tuple[Entry, ...]:
    with (Path(__file__).parent / "lists" / f"{name}.csv").open(encoding="utf-8") as file:
        return tuple(map(_entry, csv.DictReader(file)))


def _entry(row: dict[str, str]) -> Entry:
    age = parse_age(row.get("age", ""))
    return Entry(row["cause"], row["title"], row["icd10"], age.start, age.end, row.get("bare", ""))
