"""Cause lists, each of which gives every code, or range of codes, exactly one row.

docs/reference/cause-lists.md says where a published list departs from its source.
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from core.ages import END_OF_LIFE, UNKNOWN_AGE, Age, parse_age
from core.icd10.catalogue import chapter_of, title_of
from core.icd10.ranges import CodeRanges, category_of, parse_ranges

STILLBIRTH_CODE = "P95"
MAX_CAUSE_LENGTH = 200
_ICD10 = (
    "World Health Organization. International Statistical Classification of Diseases and "
    "Related Health Problems, 10th revision, 2019."
)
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


class Cause(NamedTuple):
    """A row of a cause list. Rows print in the order of `position`."""

    position: str
    name: str
    title: str


UNLISTED = Cause("~1", "unlisted", "Codes that the list does not name")
SEVERAL = Cause("~2", "several", "Codes or ranges that span several rows")
AGE_UNCLEAR = Cause("~3", "age-unclear", "Age too vague to choose a row")
SEVERAL_CHAPTERS = Cause("~", "several", "Ranges that span several chapters")
UNCODED = Cause("~~", "uncoded", "Not yet coded")
RESIDUAL_ROWS = (UNLISTED, SEVERAL, AGE_UNCLEAR, UNCODED)


class Entry(NamedTuple):
    """A line of a list. `bare` are split categories that go here when they lack a fourth digit."""

    cause: str
    title: str
    icd10: str
    age_start: int = 0
    age_end: int = END_OF_LIFE
    bare: str = ""

    @property
    def age(self) -> Age:
        return Age(self.age_start, self.age_end)

    @property
    def ranges(self) -> list[CodeRanges]:
        return [parse_ranges(part) for part in self.icd10.split()]


@dataclass(frozen=True)
class CauseList:
    """A list of `entries`; the categories and chapters of ICD-10 itself need none."""

    name: str
    title: str
    citation: str
    entries: tuple[Entry, ...] = ()

    @property
    def by_age(self) -> bool:
        return len(self._groups) > 1

    def cause_of(self, icd10: str, age: Age = UNKNOWN_AGE) -> Cause:
        if not self.entries:
            return _chapter(icd10) if self.name == CHAPTERS.name else _category(icd10)
        found = {group.cause_of(icd10) for ages, group in self._groups if ages.overlaps(age)}
        return found.pop() if len(found) == 1 else AGE_UNCLEAR

    def as_json(self) -> dict[str, Any]:
        entries = [entry._asdict() for entry in self.entries]
        return {
            "name": self.name,
            "title": self.title,
            "citation": self.citation,
            "entries": entries,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "CauseList":
        entries = tuple(Entry(**entry) for entry in data["entries"])
        return cls(data["name"], data["title"], data["citation"], entries)

    @cached_property
    def _groups(self) -> list[tuple[Age, "_AgeGroup"]]:
        """Life cut at every age that an entry names, with the entries in force in each part."""
        causes: dict[str, Cause] = {}
        for entry in self.entries:
            causes.setdefault(entry.cause, Cause(f"{len(causes):05}", entry.cause, entry.title))
        named = (edge for entry in self.entries for edge in (entry.age_start, entry.age_end))
        edges = sorted({0, END_OF_LIFE, *named})
        return [
            (ages, _AgeGroup([each for each in self.entries if ages.within(each.age)], causes))
            for ages in map(Age, edges, edges[1:])
        ]


CATEGORIES = CauseList("icd10", "ICD-10 categories", _ICD10)
CHAPTERS = CauseList("chapter", "ICD-10 chapters", _ICD10)


class _AgeGroup:
    def __init__(self, entries: list[Entry], causes: Mapping[str, Cause]) -> None:
        self.ranges = [(part, causes[each.cause]) for each in entries for part in each.ranges]
        self.ranges.sort(key=lambda pair: pair[0].width)
        self.bare = [(parse_ranges(each.bare), causes[each.cause]) for each in entries if each.bare]
        # Widest first, so that the narrowest range is the last to claim a code.
        self.owners = {at: cause for part, cause in reversed(self.ranges) for at in part.places}

    def cause_of(self, icd10: str) -> Cause:
        codes = parse_ranges(icd10)
        owners = {self.owners.get(place, UNLISTED) for place in codes.places}
        if len(owners) == 1:
            return owners.pop()
        if icd10 == category_of(icd10):
            holding = (cause for part, cause in self.bare + self.ranges if codes.within(part))
            return next(holding, SEVERAL)
        # Lists skip the numbers that ICD-10 leaves unused, and reported ranges run across them.
        owners = {self.owners.get(at, UNLISTED) for at in codes.places if _in_use(at // 10)}
        return owners.pop() if len(owners) == 1 else SEVERAL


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


@lru_cache(maxsize=16384)
def is_stillbirth_code(icd10: str) -> bool:
    return parse_ranges(icd10).within(parse_ranges(STILLBIRTH_CODE))


def _in_use(category: int) -> bool:
    return bool(title_of(f"{chr(ord('A') + category // 100)}{category % 100:02}"))


def _category(icd10: str) -> Cause:
    category = category_of(icd10)
    if parse_ranges(category).holds(icd10):
        return Cause(category, category, title_of(category))
    return Cause(icd10, icd10, "Reported as a range")


def _chapter(icd10: str) -> Cause:
    chapter = chapter_of(category_of(icd10))
    if not parse_ranges(icd10).within(parse_ranges(chapter.ranges)):
        return SEVERAL_CHAPTERS
    return Cause(chapter.ranges, chapter.numeral, chapter.title)
