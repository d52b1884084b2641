"""The arithmetic behind derived tables, against the toolkit and figures worked here."""

from math import exp, log

import pytest

from core.errors import Refusal
from costing.engine.derived.impact import impact_ratio, peto_lopez_fraction
from costing.engine.derived.life_table import LifeTable
from costing.engine.derived.prices import in_prices_of
from costing.engine.derived.pvle import lifetime_earnings, yearly_production
from costing.engine.derived.ratios import risk_ratio
from costing.engine.derived.survey import survey_prevalence
from costing.engine.fractions import BySmoking, attributable_fraction


def life_table(column, values):
    return LifeTable.of({"age": age, column: value} for age, value in values.items())


@pytest.mark.parametrize(("discount", "growth"), [(3, 1), (0, 0), (2, 5)])
def test_level_earnings_at_a_constant_death_rate_are_an_annuity_due(discount, growth):
    table = life_table("death_rate", {"20+": 0.02})
    production = yearly_production([{"age": "20+", "annual_earnings": 1000, "employed_pct": 80}])
    v = exp(-0.02) * (1 + growth / 100) / (1 + discount / 100)
    assert lifetime_earnings(
        37, table, production, discount_pct=discount, growth_pct=growth, last_age=66
    ) == pytest.approx(800 * (1 - v**30) / (1 - v))


def test_a_small_table_with_household_production():
    table = life_table("survivors", {"60": 1000, "61": 900, "62": 720, "63+": 360})
    home = {"household_value": 200, "housekeeping_pct": 50}
    production = yearly_production(
        [
            {"age": "61", "annual_earnings": 1000, "employed_pct": 50} | home,
            {"age": "62", "annual_earnings": 800, "employed_pct": 25} | home,
        ]
    )
    rates = {"discount_pct": 10, "growth_pct": 2}
    assert lifetime_earnings(60, table, production, last_age=62, **rates) == pytest.approx(
        0 + 0.9 * 600 * 1.02 / 1.1 + 0.72 * 300 * (1.02 / 1.1) ** 2
    )
    assert lifetime_earnings(63, table, production, last_age=62, **rates) == 0
    with pytest.raises(Refusal, match="No earnings are given for age 63"):
        lifetime_earnings(60, table, production, last_age=63, **rates)


def test_life_expectancy_is_the_area_under_the_survival_curve():
    table = life_table("death_rate", {"60-69": 0.02, "70+": 0.25})
    alive = exp(-0.02 * 7.5)
    assert table.life_expectancy(62.5) == pytest.approx((1 - alive) / 0.02 + alive / 0.25)


def test_the_three_ways_to_write_a_life_table_agree():
    for table in (
        life_table("survivors", {"60-64": 100, "65-69": 90, "70+": 72}),
        life_table("death_probability", {"60-64": 0.1, "65-69": 0.2, "70+": 1}),
        life_table("death_rate", {"60-64": -log(0.9) / 5, "65-69": -log(0.8) / 5, "70+": None}),
    ):
        assert table.survival(60, 70) == pytest.approx(0.72)
        assert table.hazards[75] == pytest.approx(2 * table.hazards[67])


@pytest.mark.parametrize(
    ("column", "values", "message"),
    [
        ("death_rate", {"60-64": 0.1}, "must be open"),
        ("death_rate", {"60-64": 0.1, "70+": 0.2}, "does not start where"),
        ("death_rate", {"60+": 50}, "write 0.005"),
        ("death_rate", {"60+": 0}, "Nobody would ever die"),
        ("survivors", {"60-64": 90, "65+": 100}, "Survivors rise"),
        ("death_probability", {"60-64": 5, "65+": 1}, "write 0.05"),
    ],
)
def test_a_faulty_life_table_is_refused(column, values, message):
    with pytest.raises(Refusal, match=message):
        life_table(column, values)


@pytest.mark.parametrize(
    ("figures", "risks", "percents"),
    [
        pytest.param((120, 110, 98), (1.22, 1.12), (11.8, 10.7, 1.1), id="V.3 cost"),
        pytest.param((0.77, 0.78, 0.56), (1.38, 1.39), (20.1, 16.7, 3.4), id="V.4 use"),
        pytest.param((2.72, 1.98, 1.51), (1.80, 1.31), (32.1, 29.8, 2.3), id="V.5 incidence"),
        pytest.param((222.4, 171.9, 138.5), (1.61, 1.24), (26.5, 24.6, 1.9), id="V.6 deaths"),
        pytest.param((345, 283, 237), (1.46, 1.19), (21.5, 19.9, 1.6), id="VI.2 work loss"),
    ],
)
def test_the_toolkits_worked_ratios(figures, risks, percents):
    current, former, never = figures
    risk = risk_ratio(current=current, former=former, never=never)
    rounded = BySmoking(round(risk.current, 2), round(risk.former, 2))  # As the toolkit does.
    assert rounded == BySmoking(*risks)
    saf = attributable_fraction(BySmoking(0.55, 0.11), rounded)
    assert [100 * share for share in vars(saf).values()] == pytest.approx(percents, abs=0.1)


def test_both_impact_ratios():
    assert impact_ratio(110, 410, 10) == pytest.approx(100 / 400)
    assert impact_ratio(110, 410, 10, never=20) == pytest.approx(90 / 400 * 10 / 20)
    assert (impact_ratio(5, 410, 10), impact_ratio(500, 410, 10)) == (0, 1)
    # With the cohort's own risk, what is attributed is the excess over never smokers.
    assert peto_lopez_fraction(0.25, 410 / 10, lung_cancer=True) == pytest.approx(100 / 110)
    assert peto_lopez_fraction(0.25, 3, lung_cancer=False) == pytest.approx(0.5 / 2.5)


def test_unequal_weights_shrink_the_effective_sample():
    weights = {"current": 1, "former": 1, "never": 2}
    found = survey_prevalence([{"smoking": s, "weight": w} for s, w in weights.items()])
    assert (found.current_pct, found.former_pct) == (25, 25)
    assert found.sample_size == pytest.approx(4**2 / (1 + 1 + 4))


def test_equal_clusters_have_the_variance_of_their_means():
    people = [
        {"smoking": "current" if place < smokers else "never", "cluster": f"village {smokers}"}
        for smokers in (1, 3, 8)
        for place in range(10)
    ]
    variance = (0.3**2 + 0.1**2 + 0.4**2) / 2 / 3
    assert survey_prevalence(people).sample_size == pytest.approx(0.4 * 0.6 / variance)
    with pytest.raises(Refusal, match="cluster is blank for 1 of 31"):
        survey_prevalence([*people, {"smoking": "never"}])


def test_prices_follow_the_index_and_a_missing_year_is_named():
    index = {2018: 80, 2022: 100}
    assert in_prices_of(2022, 400, from_year=2018, index=index) == 500
    with pytest.raises(Refusal, match="for 2019"):
        in_prices_of(2022, 400, from_year=2019, index=index)
