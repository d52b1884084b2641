import random
from itertools import combinations

import pytest

from core.ages import STANDARD_BANDS
from core.errors import Refusal
from mortality.tabulation.settings import DIMENSIONS, TableSettings
from tests.mortality.cells import LAND, NORTH, SOUTH, died, lived, noted, pick, table_of


def test_fractions_divide_by_the_coded_deaths_of_the_stratum():
    deaths = [
        died(2, icd10="I21.0"),
        died(1, icd10="I21.9"),
        died(1, icd10="C34"),
        died(6, icd10=None),
        died(5, icd10="C34", sex="female"),
        died(4, "0 days", "P95", stillbirth=True),
    ]
    table = table_of(deaths, by="sex,cause")
    assert pick(table, "sex", "cause", "deaths", "fraction") == [
        ("male", "C34", 1, 1 / 4),
        ("male", "I21", 3, 3 / 4),
        ("male", "uncoded", 6, None),
        ("female", "C34", 5, 1),
    ]
    assert table.totals == {"deaths": 15, "coded": 9, "uncoded": 6, "stillbirths": 4, "records": 19}
    assert pick(table_of(deaths, by="sex"), "fraction") == [(10 / 15,), (5 / 15,)]


def test_ranges_keep_a_row_of_their_own_unless_one_row_holds_them():
    deaths = [died(1, icd10=code) for code in ("I20-I25", "I63.0-I63.5", "A15-A19 J65", "A90")]
    assert pick(table_of(deaths, by="cause"), "cause") == [
        ("A15-A19 J65",), ("A90",), ("I20-I25",), ("I63",)
    ]  # fmt: skip
    chapters = table_of(deaths, by="cause", causes="chapter")
    assert pick(chapters, "cause", "deaths") == [("I", 1), ("IX", 2), ("several", 1)]


def test_a_straddling_band_is_reported_and_the_fix_it_names_works():
    deaths = [died(3, "3 days"), died(8, "1-5 years"), died(2, "6-11 years"), died(1, "unknown")]
    table = table_of(deaths, by="age")
    assert pick(table, "age", "deaths") == [("0", 3), ("unknown", 11)]
    assert table.straddling == [
        {"age": "1-5", "deaths": 8, "bands": ["1-4", "5-9"]},
        {"age": "6-11", "deaths": 2, "bands": ["5-9", "10-14"]},
    ]
    fix = "0,1,15,20,25,30,35,40,45,50,55,60,65,70,75,80,85"
    assert noted(table, f"--ages fit or --ages {fix}.")
    for ages in ("fit", fix):
        fitted = table_of(deaths, by="age", ages=ages)
        assert pick(fitted, "age", "deaths") == [("0", 3), ("1-14", 10), ("unknown", 1)]
        assert fitted.straddling == []


def test_one_death_known_only_as_adult_does_not_merge_every_adult_band():
    table = table_of([died(30, "50-54"), died(1, "12+")], by="age", ages="fit")
    assert pick(table, "age", "deaths") == [("50-54", 30), ("unknown", 1)]
    table = table_of([died(30, "30-34"), died(30, "50+")], by="age", ages="fit")
    assert pick(table, "age", "deaths") == [("30-34", 30), ("50+", 30)]


@pytest.mark.parametrize("wide", ["70+", "0-14", "60-69", "12+"])
@pytest.mark.parametrize("ages", ["fit", "standard"])
def test_a_few_wide_ages_move_nobody_else_s_figures(wide, ages):
    bands = [band.label for band in STANDARD_BANDS]
    deaths = [died(at % 7, band) for at, band in enumerate(bands, 1)]
    population = [lived(2000 - 100 * at, band) for at, band in enumerate(bands)]

    def figures(*more):
        by_age = table_of([*deaths, *more], population, by="age,cause", ages=ages)
        whole = table_of([*deaths, *more], population, standard="who", ages=ages)
        return pick(by_age, "age", "rate"), pick(whole, "asr")

    rates, standardised = figures()
    assert figures(died(2, wide)) == ([*rates, ("unknown", None)], standardised)


def test_many_unlike_wide_ages_merge_bands_although_each_is_rare():
    deaths = [died(60, "60-64"), died(60, "65-69")]
    deaths += [died(2, f"{first}-{last}") for first in (60, 61, 62) for last in (67, 68, 69)]
    assert pick(table_of(deaths, by="age", ages="fit"), "age", "deaths") == [("60-69", 138)]


def test_one_child_of_a_wide_age_does_not_cost_a_study_of_adults_its_rate():
    table = table_of([died(99, "50-54"), died(1, "0-14")], [lived(1000, "50-54")], by="age")
    assert pick(table, "age", "rate") == [("50-54", 9900), ("unknown", None)]


def test_undated_deaths_stay_in_all_years_and_are_counted_out_of_one():
    deaths = [died(5), died(2, year=None)]
    assert pick(table_of(deaths, by="year"), "year", "deaths") == [(2020, 5), ("unknown", 2)]
    one_year = table_of(deaths, year=2020)
    assert one_year.totals["deaths"] == 5
    assert noted(one_year, "leaves out 2 deaths of unknown year")


@pytest.mark.parametrize(
    "wrong",
    [
        {"by": ("colour",)},
        {"completeness": 80},
        {"reference_death_rate": float("nan")},
        {"level": 0},
        {"prorate": ("year",)},
        {"standard": "mars"},
        {"year": 10**30},
        *({"ages": ages} for ages in ("5,1", "0", "0,5,5", "0,200", "young", "", "0,²")),
    ],
)
def test_bad_settings_are_refused_by_name(wrong):
    with pytest.raises(Refusal) as refusal:
        TableSettings(**wrong)
    assert [refusal.value.field] == list(wrong)


def test_no_grouping_changes_the_total():
    draw = random.Random(2020)
    ages = ["3 days", "1-5 years", "7", "50-54", "65+", "90", "unknown"]
    deaths = [
        died(
            draw.randint(0, 9),
            draw.choice(ages),
            draw.choice(["I21", "I21.4", "C00-D48", "A15 J65", None]),
            sex=draw.choice(["male", "female", "unknown"]),
            year=draw.choice([2019, 2020, None]),
            area=draw.choice([LAND, NORTH, SOUTH, None]),
            stillbirth=draw.random() < 0.1,
        )
        for _ in range(120)
    ]
    population = [
        lived(1000, age, sex=sex, year=year, area=area)
        for age in ("0-14", "15-64", "65+")
        for sex in ("male", "female")
        for year in (2019, 2020)
        for area in (NORTH, SOUTH)
    ]
    expected = sum(cell["deaths"] for cell in deaths if not cell["stillbirth"])
    for by in (each for size in range(6) for each in combinations(DIMENSIONS, size)):
        table = table_of(
            deaths,
            population,
            by=",".join(by),
            ages=draw.choice(["standard", "fit", "0,15,65"]),
            causes=draw.choice(["icd10", "chapter"]),
            standard=draw.choice([None, "who"]),
        )
        assert sum(row["deaths"] for row in table.rows) == table.totals["deaths"] == expected
        assert len(set(pick(table, *by))) == len(table.rows)
        assert all(list(row) == table.columns for row in table.rows)
