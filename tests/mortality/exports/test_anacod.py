"""Where an open band of age goes in an ANACoD3 file."""

import pytest

from core.ages import parse_age
from mortality.exports.anacod import HEADER, DeathCell, rows_and_notes
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.person_years import PopulationCell

TREE = AreaTree([Place(1, None, "N", "North")])
SINGLE_YEARS = {str(age): 1 for age in range(101)}


def bands_to(last, count):
    """`count` in each of 0, 1-4, the five-year bands and the open one."""
    closed = [f"{start}-{start + 4}" for start in range(5, last, 5)]
    return dict.fromkeys(["0", "1-4", *closed, f"{last}+"], count)


def died(counts, year=2024):
    return [DeathCell(year, None, "male", parse_age(a), "I21", n) for a, n in counts.items()]


def living(counts, year=2024, area=None):
    return [PopulationCell(year, area, "male", parse_age(a), n) for a, n in counts.items()]


def exported(deaths, population):
    rows, notes = rows_and_notes(deaths, population, TREE, None)
    return [dict(zip(HEADER[2:], row, strict=True)) for row in rows], " ".join(notes)


def from_age(row, first):
    """The columns from this age on, and `age_unknown` last."""
    return [row[name] for name in HEADER[HEADER.index(f"age_{first}") :]]


@pytest.mark.parametrize("last", [65, 80, 85, 90])
def test_an_open_last_band_is_in_the_column_where_it_begins(last):
    (people, deaths), notes = exported(died(bands_to(last, 3)), living(bands_to(last, 100)))
    empty = [None] * ((95 - last) // 5)
    assert from_age(people, last - 5) == [100, 100, *empty, 0]
    assert from_age(deaths, last - 5) == [3, 3, *empty, 0]
    assert f"In 2024, age_{last} holds all deaths and people aged {last}+" in notes


def test_a_band_of_100_and_over_is_part_of_the_last_column():
    (people, deaths), notes = exported(died(bands_to(100, 3)), living(bands_to(100, 100)))
    assert (from_age(people, 90), from_age(deaths, 90)) == ([100, 200, 0], [3, 6, 0])
    assert "open band" not in notes


def test_deaths_in_single_years_end_where_the_population_does():
    (people, deaths), notes = exported(died(SINGLE_YEARS), living(bands_to(85, 100)))
    assert from_age(people, 80) == [100, 100, None, None, 0]
    assert from_age(deaths, 80) == [5, len(range(85, 101)), None, None, 0]
    assert "11 deaths known to be aged 90+" in notes


def test_the_population_ends_where_the_deaths_do():
    (people, deaths), _ = exported(died(bands_to(85, 3)), living(bands_to(100, 100)))
    assert from_age(people, 85) == [400, None, None, 0]
    assert from_age(deaths, 85) == [3, None, None, 0]


@pytest.mark.parametrize("ages", [SINGLE_YEARS, {"40": 1, "77": 1}, {"40": 1}, bands_to(85, 2)])
@pytest.mark.parametrize("last", [85, 100])
def test_a_few_wide_open_ages_move_nobody_else(ages, last):
    population = living(bands_to(last, 100))
    (people, deaths), _ = exported(died(ages), population)
    rows, notes = exported(died(ages | {"70+": 3}), population)
    assert rows == [people, deaths | {"total_num": deaths["total_num"] + 3, "age_unknown": 3}]
    assert "(70+) are in age_unknown: 3." in notes


def test_a_few_exact_ages_do_not_unseat_a_registrys_last_band():
    (deaths,), _ = exported(died(bands_to(85, 500) | {"92": 1}), [])
    assert from_age(deaths, 85) == [501, None, None, 0]


def test_an_open_band_that_begins_inside_a_column_or_a_ten_year_band():
    (deaths,), _ = exported(died({"80": 1, "81": 2, "82+": 4}), [])
    assert from_age(deaths, 80) == [7, None, None, None, 0]
    population = living({"0-74": 900, "75-84": 60, "85+": 10})
    (people, deaths), _ = exported(died(bands_to(80, 3)), population)
    assert (people["age_75"], people["age_unknown"], deaths["age_75"]) == (70, 900, 6)


def test_each_year_has_its_own_last_band():
    deaths = died(SINGLE_YEARS, 2023) + died(SINGLE_YEARS) + died({"85+": 2}, None)
    rows, notes = exported(deaths, living(bands_to(80, 9), 2023) + living(bands_to(95, 9)))
    by_year = {row["year4"]: from_age(row, 80) for row in rows if row["data_type"] == "mortality"}
    assert by_year == {
        None: [0, 2, None, None, 0],
        2023: [21, None, None, None, 0],
        2024: [5, 5, 5, 6, 0],
    }
    assert "In 2023, age_80" in notes


def test_a_districts_bands_do_not_coarsen_the_countrys_own():
    population = living(bands_to(85, 100)) + living(bands_to(65, 10), area=1)
    (people, _), _ = exported(died(SINGLE_YEARS), population)
    assert from_age(people, 75) == [100, 100, 100, None, None, 0]
