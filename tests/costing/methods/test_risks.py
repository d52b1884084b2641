from collections import Counter
from math import exp, sqrt
from random import Random

import numpy as np
import pytest

from benchmarks.risk_coverage import DESIGNS, TRUTH, simulate
from core.errors import Refusal
from costing.inputs.declarations import Inputs
from costing.methods.risks import METHOD, odds
from costing.methods.risks.inputs import people
from tests.costing.builders import cost

SETTINGS = {"cause": "C34", "reference": "V01-Y89", "ages": "30+", "source": "field"}


def died(count, icd10, smoking, **more):
    return [{"sex": "male", "age": "50", "icd10": icd10, "smoking": smoking} | more] * count


def two_by_two(a=60, b=20, c=40, d=80, smoking="ever", **more):
    cases = died(a, "C34", smoking, **more) + died(b, "C34", "never", **more)
    return cases + died(c, "V89", smoking, **more) + died(d, "V89", "never", **more)


def run(deaths, settings=None, **tables):
    return METHOD.run(Inputs(SETTINGS | (settings or {}), {"deaths": deaths, **tables}))


def risk(outcome, kind="ever"):
    return [outcome.rows("risks")[0][kind + end] for end in ("", "_lower", "_upper")]


def woolf(a, b, c, d):
    ratio, error = a * d / (b * c), sqrt(1 / a + 1 / b + 1 / c + 1 / d)
    return pytest.approx([ratio * exp(z * error) for z in (0, -1.959964, 1.959964)], rel=1e-6)


def test_one_stratum_gives_the_cross_product_and_woolfs_interval():
    outcome = run(two_by_two())
    assert risk(outcome) == woolf(60, 20, 40, 80)
    assert risk(outcome, "current") == [None] * 3
    assert outcome.rows("risks")[1]["ever"] is None


def test_current_and_former_smokers_are_each_set_against_never_smokers():
    outcome = run(two_by_two(smoking="current") + two_by_two(10, 0, 20, 0, "former"))
    assert risk(outcome, "current") == woolf(60, 20, 40, 80)
    assert risk(outcome, "former") == woolf(10, 20, 20, 80)
    assert risk(outcome) == woolf(70, 20, 60, 80)


def test_kinds_are_not_told_apart_if_many_smokers_are_of_unknown_kind():
    assert risk(run(two_by_two(smoking="current") + two_by_two()), "current") == [None] * 3


def test_living_controls_take_the_place_of_the_reference():
    outcome = run(two_by_two(), controls=died(30, None, "ever") + died(90, None, "never"))
    assert risk(outcome) == woolf(60, 20, 30, 90)
    assert "reference causes are not used" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("column", "levels"),
    [
        ("age", ("35-39", "70-74")),
        ("area_type", ("urban", "rural")),
        ("alcohol", ("ever", "")),
        ("education", ("none", "primary")),
    ],
)
def test_a_confounder_is_adjusted_for(column, levels):
    # The ratio is 2 in each stratum, and (90 * 180) / (60 * 60) = 4.5 in the two together.
    low = two_by_two(10, 40, 20, 160, **{column: levels[0]})
    high = two_by_two(80, 20, 40, 20, **{column: levels[1]})
    assert risk(run(low + high))[0] == pytest.approx(2)


def test_the_fit_is_that_of_a_regression_on_one_row_a_death():
    from statsmodels.discrete.discrete_model import Logit

    random = Random(1)
    deaths = people(random, 300, "male", "C34") + people(random, 300, "male", "V89")
    for death in deaths:
        death["age"] = next(age for age in ("70", "50", "30") if death["age"] >= age)
    terms = [
        [1, d["age"] == "50", d["age"] == "70", d["alcohol"] == "ever", d["smoking"] != "never"]
        for d in deaths
    ]
    fit = Logit([d["icd10"] == "C34" for d in deaths], np.array(terms, float)).fit(disp=0)
    assert risk(run(deaths)) == pytest.approx(
        np.exp([fit.params[-1], *fit.conf_int()[-1]]), rel=1e-6
    )


def test_sparse_and_one_sided_levels_do_not_break_the_fit():
    odd = died(12, "C34", "ever", education="higher") + died(1, "V89", "never", education="other")
    outcome = run(two_by_two(education="none") + odd)
    assert risk(outcome) == woolf(60, 20, 40, 80)
    assert outcome.rows("fits")[0]["set_aside"] == 13


def test_a_covariate_that_controls_lack_is_not_used():
    controls = died(30, None, "ever") + died(90, None, "never")
    outcome = run(two_by_two(alcohol="ever"), controls=controls)
    assert risk(outcome) == woolf(60, 20, 30, 90)
    assert outcome.rows("fits")[0]["adjusted_for"] == "age"


@pytest.mark.parametrize(
    ("deaths", "status"),
    [
        (two_by_two(b=4), "too few deaths"),
        (two_by_two(c=0), "too few deaths"),
        (two_by_two(20, 20, 0, 20, age="40") + two_by_two(20, 0, 20, 20, age="70"), "separation"),
        (two_by_two(b=0, d=0, alcohol="y") + two_by_two(a=0, c=0, alcohol="n"), "separation"),
    ],
)
def test_no_number_is_given_where_the_data_hold_none(deaths, status):
    outcome = run(deaths)
    assert risk(outcome) == [None] * 3
    assert outcome.rows("fits")[0]["status"] == status
    assert status in outcome.warnings[0]
    assert outcome.study_tables == {}


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(odds, "MAX_ITERATIONS", 1)
    outcome = run(two_by_two())
    assert risk(outcome) == [None] * 3
    assert "did not converge" in outcome.warnings[0]


def test_every_death_is_accounted_for():
    left_out = {
        "no cause of death": died(1, None, "ever"),
        "died of another cause": died(2, "I21", "ever"),
        "the code is only partly inside the ranges": died(3, "C92", "ever"),
        "sex unknown": died(4, "C34", "ever", sex="unknown"),
        "age unknown": died(5, "C34", "ever", age="unknown"),
        "outside the ages": died(6, "V89", "ever", age="29"),
        "the age band is only partly inside the ages": died(7, "V89", "ever", age="25-34"),
        "smoking not recorded": died(8, "C34", ""),
    }
    deaths = two_by_two() + [death for group in left_out.values() for death in group]
    outcome = run(deaths, {"cause": "C34 C92.0"})
    account = Counter({row["group"]: row["people"] for row in outcome.rows("account")})
    assert account.total() == len(deaths)
    assert all(account[f"Left out: {why}"] == len(group) for why, group in left_out.items())
    assert risk(outcome) == woolf(60, 20, 40, 80)


def test_a_reference_related_to_smoking_is_warned_of():
    outcome = run(two_by_two() + died(7, "I21", "ever"), {"reference": "I21 V01-Y89"})
    assert "(Ischaemic heart disease), with 7 of its 127 deaths" in outcome.warnings[0]
    assert "related to smoking" not in str(run(two_by_two()).warnings)


@pytest.mark.parametrize(
    ("settings", "tables", "message"),
    [
        ({"reference": "C00-C97"}, {}, "overlap"),
        ({"reference": None}, {}, "nothing to be compared with"),
        ({"cause": None}, {}, "either the setting cause"),
        ({}, {"controls": []}, "no usable row"),
        ({"cause": None}, {"causes": [{"cause": n, "icd10": "C34"} for n in "ab"]}, "share codes"),
        ({}, {"controls": [died(1, None, "", alcohol=str(n))[0] for n in range(21)]}, "21 values"),
    ],
)
def test_refusals(settings, tables, message):
    with pytest.raises(Refusal, match=message):
        run(two_by_two(), settings, **tables)


def test_several_causes_may_have_their_own_references():
    causes = [
        {"cause": "Lung", "icd10": "C34"},
        {"cause": "Heart", "icd10": "I21", "reference": "A09"},
    ]
    more = died(30, "I21", "ever") + died(10, "I21", "never")
    more += died(15, "A09", "ever") + died(10, "A09", "never")
    rows = run(two_by_two() + more, {"cause": None}, causes=causes).study_tables["relative_risks"]
    assert {row["cause"]: row["ever"] for row in rows} == pytest.approx({"Lung": 6, "Heart": 2})


def test_a_study_takes_the_ever_risk_if_former_smokers_have_none():
    outcome = run(two_by_two(58, 20, 38, 80, "current") + two_by_two(2, 0, 2, 0, "former"))
    [row] = outcome.study_tables["relative_risks"]
    assert risk(outcome, "current") == woolf(58, 20, 38, 80)
    cells = ",".join("" if value is None else str(value) for value in row.values())
    result = cost(
        relative_risks=f"{','.join(row)}|{cells}",
        prevalence="sex,age,current_pct,former_pct|male,35+,15,5",
        deaths="sex,age,icd10,deaths|male,50-54,C34,100",
    )
    # 0.2 * (6 - 1) = 1, so the fraction is one half.
    assert result["totals"]["attributable_deaths"] == pytest.approx(50)


@pytest.mark.parametrize("design", DESIGNS)
def test_the_truth_is_recovered_in_spite_of_confounding(design):
    found = simulate(design, cases=300, repeats=30)
    assert found["crude"][0] > 1.3 * TRUTH["ever"]
    for kind, truth in TRUTH.items():
        assert found[kind][0] == pytest.approx(truth, rel=0.15)
        assert found[kind][1] >= 25 / 30


def test_sparse_data_are_warned_of():
    assert "rests on 5 smoking comparators. Sparse-data bias" in str(run(two_by_two(c=5)).warnings)
    assert "sparse" not in str(run(two_by_two(c=10)).warnings)
    # No cell is under 10, but 24 cases carry three terms: smoking and two levels of education.
    levels = [death for level in "abc" for death in two_by_two(4, 4, education=level)]
    assert "rests on under 10 cases or comparators for each" in str(run(levels).warnings)
