"""Weights, clusters, national deaths, completeness, prorating and redistribution."""

import random
from math import exp, log, sqrt

import pytest
from scipy.stats import binomtest, t

from core.ages import Age
from core.errors import Refusal
from core.icd10.cause_lists import CauseList, Entry
from mortality.statistics.intervals import crude_rate
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.inputs import Cluster
from mortality.tabulation.settings import DIMENSIONS, PRORATABLE, TableSettings
from tests.mortality.cells import (
    LAND,
    NORTH,
    SOUTH,
    died,
    lived,
    noted,
    pick,
    standardised_rate,
    table_of,
)

TOWN, COUNTRY, CLUSTERS = (11, 12, 13), (14, 15, 16, 17), range(11, 18)
SAMPLE = {
    "tree": AreaTree(
        [
            Place(LAND, None, "L", "Land"),
            Place(NORTH, LAND, "N", "North", "urban"),
            Place(SOUTH, LAND, "S", "South", "rural"),
            *(Place(at, NORTH if at in TOWN else SOUTH, f"C{at}", f"C{at}") for at in CLUSTERS),
        ]
    ),
    "design": [Cluster(at, at, "town", 3) for at in TOWN]
    + [Cluster(at, 2 * at, "country", 4) for at in COUNTRY],
}
BANDS, SEXES = ("0-49", "50+"), ("male", "female")
CENSUS = {"national_source": "census"}


def interval(row, name):
    return tuple(row[name + end] for end in ("", "_lower", "_upper"))


def test_a_weighted_count_in_plain_arithmetic():
    design = [Cluster(at, 10, "", 3) for at in TOWN]
    deaths = [died(2, area=11), died(4, area=12), died(5, area=None)]
    table = table_of(deaths, tree=SAMPLE["tree"], design=design, weighted=True)
    # The clusters stand for 20, 40 and 0 deaths: 3/2 x (0 + 400 + 400) = 1200. t(2) is 4.302653.
    factor = exp(4.302653 * sqrt(1200) / 60)
    [row] = table.rows
    assert interval(row, "weighted_deaths") == pytest.approx((60, 60 / factor, 60 * factor))
    assert row["deaths"] == 11
    assert noted(table, "leave out 5 deaths in no cluster")


def linearised(estimate, scale=log, back=exp):
    """Scores as numerical derivatives of the estimate by each cluster's weight."""
    weights = {cluster.area: cluster.weight for cluster in SAMPLE["design"]}
    variance = 0
    for stratum in (TOWN, COUNTRY):
        scores = [
            (scale(estimate(weights | {at: weights[at] * 1.000001})) - scale(estimate(weights)))
            / 1e-6
            for at in stratum
        ]
        n = len(stratum)
        variance += n / (n - 1) * sum((score - sum(scores) / n) ** 2 for score in scores)
    value, margin = estimate(weights), t.ppf(0.975, 7 - 2) * sqrt(variance)
    ends = back(scale(value) - margin), back(scale(value) + margin)
    return pytest.approx((value, *ends), rel=1e-5)


@pytest.mark.parametrize("national", ["rates", "fractions"])
@pytest.mark.parametrize("area_type", [None, "rural"])
def test_cluster_intervals_match_numerical_derivatives(national, area_type):
    draw = random.Random(5)
    cells = [(at, age) for at in CLUSTERS for age in BANDS]
    heart, lung = ({cell: draw.randint(0, 9) for cell in cells} for _ in range(2))
    people = {cell: draw.randint(500, 900) for cell in cells}
    census = {"0-49": 70_000, "50+": 9_000}
    [row] = table_of(
        [died(n, age, "I21", area=at) for (at, age), n in heart.items()]
        + [died(n, age, "C34", area=at) for (at, age), n in lung.items()],
        [lived(n, age, area=at) for (at, age), n in people.items()],
        census=[lived(n, age, area=SOUTH) for age, n in census.items()],
        **SAMPLE | CENSUS,
        weighted=True,
        standard="segi",
        sex="male",
        cause="i21",
        area_type=area_type,
        national=national,
    ).rows

    def total(w, *counts, ages=BANDS):
        areas = COUNTRY if area_type else CLUSTERS
        return sum(w[at] * each[at, age] for each in counts for at in areas for age in ages)

    def summed(w, factors, *wholes):
        return sum(
            n * total(w, heart, ages=[age]) / total(w, *wholes, ages=[age])
            for age, n in factors.items()
        )

    def odds(whole):
        return lambda x: log(x / (whole - x)), lambda y: whole / (1 + exp(-y))

    expected = {
        "weighted_deaths": linearised(lambda w: total(w, heart)),
        "fraction": linearised(lambda w: total(w, heart) / total(w, heart, lung), *odds(1)),
        "rate": linearised(lambda w: 1e5 * total(w, heart) / total(w, people)),
        # Segi gives 80% to ages under 50.
        "asr": linearised(lambda w: summed(w, {"0-49": 80_000, "50+": 20_000}, people)),
        "national_deaths": linearised(lambda w: summed(w, census, people))
        if national == "rates"
        else linearised(lambda w: summed(w, census, heart, lung), *odds(79_000)),
    }
    assert {name: interval(row, name) for name in expected} == expected


def test_a_cluster_without_a_population_is_named_even_if_nobody_died_there():
    population = [lived(1000, area=at) for at in CLUSTERS[:-1]]
    table = table_of([died(3, area=11)], population, **SAMPLE, weighted=True)
    assert pick(table, "population", "rate") == [(None, None)]
    assert noted(table, "No population fits C17 in 2020")


def test_one_clusters_rate_has_the_poisson_interval_and_not_one_of_no_width():
    population = [lived(1000, area=at) for at in CLUSTERS]
    table = table_of([died(3, area=11)], population, **SAMPLE, weighted=True, by="area")
    for row, deaths in zip(table.rows[:2], (3, 0), strict=True):
        assert interval(row, "rate") == pytest.approx(crude_rate(deaths, 1000))


def test_areas_roll_up_by_level_and_by_type():
    deaths = [died(1, area=11), died(2, area=12), died(8, area=14)]
    population = [lived(1000, area=at) for at in CLUSTERS]

    def rows(by, **settings):
        table = table_of(deaths, population, tree=SAMPLE["tree"], by=by, **settings)
        return pick(table, by, "deaths", "population")

    assert rows("area", level=1) == [("L", 11, 7000)]
    assert rows("area", level=2) == [("N", 3, 3000), ("S", 8, 4000)]
    assert rows("area", level=2, area_type="urban") == [("N", 3, 3000)]
    assert rows("area_type") == [("rural", 8, 4000), ("urban", 3, 3000)]


def test_a_mixed_areas_population_is_not_an_urban_one():
    table = table_of(
        [died(1, area=NORTH), died(2, area=LAND)], [lived(9, area=LAND)], area_type="urban"
    )
    assert pick(table, "deaths", "rate") == [(1, None)]
    assert noted(table, "leaves out 2 deaths in areas")
    assert noted(table, "No population fits North in 2020")


def test_a_list_may_depend_on_age():
    month = Age(0, 28)
    entries = Entry("baby", "", "A40", 0, month.end), Entry("sepsis", "", "A40", month.end)
    deaths = [died(2, "3 days", "A40"), died(5, "40 days", "A40")]
    table = table_of(deaths, by="age,cause", cause_list=CauseList("own", "Own", "", entries))
    assert pick(table, "age", "cause", "deaths") == [("0", "baby", 2), ("0", "sepsis", 5)]


def test_one_cause_may_have_no_deaths_but_must_be_in_the_list():
    assert pick(table_of([died(4)], [lived(10)], cause="C34"), "deaths", "rate") == [(0, 0)]
    with pytest.raises(Refusal, match="not a row"):
        table_of([died(4)], cause="cancer")


def test_national_deaths_from_rates_weigh_each_sex_and_age():
    deaths = [died(2, "20"), died(6, "60"), died(3, "60", sex="female")]
    cells = [(sex, age) for sex in SEXES for age in BANDS]
    people = [90_000, 10_000, 80_000, 20_000]
    population = [lived(1000, age, sex=sex) for sex, age in cells]
    census = [lived(n, age, sex=sex) for n, (sex, age) in zip(people, cells, strict=True)]
    [row] = table_of(deaths, population, census=census, national="rates", **CENSUS).rows
    assert row["national_deaths"] == pytest.approx(2 * 90 + 6 * 10 + 3 * 20)
    # The census holds 200,000 people, so this is twice the rate standardised to it.
    expected = standardised_rate([2, 6, 0, 3], [1000] * 4, people).times(2)
    assert interval(row, "national_deaths") == pytest.approx(expected)

    lacking = table_of(deaths, population, census=census[:-1], national="rates", **CENSUS)
    assert pick(lacking, "national_deaths") == [(None,)]
    assert noted(lacking, "lacks the population: 2020, female, ages 50+")


def test_national_deaths_from_fractions_keep_the_national_total():
    deaths = [died(1, "20"), died(3, "20", "C34"), died(5, "60"), died(9, "60", None)]
    settings = {"national": "fractions", "sex": "male", **CENSUS}
    totals = [lived(400, "0-49"), lived(1000, "50+")]
    table = table_of(deaths, census=totals, by="cause", **settings)
    assert [n for (n,) in pick(table, "national_deaths")] == pytest.approx([300, 1100, None])
    young = table_of(deaths, census=totals, by="age,cause", ages="0,50", **settings).rows[0]
    wilson = [400 * end for end in binomtest(3, 4).proportion_ci(method="wilson")]
    assert interval(young, "national_deaths") == pytest.approx((300, *wilson))
    unsampled = table_of(deaths[:2], census=totals, by="cause", **settings)
    assert noted(unsampled, "1,000 deaths cannot be shared")


def test_completeness_is_given_or_derived_from_both_sexes():
    deaths = [died(2), died(10, sex="female")]
    population = [lived(1000, "0+", sex=sex) for sex in SEXES]
    # 12 deaths among 2,000 people is 6 per 1,000: three quarters of 8.
    for setting in ({"completeness": 0.75}, {"reference_death_rate": 8}):
        table = table_of(deaths, population, sex="male", **setting)
        [row] = table.rows
        assert (row["deaths"], row["adjusted_deaths"]) == (2, pytest.approx(2 / 0.75))
        assert interval(row, "rate") == pytest.approx(crude_rate(2, 750))
        assert "75.0%" in table.methods[-1]
    with pytest.raises(Refusal, match="all ages"):
        table_of(deaths, [lived(1000, sex=sex) for sex in SEXES], reference_death_rate=8)


def test_completeness_may_be_typed_as_a_percentage():
    assert TableSettings.from_query({"completeness": "80%"}).completeness == 0.8


def test_unknowns_follow_the_deaths_most_like_them():
    deaths = [died(9), died(1, "20", "C53", sex="female"), died(3, "60", "C53", sex="female")]
    deaths.append(died(8, "unknown", "C53", sex="unknown"))
    table = table_of(deaths, by="sex,age,cause", prorate=("age", "sex"))
    assert pick(table, "sex", "age", "deaths") == [
        ("male", "50-54", 9), ("female", "20-24", 3), ("female", "60-64", 9)
    ]  # fmt: skip
    assert any("8 deaths of unknown age" in method for method in table.methods)


def test_ill_defined_deaths_go_to_natural_causes_only():
    deaths = [died(n, icd10=code) for n, code in ((1, "C34"), (3, "I21"), (4, "R99"), (2, "V89"))]
    table = table_of(
        [*deaths, died(10, icd10=None)], by="cause", redistribute=True, prorate=("cause",)
    )
    assert pick(table, "cause", "deaths") == [("C34", 4), ("I21", 12), ("V89", 4)]
    assert any("Redistribution shared out 8 deaths" in method for method in table.methods)
    assert noted(table_of(deaths[2:], by="cause", redistribute=True), "nothing by which to share 4")


@pytest.mark.parametrize("seed", range(40))
def test_no_option_changes_the_total_of_deaths(seed):
    draw = random.Random(seed)

    def some(choices):
        return tuple(draw.sample(choices, draw.randint(0, len(choices))))

    deaths = [
        died(
            draw.randint(0, 9),
            draw.choice(["3 days", "1-5 years", "7", "50-54", "65+", "unknown"]),
            draw.choice(["I21", "C00-D48", "R99", "V89", None]),
            sex=draw.choice([*SEXES, "unknown"]),
            year=draw.choice([2019, 2020, None]),
            area=draw.choice([LAND, NORTH, None, *CLUSTERS]),
            stillbirth=draw.random() < 0.1,
        )
        for _ in range(draw.choice([1, 4, 80]))
    ]
    population = [
        lived(1000, age, sex=sex, year=year, area=at)
        for age in BANDS for sex in SEXES for year in (2019, 2020) for at in CLUSTERS
    ]  # fmt: skip
    settings = {
        "by": ",".join(some(DIMENSIONS)),
        "level": draw.choice([None, 1, 2]),
        "ages": draw.choice(["standard", "fit", "0,50"]),
        "causes": draw.choice(["icd10", "chapter"]),
        "standard": draw.choice([None, "who"]),
        "weighted": draw.random() < 0.5,
        "national": draw.choice([None, "rates", "fractions"]),
        "completeness": draw.choice([None, 0.5]),
        "prorate": some(PRORATABLE),
        "redistribute": draw.random() < 0.5,
    }
    table = table_of(deaths, population, census=population, **SAMPLE | CENSUS | settings)
    live = [cell for cell in deaths if not cell["stillbirth"]]
    assert table.totals["deaths"] == sum(cell["deaths"] for cell in live)
    assert sum(row["deaths"] for row in table.rows) == pytest.approx(table.totals["deaths"])
    if settings["weighted"]:
        weight = {cluster.area: cluster.weight for cluster in SAMPLE["design"]}
        expected = sum(cell["deaths"] * weight.get(cell["area_id"], 0) for cell in live)
        assert sum(row["weighted_deaths"] for row in table.rows) == pytest.approx(expected)
    for row in table.rows:
        for name in (column[:-6] for column in table.columns if column.endswith("_lower")):
            value, lower, upper = interval(row, name)
            assert value is None or lower - 1e-9 <= value <= upper + 1e-9
    assert TableSettings.from_query(table.settings.as_query()) == table.settings
