"""Causeway's own layout for deaths, population and life tables, and the cells of every layout.

Nobody may be counted twice, so subtotals and overlapping rows are rejected.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from math import isclose
from typing import NamedTuple

from core.ages import END_OF_LIFE, OLDEST_YEARS, UNKNOWN_AGE, Age, parse_age
from core.errors import Refusal, listed
from core.icd10.catalogue import chapter_of, parse_known_code
from core.icd10.cause_lists import MAX_CAUSE_LENGTH, UNCODED
from core.icd10.ranges import category_of, parse_code, parse_ranges
from core.models import Area
from core.sexes import UNKNOWN_SEX, parse_sex
from core.tables import Column, Row, Table, cells
from mortality.imports.selection import Reading
from mortality.tabulation.banding import band_label
from mortality.tabulation.person_years import BOTH_SEXES


class DeathKey(NamedTuple):
    year: int | None
    area_id: int | None
    sex: str
    age_start: int
    age_end: int
    icd10: str


class PopulationKey(NamedTuple):
    year: int
    area_id: int | None
    sex: str
    age_start: int
    age_end: int

    @property
    def age(self) -> Age:
        return Age(self.age_start, self.age_end)


class LifeTableKey(NamedTuple):
    year: int
    sex: str
    age_start: int
    age_end: int


class LifeTableFigures(NamedTuple):
    death_rate: float
    survivors: float
    life_expectancy: float


LifeTableReading = Reading[LifeTableKey, LifeTableFigures]


def parse_cause(text: str) -> str:
    """A code, ranges of codes, or nothing for a death whose cause is not known."""
    if text.lower() in (UNCODED.name, "unknown"):
        return ""
    try:
        parse_code(text)
    except Refusal:
        ranges = " ".join(sorted(parse_ranges(text).text.split()))
    else:
        return parse_known_code(text)
    if len(ranges) > MAX_CAUSE_LENGTH:
        raise Refusal(
            "A cause may take {most} characters. Join or split its ranges.",
            code="cause_too_long",
            most=MAX_CAUSE_LENGTH,
        )
    chapter_of(category_of(ranges))
    return ranges


def _parse_year(text: str) -> int | None:
    return None if text.lower() == "unknown" else cells.year(text)


def _sex_or_both(text: str) -> str:
    both = text.casefold() in ("total", "both", "both sexes", "all", "persons")
    return UNKNOWN_SEX if both else parse_sex(text)


DEATH_COLUMNS = (
    Column("year", _parse_year, blank=None),
    Column("sex", parse_sex, blank=UNKNOWN_SEX, total=UNKNOWN_SEX, aliases=("gender",)),
    Column("age", parse_age, blank=UNKNOWN_AGE, total=UNKNOWN_AGE, aliases=("age_group",)),
    Column("icd10", parse_cause, blank="", total="", aliases=("icd", "cause")),
    Column("deaths", cells.count, required=False, aliases=("count",)),
)
POPULATION_COLUMNS = (
    Column("year", cells.year),
    Column("sex", parse_sex, blank=BOTH_SEXES, total=BOTH_SEXES, aliases=("gender",)),
    Column("age", parse_age, blank=UNKNOWN_AGE, total=UNKNOWN_AGE, aliases=("age_group",)),
    Column("population", cells.count, aliases=("pop",)),
)
LIFE_TABLE_COLUMNS = (
    Column("year", cells.year, aliases=("time",)),
    # The table for both sexes is no sum of the other two, so it is not skipped as a total.
    Column("sex", _sex_or_both, blank=UNKNOWN_SEX, aliases=("gender",), free_text=True),
    Column("age", parse_age, aliases=("age_group", "agegrp")),
    Column("death_rate", cells.count, aliases=("mx", "nmx")),
    Column("survivors", cells.count, aliases=("lx",), cased=True),
    Column("life_expectancy", cells.count, aliases=("ex",)),
)


def reject_unusable_counts(table: Table) -> None:
    """In a file of counts, a blank is not one death, and a subtotal is not further deaths."""
    if "deaths" not in table.present:
        return
    strata: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    for row in list(table.rows):
        if row["deaths"] is None:
            table.reject(row, "deaths", "The count is empty. Write the number of deaths, or 0.")
        elif row["icd10"]:
            strata[row["year"], row["area"], row["sex"], row["age"]].append(row)
    for rows in strata.values():
        for row, part in list(_subtotals(rows)):
            table.reject(
                row,
                "icd10",
                f"{row['icd10']} includes {part['icd10']} of row {part.number}, so it is taken "
                "for a subtotal. If these are other deaths, write ranges that do not overlap.",
            )


def _subtotals(rows: list[Row]) -> Iterable[tuple[Row, Row]]:
    """Only a range can be one: C34 beside C34.1 is how registries write an unspecified site."""
    for row in rows:
        if "-" in row["icd10"] or " " in row["icd10"]:
            whole = parse_ranges(row["icd10"])
            parts = (each for each in rows if parse_ranges(each["icd10"]).places < whole.places)
            if part := next(parts, None):
                yield row, part


def settle_area_totals(table: Table) -> list[str]:
    """Reject an area's rows if they sum to those of its parts; otherwise say that both count."""
    own: dict[tuple[int | None, Area], float] = defaultdict(float)
    for row in table.rows:
        if row["area"]:
            own[row["year"], row["area"]] += _deaths_in(row)
    totals, mixed = set(), set()
    # The smallest areas come first, so that a region's total is not summed into its country's.
    for year, area in sorted(own, key=lambda place: -place[1].path.count("/")):
        parts = sum(
            deaths
            for place, deaths in own.items()
            if place[0] == year
            and place[1] != area
            and area.holds(place[1])
            and place not in totals
        )
        if parts and "deaths" in table.present and isclose(parts, own[year, area]):
            totals.add((year, area))
        elif parts and "deaths" in table.present:
            mixed.add(area.name)
    for row in table.rows:
        if (row["year"], row["area"]) in totals:
            reason = f"{row['area']} has as many deaths as its parts, so is taken for their total."
            table.reject(row, "area", reason)
    if not mixed:
        return []
    return [
        f"The deaths of {listed(sorted(mixed))} are added to those of the areas within. If they "
        "are totals, set them to 0 and import the file again."
    ]


def _deaths_in(row: Row) -> float:
    return 1 if row["deaths"] is None else row["deaths"]


def death_counts(table: Table) -> dict[DeathKey, float]:
    counts: dict[DeathKey, float] = defaultdict(float)
    for row in table.rows:
        age: Age = row["age"]
        place = row["year"], row["area"] and row["area"].pk
        key = DeathKey(*place, row["sex"], age.start, age.end, row["icd10"])
        counts[key] += _deaths_in(row)
    # Rounding makes a sum of fractional counts the same in any order of rows.
    return {key: round(count, 6) for key, count in counts.items()}


def population_counts(table: Table, stored: Iterable[PopulationKey]) -> dict[PopulationKey, float]:
    """Rejects the rows that overlap another, in the file or `stored`, and gives the rest."""
    places: dict[tuple[int, int | None], dict[PopulationKey, list[Row]]] = defaultdict(dict)
    for row in table.rows:
        age, place = row["age"], (row["year"], row["area"] and row["area"].pk)
        key = PopulationKey(*place, row["sex"], age.start, age.end)
        places[place].setdefault(key, []).append(row)
    earlier = _by_place(stored)

    counts = {}
    for place, rows_of in places.items():
        for key, rows in rows_of.items():
            reason = _clash_in_file(key, rows_of) or _clash_with_stored(key, earlier[place])
            if not reason:
                first, *rows = rows
                counts[key] = first["population"]
                reason = f"This repeats row {first.number}, and is counted once."
            for row in rows:
                table.reject(row, "age", reason)
    return counts


def refuse_overlaps(keys: Iterable[PopulationKey], stored: Iterable[PopulationKey]) -> None:
    earlier = _by_place(stored)
    for key in keys:
        if reason := _clash_with_stored(key, earlier[key.year, key.area_id]):
            raise Refusal(reason, code="population_overlaps", field="replace")


def _by_place(keys: Iterable[PopulationKey]) -> dict[tuple[int, int | None], list[PopulationKey]]:
    places = defaultdict(list)
    for key in keys:
        places[key.year, key.area_id].append(key)
    return places


def _clash_in_file(key: PopulationKey, rows_of: Mapping[PopulationKey, list[Row]]) -> str | None:
    """The parts are kept and their total is not, whichever comes first in the file."""
    rows = rows_of[key]
    if len({row["population"] for row in rows}) > 1:
        return (
            f"Rows {rows[0].number} and {rows[-1].number} give different populations for the "
            "same year, area, sex and age. Keep one, or add them into one row."
        )
    for other, (row, *_) in rows_of.items():
        if other != key and _overlap(key, other) and not _is_part(key, other):
            return (
                f"{_describe(key)} overlaps {_describe(other).lower()} of row {row.number}. "
                "Give each person in one row only."
            )
    return None


def _clash_with_stored(key: PopulationKey, stored: list[PopulationKey]) -> str | None:
    for other in stored:
        if other != key and _overlap(key, other):
            return (
                f"{_describe(key)} overlaps {_describe(other).lower()}, imported earlier. "
                "To change the bands, import the whole year again with --replace."
            )
    return None


def _overlap(key: PopulationKey, other: PopulationKey) -> bool:
    if key.sex != other.sex:
        # One year and area is given either by sex or for both, never as a mixture.
        return BOTH_SEXES in (key.sex, other.sex)
    return key.age_start < other.age_end and other.age_start < key.age_end


def _is_part(key: PopulationKey, whole: PopulationKey) -> bool:
    return key.age.within(whole.age) if key.sex == whole.sex else whole.sex == BOTH_SEXES


def _describe(key: PopulationKey) -> str:
    sex = "Both sexes" if key.sex == BOTH_SEXES else key.sex.capitalize()
    return f"{sex} {band_label(key.age)}"


def life_table_rows(table: Table) -> dict[LifeTableKey, LifeTableFigures]:
    """A row may give a band, or only the age at which it begins."""
    tables: dict[tuple[int, str], dict[int, Row]] = defaultdict(dict)
    for row in table.rows:
        if not row["age"].known:
            table.reject(row, "age", "A life table has no unknown age. Give the age.")
        elif row["life_expectancy"] > OLDEST_YEARS:
            table.reject(row, "life_expectancy", f"This is over {OLDEST_YEARS} years. Correct it.")
        elif (first := tables[row["year"], row["sex"]].setdefault(row["age"].start, row)) != row:
            table.reject(row, "age", f"Row {first.number} has this year, sex and age. Keep one.")
    found, whole = {}, not table.rejected
    for (year, sex), rows in tables.items():
        starts = sorted(rows)
        for start, following in zip_longest(starts, starts[1:], fillvalue=END_OF_LIFE):
            row, age = rows[start], rows[start]["age"]
            if age.end > following:
                table.reject(row, "age", "This band overlaps the next. Correct one of them.")
                continue
            # A rejected row may lie in the gap, and its ages must not join the band before.
            end = following if _is_one_age(age) and whole else age.end
            figures = LifeTableFigures._make(row[name] for name in LifeTableFigures._fields)
            found[LifeTableKey(year, sex, start, end)] = figures
    return found


def _is_one_age(age: Age) -> bool:
    return age.label.isdecimal()
