import pytest

from core.errors import Refusal
from costing.inputs.declarations import Inputs
from costing.methods.method import records
from costing.methods.spending.costs_averted import COSTS, DEATHS, TARGETS, example, run
from costing.methods.spending.diseases import RISKS
from costing.methods.spending.tables import PREVALENCE

MEN = ("male", "35+")


def small(current=20, former=None, risks=(5, 2, None), **settings):
    # Of 100 men, 40 smoke and cost 50 each, 10 did and cost 20, and 50 never did and cost 10.
    return Inputs(
        example().settings | {"relative_risks": None, "years": 1, "lag_years": 0} | settings,
        {
            "costs": records(COSTS, "sex age icd10 cost", [(*MEN, "C34", 2700)]),
            "deaths": records(DEATHS, "sex age icd10 deaths", [(*MEN, "C34", 27)]),
            "prevalence": records(PREVALENCE, "sex age current_pct former_pct", [(*MEN, 40, 10)]),
            "targets": records(
                TARGETS, "scenario sex age current_pct former_pct", [("A", *MEN, current, former)]
            ),
            "relative_risks": records(
                RISKS, "cause icd10 sex age current former ever", [("Lung", "C34", *MEN, *risks)]
            ),
        },
    )


@pytest.mark.parametrize(
    ("current", "former", "cost"),
    [
        (20, None, 20 * (50 - 20)),
        (0, None, 40 * (50 - 20)),
        (40, None, 0),
        (20, 10, 20 * (50 - 10)),
        (0, 0, 2700 - 100 * 10),
        (50, None, -10 * (50 - 10)),
    ],
)
def test_savings_are_those_of_the_men_who_change(current, former, cost):
    [row] = run(small(current, former)).rows("scenarios")
    assert (row["cost"], row["deaths"], row["share"]) == pytest.approx(
        (cost, cost / 100, cost / 1700)
    )


def test_lag_and_discounting():
    outcome = run(small(years=4, lag_years=2, discount_pct=10))
    assert [row["cost"] for row in outcome.rows("years")] == pytest.approx([0, 300, 600, 600])
    [row] = outcome.rows("scenarios")
    assert row["present_value"] == pytest.approx(300 / 1.1 + 600 / 1.21 + 600 / 1.331)
    assert row["all_deaths"] == pytest.approx(3 + 6 + 6)
    assert any("all of it from year 3" in each for each in outcome.assumptions)


def test_without_deaths_none_are_claimed():
    given = small()
    del given.tables["deaths"]
    [row] = run(given).rows("scenarios")
    assert (row["deaths"], row["all_deaths"]) == (None, None)


def test_a_components_own_risk_comes_first():
    given = small()
    [general] = given.tables["relative_risks"]
    given.tables["relative_risks"].append(general | {"component": "mortality", "former": 5})
    [row] = run(given).rows("scenarios")
    assert (row["cost"], row["deaths"]) == pytest.approx((600, 0))


@pytest.mark.parametrize(
    ("risks", "cost", "warning"),
    [((None, None, 3), 0, "no benefit"), ((5, None, None), 2700 * 0.8 / 2.6, "overstates")],
)
def test_risks_that_say_nothing_of_quitting(risks, cost, warning):
    outcome = run(small(risks=risks))
    assert outcome.rows("scenarios")[0]["cost"] == pytest.approx(cost, abs=1e-9)
    assert warning in outcome.warnings[0]


def test_breakdowns_add_up_with_a_built_in_set():
    outcome = run(example())
    quarter, half = outcome.rows("scenarios")
    assert half["cost"] == pytest.approx(2 * quarter["cost"])
    for output in ("groups", "diseases"):
        own = [row for row in outcome.rows(output) if row["scenario"] == half["scenario"]]
        assert sum(row["cost"] for row in own) == pytest.approx(half["cost"])


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("targets", {"current_pct": 95}, "add up to 105%"),
        ("targets", {"sex": "female"}, "no row covers male"),
        ("costs", {"icd10": "B50"}, "Outside the causes"),
    ],
)
def test_refusals(table, change, message):
    given = small()
    given.tables[table][0] |= change
    with pytest.raises(Refusal, match=message):
        run(given)


def test_risks_come_from_one_place():
    with pytest.raises(Refusal, match="either the table"):
        run(small(relative_risks="cps2"))
