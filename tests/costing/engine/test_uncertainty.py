"""Intervals and sensitivity. In the base study the SAF is one half, of 100 deaths."""

import json
from dataclasses import replace
from math import exp, sqrt

import numpy as np
import pytest
from scipy import stats

from costing.engine.uncertainty import full_result
from costing.inputs.study_files import read_study
from tests.costing.builders import died, files

ENDS = [0.025, 0.975]
RISKS = "cause,icd10,sex,age,current,former,current_lower,current_upper|"
UNSURE_RISK = RISKS + "Lung,C34,male,35+,3,1,2,4.5"
ESTIMATED = "sex,age,icd10,deaths|male,50-54,C34,100.5"
SPENDING = "sex,age,icd10,service,expenditure|male,50-54,C34,inpatient,1000"
SHARED_OUT = {
    "deaths": None,
    "settings": "setting,value|mortality_source,survey",
    "all_cause_deaths": "sex,age,deaths|male,50-59,1000",
}


def result(source=None, **tables):
    return full_result(read_study(files(**tables)), source)


def interval(source=None, key="attributable_deaths", **tables):
    return result(source, **tables)["uncertainty"]["intervals"][key]


def swings(source=None, **tables):
    rows = result(source, **tables)["sensitivity"]["rows"]
    return {row["input"]: pytest.approx((row["low"], row["high"]), rel=1e-4) for row in rows}


def saf(prevalence, risk):
    return 1 - 1 / (1 + prevalence * (risk - 1))


@pytest.mark.parametrize("negative", ["zero", "keep"])
@pytest.mark.parametrize("risk", ["3,1.5,", "0.5,1,", ",,2", "3,,"])
def test_with_nothing_to_vary_the_interval_is_the_estimate(risk, negative):
    found = result(
        deaths=ESTIMATED,
        healthcare=SPENDING,
        pvle="sex,age,pvle|male,35+,7",
        prevalence="sex,age,current_pct,former_pct|male,30+,40,15",
        relative_risks=f"cause,icd10,sex,age,current,former,ever|Lung,C34,male,35+,{risk}",
        settings=f"setting,value|negative_fractions,{negative}",
    )
    totals = {key: total for key, total in found["totals"].items() if total is not None}
    assert found["uncertainty"]["intervals"] == {
        key: pytest.approx([total, total]) for key, total in totals.items()
    }
    assert found["uncertainty"]["varied"] == []
    assert len(found["uncertainty"]["fixed"]) == 4
    json.dumps(found, allow_nan=False)


def test_no_draws_leaves_only_sensitivity():
    found = result(settings="setting,value|draws,0")
    assert found["uncertainty"] is None
    assert found["sensitivity"]["base"] == 50


@pytest.mark.parametrize(
    ("tables", "scale"),
    [
        ({}, 1),
        ({"settings": "setting,value|completeness_factor,2"}, 2),
        ({"deaths": "sex,age,icd10,deaths,sample_deaths|male,50-54,C34,5000,100"}, 50),
        ({"deaths": "sex,age,icd10,deaths|male,50-54,C34,60|male,55-59,C34,40"}, 1),
    ],
)
def test_deaths_vary_as_the_count_they_rest_on(tables, scale):
    assert interval(**tables) == pytest.approx(stats.gamma.ppf(ENDS, 100) * scale / 2, rel=0.01)


def test_shared_out_deaths_vary_as_fractions_of_a_fixed_total():
    assert interval([died(30)], **SHARED_OUT) == pytest.approx([500, 500])
    source = [died(30), died(70, "V89")]
    expected = 500 * stats.beta.ppf(ENDS, 30, 70)
    assert interval(source, **SHARED_OUT) == pytest.approx(expected, rel=0.015)
    step = 500 * 1.96 * sqrt(0.3 * 0.7 / 100)
    assert swings(source, **SHARED_OUT)["Deaths"] == (150 - step, 150 + step)


@pytest.mark.parametrize(("column", "value"), [("sample_size", 99), ("current_se_pct", 5)])
def test_prevalence_varies_as_a_beta(column, value):
    prevalence = f"sex,age,current_pct,former_pct,{column}|male,30+,50,0,{value}"
    expected = 100.5 * saf(stats.beta.ppf(ENDS, 49.5, 49.5), 3)
    assert interval(deaths=ESTIMATED, prevalence=prevalence) == pytest.approx(expected, rel=0.01)


def test_one_draw_of_a_risk_serves_every_cell_and_component():
    found = interval(
        key="total_cost",
        relative_risks=UNSURE_RISK,
        deaths=f"{ESTIMATED}|male,60-64,C34,99.5",
        pvle="sex,age,pvle|male,35-59,5|male,60+,5",
        healthcare=SPENDING,
    )
    assert found == pytest.approx([2000 * saf(0.5, 2), 2000 * saf(0.5, 4.5)], rel=0.02)


def test_a_risk_of_one_with_an_interval_may_still_cost_something():
    tables = {"relative_risks": RISKS + "Lung,C34,male,35+,1,1,0.5,2", "deaths": ESTIMATED}
    found = interval(key="mortality_cost", pvle="sex,age,pvle|male,35+,10", **tables)
    assert found == pytest.approx([0, 1005 * saf(0.5, 2)], rel=0.04)


def test_the_seed_changes_the_draws_and_row_order_does_not():
    study = read_study(
        files(
            relative_risks=f"{UNSURE_RISK}|Heart,I21,male,35+,2,1,1.5,2.7",
            prevalence="sex,age,current_pct,former_pct,sample_size|male,30-59,50,9,80|"
            "male,60+,30,20,60",
            deaths="sex,age,icd10,deaths|male,50,C34,9|male,51,C34,7|male,65,C34,8|male,50,I21,30",
        )
    )
    backwards = replace(study, tables={name: rows[::-1] for name, rows in study.tables.items()})
    reseeded = replace(study, settings=replace(study.settings, seed=study.settings.seed + 1))
    first, second, third = (full_result(each) for each in (study, backwards, reseeded))
    assert first["uncertainty"] == second["uncertainty"]
    assert first["sensitivity"] == second["sensitivity"]
    assert first["uncertainty"]["intervals"] != third["uncertainty"]["intervals"]


@pytest.mark.parametrize("shared_out", [False, True])
def test_intervals_hold_a_known_truth_95_times_in_100(shared_out):
    random, trials, held = np.random.default_rng(1), 400, 0
    template = read_study(
        files(
            relative_risks=UNSURE_RISK,
            prevalence="sex,age,current_pct,former_pct,sample_size|male,30+,50,0,100",
            **SHARED_OUT if shared_out else {},
        )
    )
    template = replace(template, settings=replace(template.settings, draws=1000))
    truth = (400 if shared_out else 80) * saf(0.3, 3)
    for _ in range(trials):
        risk, spread = 3 * exp(random.normal(0, 0.1)), exp(1.96 * 0.1)
        lung = random.binomial(100, 0.4) if shared_out else random.poisson(80)
        limits = {"current_lower": risk / spread, "current_upper": risk * spread}
        template.tables["relative_risks"][0].update(current=risk, **limits)
        template.tables["prevalence"][0].update(current_pct=random.binomial(100, 0.3))
        for row in template.tables.get("deaths", []):
            row["deaths"] = lung
        found = full_result(template, [died(lung), died(100 - lung, "V89")] if shared_out else None)
        lower, upper = found["uncertainty"]["intervals"]["attributable_deaths"]
        held += lower <= truth <= upper
    # 2.5 standard errors of a share of 400 trials.
    assert held / trials == pytest.approx(0.95, abs=0.027)


def test_sensitivity_uses_an_input_s_own_interval_or_else_a_fifth():
    found = swings(relative_risks=UNSURE_RISK, pvle="sex,age,pvle|male,35+,10", healthcare=SPENDING)
    assert list(found.items()) == [
        ("Relative risks", (2000 * saf(0.5, 2), 2000 * saf(0.5, 4.5))),
        ("Prevalence", (2000 * saf(0.4, 3), 2000 * saf(0.6, 3))),
        ("Lifetime earnings (PVLE)", (900, 1100)),
        ("Unit costs of health care", (900, 1100)),
        ("Deaths", (1000 - 1.96 * 50, 1000 + 1.96 * 50)),
    ]
    assert swings()["Relative risks"] == (100 * saf(0.5, 2.6), 100 * saf(0.5, 3.4))


def test_sensitivity_to_a_rate_equals_costing_the_study_again_at_that_rate():
    study = read_study(
        files(
            life_table="sex,age,death_rate|male,0-49,0.005|male,50+,0.03",
            earnings="sex,age,annual_earnings,employed_pct|male,15+,1000,80",
            healthcare=SPENDING,
        )
    )
    rows = {row["input"]: row for row in full_result(study)["sensitivity"]["rows"]}
    for name, end, change in [
        ("Discount rate", "low", {"discount_pct": 1}),
        ("Discount rate", "high", {"discount_pct": 5}),
        ("Growth of earnings", "high", {"growth_pct": 1}),
    ]:
        again = full_result(replace(study, settings=replace(study.settings, **change)))
        assert rows[name][end] == pytest.approx(again["totals"]["total_cost"])
    assert rows["Discount rate"]["low"] > rows["Discount rate"]["high"]


@pytest.mark.parametrize("method", ["sir", "peto_lopez"])
def test_impact_ratios_are_held_fixed_at_the_estimate(method):
    found = result(
        settings=f"setting,value|method,{method}|valuation,vsl|vsl,1000",
        lung_cancer_rates="sex,age,rate,reference_smokers,reference_never|male,35+,60,110,10",
        relative_risks=RISKS + "Lung,C34,male,35+,3,1,,|Heart,I21,male,35+,2,1,,",
        deaths=f"{ESTIMATED}|male,50-54,I21,60",
    )
    cost = 1000 * (100.5 * saf(0.5, 3) + 60 * saf(0.5, 1.5 if method == "peto_lopez" else 2))
    assert found["uncertainty"]["intervals"]["total_cost"] == pytest.approx([cost, cost])
    assert "Value of a statistical life" in [row["input"] for row in found["sensitivity"]["rows"]]


def test_unequal_weights_widen_the_interval_as_separate_counts_would():
    deaths = "sex,age,icd10,deaths,sample_deaths|male,50-54,C34,900,30|male,55-59,C34,100,100"
    random = np.random.default_rng(2)
    separately = random.gamma(30, 30, 100_000) + random.gamma(100, 1, 100_000)
    assert interval(deaths=deaths) == pytest.approx(np.quantile(separately, ENDS) / 2, rel=0.02)
