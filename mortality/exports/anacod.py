"""Deaths and population in the layout of WHO's ANACoD3.

An open last band, such as 85+, is written as in WHO's Mortality Database: in the column where it
begins, with the later columns empty. A year's deaths and population end in the same band.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from core.ages import END_OF_LIFE, Age, bands_from, days_in
from core.errors import listed
from core.sexes import FEMALE, MALE, UNKNOWN_SEX
from mortality.tabulation.area_tree import AreaId, AreaTree
from mortality.tabulation.banding import band_of
from mortality.tabulation.caveats.wording import deaths_text, number, plain
from mortality.tabulation.person_years import Period, PersonYears, PopulationCell

_STARTS = [0, 1, *range(5, 100, 5)]
BANDS = bands_from(_STARTS)
HEADER = [
    *("country_area", "iso3_code", "year4", "data_type", "icd_code", "sex_code", "total_num"),
    *(f"age_{start:02}" for start in _STARTS),
    "age_unknown",
]
SEX_CODES = {MALE: 1, FEMALE: 2, UNKNOWN_SEX: 9}
# An open age with this many deaths, and this share of those at its ages, is a last band.
MIN_OPEN_DEATHS, MIN_OPEN_SHARE = 10, 0.25

Bands = tuple[Age, ...]
Line = list[object]


class DeathCell(NamedTuple):
    year: int | None
    area: AreaId
    sex: str
    age: Age
    icd10: str | None
    deaths: float


def rows_and_notes(
    deaths: Sequence[DeathCell],
    population: Sequence[PopulationCell],
    tree: AreaTree,
    area: AreaId,
    periods: Sequence[Period] = (),
) -> tuple[list[Line], list[str]]:
    """Rows from `year4` onwards, and what a reader must know of them."""
    died: dict[int | None, dict[Age, float]] = defaultdict(lambda: defaultdict(float))
    for cell in deaths:
        died[cell.year][cell.age] += cell.deaths
    recorded = _population_ages(population, area)
    bands = {
        year: _bands_of(died[year], recorded[year, MALE] | recorded[year, FEMALE])
        for year in {*died, *(cell.year for cell in population)}
    }
    people = PersonYears(
        population,
        tree,
        death_places={(cell.year, cell.area) for cell in deaths if cell.year},
        death_ages={cell.age for cell in deaths},
        death_sexes=(MALE, FEMALE),
        periods=periods,
    )
    notes = list(_last_band_notes(bands, died))
    if any(people.surveillance.share(at, year) < 1 for year, at in people.covered):
        notes.append("The population is given as the person-years under surveillance.")
    rows = [
        *population_rows(people, area, recorded, bands, notes),
        *death_rows(deaths, bands, notes),
    ]
    return rows, notes


def _population_ages(
    population: Iterable[PopulationCell], area: AreaId
) -> dict[tuple[int | None, str], set[Age]]:
    """By year and sex: the bands of the area's own population, or else those of its parts."""
    own: dict[tuple[int | None, str], set[Age]] = defaultdict(set)
    every: dict[tuple[int | None, str], set[Age]] = defaultdict(set)
    for cell in population:
        every[cell.year, cell.sex].add(cell.age)
        if cell.area == area and cell.age.known:
            own[cell.year, cell.sex].add(cell.age)
    every.update(own)
    return every


def _bands_of(deaths: Mapping[Age, float], population: set[Age]) -> Bands:
    """ANACoD3's bands, up to the earliest open last band of a year's deaths or population."""
    open_ages = [age for age in deaths if _is_open(age) and _is_last_band(age, deaths)]
    open_ages += filter(_is_open, population)
    start = min((age.start for age in open_ages), default=END_OF_LIFE)
    # People of 75-84 cannot be parted at 80, so deaths that end at 80+ make both end at 75+.
    crossing = (age for age in population if age.start < start < age.end <= start + days_in(10))
    start = min((age.start for age in crossing if start - age.start < days_in(10)), default=start)
    *closed, last = (band for band in BANDS if band.start <= start)
    return (*closed, Age(last.start))


def _is_open(age: Age) -> bool:
    return age.end == END_OF_LIFE and age.start >= BANDS[0].end


def _is_last_band(age: Age, deaths: Mapping[Age, float]) -> bool:
    """As opposed to a few people of whom the family could say only that they were old."""
    as_old = sum(count for other, count in deaths.items() if other.within(age))
    if deaths[age] >= max(MIN_OPEN_DEATHS, MIN_OPEN_SHARE * as_old):
        return True
    # A small source has few deaths in any band, so it is judged by where such sources end.
    exact = any(each.start >= BANDS[2].start and each.end - each.start <= 366 for each in deaths)
    return deaths[age] == as_old and age.start >= days_in(80 if exact else 60)


def death_rows(
    cells: Iterable[DeathCell], bands: Mapping[int | None, Bands], notes: list[str]
) -> list[Line]:
    counts: dict[tuple[int, str, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    unsplit: dict[Age, float] = defaultdict(float)
    spanned: dict[tuple[int, str, int], set[int]] = defaultdict(set)
    faults: dict[str, float] = defaultdict(float)
    for cell in cells:
        used = bands[cell.year]
        column, code = band_of(cell.age, used), (cell.icd10 or "").replace(".", "")
        row = cell.year or 0, code, SEX_CODES[cell.sex]
        counts[row][column] += cell.deaths
        if column == len(used) and cell.age.known:
            unsplit[cell.age] += cell.deaths
            # Empty columns to the end of a row would read as an open last band.
            if not _is_open(cell.age):
                spanned[row] |= {at for at, band in enumerate(used) if band.overlaps(cell.age)}
        if not code:
            faults["not yet coded, with an empty icd_code"] += cell.deaths
        elif not code.isalnum():
            faults["with a range of codes in icd_code, where ANACoD3 expects one"] += cell.deaths
        if cell.year is None:
            faults["of unknown year, with an empty year4"] += cell.deaths
    notes += _unsplit_note("Deaths", unsplit)
    notes += [f"Deaths {fault}: {number(deaths)}." for fault, deaths in faults.items()]
    rows: list[Line] = []
    for (year, code, sex), ages in sorted(counts.items()):
        # Where a wider band may hold deaths of this age, 0 would be a claim that there were none.
        unsure, unknown = spanned[year, code, sex], len(bands[year or None])
        by_age = [ages.get(at, None if at in unsure else 0) for at in range(unknown)]
        figures = _figures(sum(ages.values()), by_age, ages.get(unknown, 0))
        rows.append([year or None, "mortality", code, sex, *figures])
    return rows


def population_rows(
    people: PersonYears,
    area: AreaId,
    recorded: Mapping[tuple[int | None, str], set[Age]],
    bands: Mapping[int | None, Bands],
    notes: list[str],
) -> Iterator[Line]:
    """An area's own population or the sum of its parts, as the tables find it."""
    unsplit: dict[Age, float] = defaultdict(float)
    missing = []
    for year, sex in product(sorted(filter(None, bands)), (MALE, FEMALE)):
        whole = _whole_bands(bands[year], recorded[year, sex])
        found = {band: people.of([year], area, sex, band) for band in whole}
        known = {band: count for band, count in found.items() if count is not None}
        if len(known) < len(found):
            missing.append(f"{sex} {year}")
        if not known:
            continue
        merged = {band: count for band, count in known.items() if band not in bands[year]}
        for band, count in merged.items():
            unsplit[band] += count
        total = sum(known.values()) if len(known) == len(found) else None
        figures = _figures(total, [*map(known.get, bands[year])], sum(merged.values()))
        yield [year, "population", "", SEX_CODES[sex], *figures]
    notes += _unsplit_note("People", unsplit)
    if missing:
        notes.append(
            f"The population is missing or incomplete for {listed(missing)}, and is left empty. "
            "Import it by sex and age before using ANACoD3."
        )


def _figures(total: float | None, by_age: Sequence[float | None], unknown: float) -> Line:
    figures = [total, *by_age, *[None] * (len(BANDS) - len(by_age)), unknown]
    return [None if figure is None else plain(figure) for figure in figures]


def _whole_bands(bands: Bands, recorded: set[Age]) -> list[Age]:
    """The bands, merged wherever a recorded band crosses a boundary."""
    edges = [b.start for b in bands if not any(age.start < b.start < age.end for age in recorded)]
    return [Age(start, end) for start, end in pairwise([*edges, END_OF_LIFE])]


def _last_band_notes(
    bands: Mapping[int | None, Bands], deaths: Mapping[int | None, Mapping[Age, float]]
) -> Iterator[str]:
    for used in sorted(set(bands.values()) - {BANDS}, key=len):
        years = sorted((year for year in bands if bands[year] == used), key=lambda y: y or 0)
        last, first_age = used[-1], _STARTS[len(used) - 1]
        note = (
            f"In {listed(year or 'the rows of no year' for year in years)}, age_{first_age:02} "
            f"holds all deaths and people aged {last.label}, and the older age columns are empty, "
            "because the deaths or the population end in an open band."
        )
        older = Age(BANDS[len(used)].start)
        if moved := sum(n for y in years for age, n in deaths[y].items() if age.within(older)):
            note += f" It includes {deaths_text(moved)} known to be aged {older.label}."
        yield note


def _unsplit_note(what: str, counts: dict[Age, float]) -> list[str]:
    if not counts:
        return []
    return [
        f"{what} in bands that ANACoD3's columns would split "
        f"({listed(age.label for age in sorted(counts))}) are in age_unknown: "
        f"{number(sum(counts.values()))}."
    ]
