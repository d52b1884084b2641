"""Raw tables, from a study's files to its totals."""

from copy import deepcopy
from dataclasses import replace
from math import exp

import pytest

from costing.engine.costs import cost_study
from costing.engine.derived import derive
from costing.inputs.study_files import read_study
from tests.costing.builders import EXAMPLES, cost, problems

LIFE_TABLE = "sex,age,death_rate|male,50-84,0.05|male,85+,0.05"
EARNINGS = "sex,age,annual_earnings,employed_pct,price_year|male,50+,1000,50,2018"
LUNG_RATES = "sex,age,rate,reference_smokers,reference_never,never|male,35+,110,410,10,20"
RATIOS = "cause,icd10,sex,age,approach,never,current,former|Lung,C34,male,35+,"


def test_fifty_attributable_deaths_are_valued_at_the_middle_of_their_band():
    totals = cost(
        settings="setting,value|price_year,2022|discount_pct,10|growth_pct,0|last_age,53",
        life_table=LIFE_TABLE,
        earnings=EARNINGS,
        price_index="year,index|2018,80|2022,100",
    )["totals"]
    assert totals["mortality_cost"] == pytest.approx(50 * 500 * 100 / 80 * (1 + exp(-0.05) / 1.1))
    assert totals["ypll"] == pytest.approx(50 * (1 - exp(-0.05 * (131 - 52.5))) / 0.05)


def test_the_value_of_a_statistical_life_is_brought_to_the_price_year():
    settings = "setting,value|year,2022|valuation,vsl|vsl,800|vsl_year,2018"
    totals = cost(settings=settings, price_index="year,index|2018,80|2022,100")["totals"]
    assert totals["mortality_cost"] == pytest.approx(50 * 1000)


def test_a_survey_and_death_rates_give_the_fraction():
    survey = "sex,age,smoking,weight|male,50,current,2|male,54,never,1|male,54,never,1"
    totals = cost(
        prevalence=None,
        relative_risks=None,
        survey=survey,
        risk_ratios=RATIOS + "mortality,10,50,10",
    )["totals"]
    assert totals["attributable_deaths"] == pytest.approx(100 * 2 / 3)


def test_a_cost_ratio_serves_health_care_and_leaves_deaths_alone():
    totals = cost(
        risk_ratios=RATIOS + "cost,10,15,10",
        healthcare="sex,age,icd10,service,expenditure|male,50-54,C34,inpatient,1000",
    )["totals"]
    assert totals["healthcare_cost"] == pytest.approx(1000 * 0.25 / 1.25)
    assert totals["attributable_deaths"] == pytest.approx(50)


def test_a_ratio_joins_risks_of_the_broad_level():
    totals = cost(
        relative_risks="cause,icd10,sex,age,current,former,level|Cancer,C00-C97,male,35+,2,1,broad",
        risk_ratios=RATIOS + "mortality,10,30,10",
        deaths="sex,age,icd10,deaths|male,50-54,C34,100|male,50-54,C16,30",
    )["totals"]
    assert totals["attributable_deaths"] == pytest.approx(100 / 2 + 30 / 3)


@pytest.mark.parametrize(
    ("method", "saf"), [("sir", 0.5 / 1.5), ("sir_adjusted", 0.225 / 1.225), ("peto_lopez", 0.2)]
)
def test_an_impact_ratio_takes_the_place_of_prevalence(method, saf):
    totals = cost(
        settings=f"setting,value|method,{method}",
        lung_cancer_rates=LUNG_RATES,
        relative_risks="cause,icd10,sex,age,current,former|Heart,I21,male,35+,3,2",
        deaths="sex,age,icd10,deaths|male,50-54,I21,100",
    )["totals"]
    assert totals["attributable_deaths"] == pytest.approx(100 * saf)


def test_every_step_reports_its_problems_at_once():
    found = problems(
        settings="setting,value|price_year,2022",
        price_index="year,index|2022,100",
        life_table="sex,age,death_rate|male,50-54,0.05",
        earnings=EARNINGS,
    )
    assert found == [
        "price_index: There is no index above 0 for 2018. Add it.",
        "life_table, male: The oldest band must be open. Write it like 85+.",
    ]


@pytest.mark.parametrize("name", ["complete", "alternatives"])
def test_the_synthetic_studies_do_not_depend_on_row_order_or_on_deriving_twice(name):
    study = read_study(EXAMPLES / name)
    before = deepcopy(study)
    derived = derive(study)
    assert study == before
    assert derive(derived) == derived
    backwards = replace(study, tables={name: rows[::-1] for name, rows in study.tables.items()})
    assert cost_study(backwards)["totals"] == pytest.approx(cost_study(study)["totals"])
