import re

import numpy as np
import pytest

from core.ages import Age
from mortality.life_tables.years_lost import WHO_STANDARD
from mortality.statistics.plausibility import far_below, too_long, too_many_deaths, too_short
from mortality.tabulation.inputs import Cluster
from tests.mortality.cells import NORTH, SOUTH, died, lived, table_of

SPLITS = ["", "cause", "year", "area", "area_type", "sex", "age", "year,area,sex,age,cause"]
GROUPS = [
    {"year": year, "area": area, "sex": sex, "age": age}
    for year in (2020, 2021)
    for area in (NORTH, SOUTH)
    for sex in ("male", "female")
    for age in ("50-54", "55-59")
]


def doubts(table):
    return [note for note in table.notes if "in thousands" in note]


def people(each=12_000, **in_thousands):
    def slipped(group):
        return in_thousands and in_thousands.items() <= group.items()

    return [lived(each / 1000 if slipped(group) else each, **group) for group in GROUPS]


def deaths(each=120):
    return [died(each, **group) for group in GROUPS]


@pytest.mark.parametrize("by", SPLITS)
def test_a_sound_table_raises_no_doubt(by):
    assert not doubts(table_of(deaths(), people(), by=by))


@pytest.mark.parametrize("by", SPLITS)
@pytest.mark.parametrize(
    ("wrong", "name"),
    [
        ({"year": 2021}, "2021"),
        ({"area": SOUTH}, "South"),
        ({"sex": "female"}, "female"),
        ({"age": "55-59"}, "55-59"),
        ({"year": 2021, "area": SOUTH, "sex": "male"}, "male"),
    ],
)
def test_a_part_in_thousands_is_named_once_however_the_table_is_split(by, wrong, name):
    (note,) = doubts(table_of(deaths(), people(**wrong), by=by))
    assert name in note or (by == "area_type" and "rural" in note)


def test_rows_of_one_death_each_add_up_to_a_doubt():
    (note,) = doubts(table_of(deaths(1), people(0.1), by="year,area,sex,age"))
    assert note.endswith("See the whole table: 16 deaths in a population of 1.6.")


def test_the_advice_holds_no_figure_and_the_rate_stands():
    table = table_of([died(120)], [lived(12)])
    *advice, figures = doubts(table)[0].split(". ")
    assert not re.search(r"\d", " ".join(advice))
    assert "120 deaths" in figures
    assert table.rows[0]["rate"] == pytest.approx(1_000_000)


def test_weighted_deaths_are_set_against_the_weighted_population():
    design = [Cluster(area, 1000, "all", 2) for area in (NORTH, SOUTH)]
    assert doubts(table_of(deaths(), people(12), weighted=True, design=design))
    assert not doubts(table_of(deaths(), people(), weighted=True, design=design))
    assert not doubts(table_of(deaths(1), people(4), weighted=True, design=design, by="area,age"))


@pytest.mark.parametrize(
    ("count", "population", "age"),
    [(1, 1, "85+"), (3, 2, "85+"), (250, 190, "0-6 days"), (45, 50, "100+"), (250, 1000, "85+")],
)
def test_the_very_old_and_newborns_die_fast(count, population, age):
    assert not doubts(table_of([died(count, age)], [lived(population, age)]))


def test_deaths_above_the_population_are_doubted_even_at_85():
    assert doubts(table_of([died(12, "85+")], [lived(10, "85+")]))


def test_a_village_beside_a_city_is_judged_by_its_deaths():
    population = [lived(2_000_000, area=NORTH), lived(900, area=SOUTH)]
    city = died(20_000, area=NORTH)
    assert not doubts(table_of([city, died(9, area=SOUTH)], population, by="area"))
    assert not doubts(table_of([city], population))


def test_chance_alone_raises_no_doubt_in_small_clusters():
    random = np.random.default_rng(1)
    sizes = random.integers(1, 30, 5000)
    counts = random.poisson(0.25 * sizes)
    assert sum(map(too_many_deaths, counts, sizes, [Age.years(85)] * 5000)) <= 1


def test_a_check_adds_no_note_of_a_gap_that_the_table_does_not_have():
    both = table_of([died(50), died(50, sex="female")], [lived(9000, sex="unknown")])
    assert not [note for note in both.notes if "No population" in note]


@pytest.mark.parametrize("wrong", [{"year": 2021}, {"sex": "male"}, {"area": SOUTH}])
def test_a_census_in_thousands_is_smaller_than_its_sample(wrong):
    def scaled(census):
        chosen = {"national": "rates", "national_source": "census", "census": census}
        return doubts(table_of(deaths(), people(), **chosen))

    assert scaled(people(600_000, **wrong))[0].startswith("The census")
    assert not scaled(people(600_000))
    assert not scaled(people(11_500))  # A registry's own estimate, beside the census.


def test_national_deaths_in_thousands_are_fewer_than_the_samples():
    def scaled(total):
        chosen = {"national": "fractions", "national_source": "all", "census": [lived(total)]}
        return doubts(table_of([died(900)], by="cause", **chosen))

    assert "45 deaths in source all" in scaled(45)[0]
    assert not scaled(45_000)


def test_whos_standard_life_expectancy_is_believed():
    for age, years in enumerate(WHO_STANDARD):
        assert not too_long(Age.years(age, age), years)
        assert not too_short(Age.years(age, age), years)


def test_only_a_wide_gap_sets_figures_apart():
    assert far_below({"a": 1, "b": 30, "c": 900, "d": 0}) == []
    assert far_below({"a": 1, "b": 3, "c": 900, "d": 0}) == ["a", "b"]
