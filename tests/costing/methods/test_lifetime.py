from math import exp, log

import numpy as np
import pytest

from core.errors import Refusal
from costing.inputs.declarations import Inputs
from costing.methods.method import records
from costing.methods.spending.lifetime import COSTS, LIFE_TABLE, RISKS, run
from costing.methods.spending.tables import PREVALENCE


def inputs(life, prevalence, risks, costs, **settings):
    given = [
        (LIFE_TABLE, "death_rate", life),
        (PREVALENCE, "current_pct former_pct", prevalence),
        (RISKS, "current former", risks),
        (COSTS, "never_smoker excess", costs),
    ]
    return Inputs(
        {"start_age": 35, "discount_pct": 0.0, "growth_pct": 0.0} | settings,
        {
            table.name: records(table, f"sex age {names}", (("male", *row) for row in rows))
            for table, names, rows in given
        },
    )


def small(**settings):
    # The mean risk is 1 + 0.4 + 0.1, so never smokers die at 0.25 a year and smokers at 0.5.
    return inputs(
        [("35+", 0.375)], [("35+", 40, 20)], [("35+", 2, 1.5)], [("35+", 100, 30)], **settings
    )


def test_smokers_live_two_years_and_never_smokers_four():
    [row] = run(small()).rows("lifetime")
    expected = {
        "never_years": 4,
        "smoker_years": 2,
        "years_lost": 2,
        "never_cost": 400,
        "smoker_cost": 260,
        "gross": 2 * 30,
        "not_incurred": 2 * 100,
        "net": 260 - 400,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def test_discounting_adds_to_the_rate_of_decay_and_growth_undoes_it():
    pct = 100 * (exp(0.25) - 1)
    [row] = run(small(discount_pct=pct)).rows("lifetime")
    assert (row["gross"], row["net"]) == pytest.approx((30 / 0.75, 130 / 0.75 - 100 / 0.5))
    [row] = run(small(discount_pct=pct, growth_pct=pct)).rows("lifetime")
    assert row["net"] == pytest.approx(-140)


def test_recovers_the_costs_of_a_simulated_cohort():
    """Lives are drawn from Gompertz laws. The method sees only what a country would record."""
    draw, size, slope, interest = np.random.default_rng(1), 200_000, 0.09, log(1.03)
    never, former, current = (
        np.log1p(slope * draw.exponential(size=size) / (0.001 * risk)) / slope
        for risk in (1, 1.4, 2.5)
    )
    life, prevalence = [], []
    for year in range(61):
        span, band = (1, str(35 + year)) if year < 60 else (99, "95+")
        lived = [np.clip(t - year, 0, span).sum() for t in (never, former, current)]
        died = sum(((t >= year) & (t < year + span)).sum() for t in (never, former, current))
        life.append((band, died / sum(lived)))
        prevalence.append((band, 100 * lived[2] / sum(lived), 100 * lived[1] / sum(lived)))
    costs = [("35-64", 500, 200), ("65+", 2000, 900)]
    outcome = run(inputs(life, prevalence, [("35+", 2.5, 1.4)], costs, discount_pct=3.0))

    def spent(lives, young, old):
        at_65, at_death = np.exp(-interest * np.minimum(lives, 30)), np.exp(-interest * lives)
        return (young * (1 - at_65) + old * (at_65 - at_death)) / interest

    [row] = outcome.rows("lifetime")
    truths = {
        "years_lost": never - current,
        "gross": spent(current, 200, 900),
        "net": spent(current, 700, 2900) - spent(never, 500, 2000),
    }
    for figure, sample in truths.items():
        assert row[figure] == pytest.approx(sample.mean(), abs=4 * sample.std() / size**0.5)
        assert sum(band[figure] for band in outcome.rows("ages")) == pytest.approx(row[figure])


def test_area_types_are_followed_apart():
    given = small()
    [everywhere] = given.tables["life_table"]
    given.tables["life_table"] = [
        everywhere | {"area_type": "rural", "death_rate": 0.75},
        everywhere | {"area_type": "urban"},
    ]
    gross = {row["area_type"]: row["gross"] for row in run(given).rows("lifetime")}
    assert gross == pytest.approx({"rural": 30, "urban": 60})


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("life_table", {"age": "40+"}, "Raise start_age"),
        ("life_table", {"sex": "female"}, "no rows are for males"),
        ("life_table", {"age": "35-84"}, "oldest band must be open"),
        ("annual_costs", {"age": "35-84"}, "no row covers male, age 85"),
    ],
)
def test_refusals(table, change, message):
    given = small()
    given.tables[table][0] |= change
    with pytest.raises(Refusal, match=message):
        run(given)
