import json
import random
import re
import subprocess
import sys

import pytest

from core.errors import Refusal
from costing.engine.costs import cost_study
from costing.engine.results import breakdown
from costing.engine.risk_sets import RISK_SETS
from costing.engine.risks import overlapping_rows
from costing.engine.study import StudyInputs
from costing.inputs.study_files import read_study
from tests.costing.builders import EXAMPLES, cost, died, left_out, problems, with_set

DEATHS = "sex,age,icd10,deaths|"
YEAR = "setting,value|year,2020"


@pytest.mark.parametrize(
    "name", ["china_mortality", "china_healthcare", "china_morbidity", "us_heart_and_stroke"]
)
def test_published_studies(name):
    expected = json.loads((EXAMPLES / name / "expected.json").read_text())
    totals = cost_study(read_study(EXAMPLES / name))["totals"]
    assert {key for key in totals if totals[key] is not None} - {"total_cost"} == set(
        expected["unrounded"]
    )
    for key, value in expected["unrounded"].items():
        assert totals[key] == pytest.approx(value, abs=0.0051)
        assert totals[key] == pytest.approx(expected["published"][key], rel=0.012)


def test_the_manuals_example_runs_without_django():
    (code,) = re.findall(
        r"```python(.*?)```", (EXAMPLES / "../docs/reference/study-inputs.md").read_text(), re.S
    )
    code += "import sys; print('django' in sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=EXAMPLES.parent, text=True)
    assert output.split() == ["179992", "False"]


def every_component(risk):
    return cost(
        relative_risks=f"cause,icd10,sex,age,current,former|Lung,C34,male,35+,{risk},1",
        life_expectancy="sex,age,years|male,50-54,20",
        pvle="sex,age,pvle|male,35+,1000",
        population="sex,age,population|male,35-49,600|male,50-64,400",
        healthcare="sex,age,icd10,service,expenditure|male,35-64,C34,inpatient,800",
        work_loss="sex,age,icd10,employed_pct,days_per_worker,daily_earnings|male,35-64,C34,80,2,5",
    )["totals"]


def test_all_six_totals():
    assert every_component(risk=3) == {
        "attributable_deaths": 50,
        "ypll": 50 * 20,
        "mortality_cost": 50 * 1000,
        "healthcare_cost": 800 / 2,
        "morbidity_cost": 1000 * 0.8 * 2 * 5 / 2,
        "total_cost": 50_000 + 400 + 4000,
    }


@pytest.mark.parametrize("risk", [1, 0.5])
def test_there_is_no_cost_without_excess_risk(risk):
    assert set(every_component(risk).values()) == {0}


def test_a_negative_fraction_can_be_kept():
    result = cost(
        settings="setting,value|negative_fractions,keep",
        relative_risks="cause,icd10,sex,age,ever|Lung,C34,male,35+,0.6",
    )
    assert result["totals"]["attributable_deaths"] == pytest.approx(100 * -0.2 / 0.8)


def test_every_death_is_accounted_for():
    source = [
        died(1),
        died(2, age="20"),
        died(4, "B54"),
        died(8, None),
        died(16, age="unknown"),
        died(32, sex="unknown"),
        died(64, "C92"),
        died(128, "I21", age="60-69"),
        died(256, year=None),
        died(512, "P95", age="0"),
        died(1024, year=2019),
    ]
    result = with_set("cps2", "year,2020", source=source)
    account = result["accounts"]["mortality"]
    assert (account["total"], account["used"], account["stillbirths"]) == (511, 1, 512)
    assert left_out(account) == {
        "outside_ages": 2,
        "outside_causes": 4,
        "not_coded": 8,
        "unknown_age": 16,
        "unknown_sex": 32,
        "too_coarse": 64,
        "straddles": 128,
        "unknown_year": 256,
    }
    assert [line["examples"] for line in account["left_out"]][-2:] == [["C92"], ["60-69"]]
    assert result["warnings"][0].startswith("98.6% of deaths")  # 504 of 511


def test_parts_sum_to_the_total_in_any_row_order_and_after_storage():
    study = read_study(EXAMPLES / "us_heart_and_stroke")
    result = cost_study(study)
    stored = json.loads(json.dumps(study.as_json()))
    for rows in stored["tables"].values():
        random.Random(1).shuffle(rows)
    assert cost_study(StudyInputs.from_json(stored)) == result
    for by in ("cause", "sex", "age"):
        parts = [line["attributable_deaths"] for line in breakdown(result["rows"], by)]
        assert len(parts) == 2
        assert sum(parts) == pytest.approx(result["totals"]["attributable_deaths"])


def test_the_narrowest_range_wins_and_a_service_has_its_own_risk():
    result = cost(
        relative_risks="cause,icd10,sex,age,ever,service|Other,C00-C97,male,35+,2,"
        "|Lung,C34,male,35+,3,|Lung,C34,male,35+,7,Inpatient|AML,C92.0,male,35+,9,",
        deaths=DEATHS + "male,50,C34.9,100|male,50,C92,30",
        healthcare="sex,age,icd10,service,expenditure|male,50,C34,inpatient,8|male,50,C34,drugs,2",
    )
    assert result["totals"]["attributable_deaths"] == pytest.approx(100 / 2 + 30 / 3)
    assert result["totals"]["healthcare_cost"] == pytest.approx(8 * 3 / 4 + 2 / 2)
    assert any(note.startswith("C92 is too coarse") for note in result["assumptions"])


@pytest.mark.parametrize("name", RISK_SETS)
def test_no_built_in_set_has_equal_overlaps(name):
    rows = RISK_SETS[name].rows()
    assert rows
    assert not list(overlapping_rows("relative_risks", dict(enumerate(rows))))


@pytest.mark.parametrize(
    ("name", "settings", "row", "risk", "said"),
    [
        ("china-gu-2009", "", "C34,", 2.44, "the detailed one"),
        ("china-gu-2009", "risk_level,broad", "C34,", 1.55, "the broad one"),
        ("china-gu-2009", "", "C00-C97,", 1.55, "the broad one"),
        ("china-liu-1998", "", "C34,urban", 2.98, "model-mapped"),
        ("china-liu-1998", "area_type,rural", "C34,", 2.57, "taken as rural"),
        ("india-jha-2008", "", "J44,urban", 2.5, "Jha"),
        ("india-jha-2008", "", "J44,", 2.1, "risks for all areas"),
        ("taiwan-wen-2004", "", "C34,", 2.73, "count as never smokers"),
    ],
)
def test_a_set_takes_the_right_row_and_says_what_it_assumed(name, settings, row, risk, said):
    result = with_set(name, settings, deaths=f"sex,age,deaths,icd10,area_type|male,50,1,{row}")
    assert result["totals"]["attributable_deaths"] == pytest.approx(1 - 1 / (0.5 + 0.5 * risk))
    assert said in " ".join(result["assumptions"])


def test_urban_and_rural_risks_need_an_area_type():
    with pytest.raises(Refusal, match="setting area_type"):
        with_set("china-liu-1998")
    result = with_set("china-liu-1998", source=[died(1, area_type="rural"), died(2)])
    assert left_out(result["accounts"]["mortality"]) == {"unknown_area_type": 2}


def test_a_missing_value_is_named_never_taken_as_zero():
    assert problems(
        prevalence="sex,age,current_pct,former_pct|male,65+,50,0",
        pvle="sex,age,pvle|female,50-54,1",
        life_expectancy="sex,age,years|male,50-52,20|male,53-54,19",
    ) == [
        "life_expectancy: male, age 50-54 straddles several rows. Use the same age bands.",
        "prevalence: no row covers male, age 50-54. Add one.",
        "pvle: no row covers male, age 50-54. Add one.",
    ]


def test_a_population_is_never_split():
    (problem,) = problems(
        deaths=None,
        death_rates="sex,age,icd10,rate_per_100000|male,50-54,C34,10",
        population="sex,age,population|male,35-64,1000",
    )
    assert "exactly male, age 50-54" in problem


def test_one_vague_age_in_a_source_does_not_stop_the_study():
    result = cost([died(2), died(1, age="50-59")], pvle="sex,age,pvle|male,50-54,7|male,55-59,5")
    assert result["totals"]["mortality_cost"] == 7
    assert left_out(result["accounts"]["mortality"]) == {"straddles": 1}


def test_national_totals_are_shared_by_the_fractions_of_coded_deaths():
    source = [died(1), died(3, "B54"), died(6, None), died(5, age="70"), died(7, age="45-54")]
    result = cost(source, all_cause_deaths="sex,age,deaths|male,50-54,1000")
    assert result["totals"]["attributable_deaths"] == 1000 * 1 / 4 / 2
    assert left_out(result["accounts"]["mortality"]) == {"outside_causes": 750}
    assert left_out(result["sample"]) == {"not_coded": 6, "outside_bands": 5, "straddles": 7}


def test_a_band_with_no_coded_death_is_refused():
    totals = "sex,age,deaths|male,0-4,9|male,50-54,9|male,55-59,9"
    (problem,) = problems(source=[died(1)], all_cause_deaths=totals)
    assert "no coded death for male, age 55-59" in problem


@pytest.mark.parametrize(
    ("settings", "source", "message"),
    [
        (YEAR, [died(1, year=2018), died(1, year=2019)], "no deaths in 2020. It has .* 2018, 2019"),
        (YEAR, [died(1, year=None)], "None of its deaths has a year"),
        (None, [died(1, year=2018), died(1)], "2018, 2020. Set the study's year"),
        (YEAR, [], "'field' has no deaths"),
    ],
)
def test_the_year_must_select_deaths(settings, source, message):
    with pytest.raises(Refusal, match=message):
        cost(source, settings=settings)


SPENDING = "sex,age,icd10,service,expenditure|"


def test_carers_and_transport_join_work_lost_and_costs_split_by_kind_of_smoker():
    # x = 0.25 * 2 + 0.5 * 1, so each kind of smoker accounts for a quarter.
    result = cost(
        deaths=None,
        prevalence="sex,age,current_pct,former_pct|male,30+,25,50",
        relative_risks="cause,icd10,sex,age,current,former|Lung,C34,male,35+,3,2",
        population="sex,age,population|male,0-29,500|male,35-64,1000",
        work_loss="sex,age,icd10,employed_pct,days_per_worker,daily_earnings|male,35-64,C34,80,2,5",
        other_morbidity="sex,age,icd10,service,expenditure,use_per_person,unit_cost"
        "|male,35-64,C34,carers,400,,|male,35-64,C34,transport,,0.1,2",
    )
    assert result["totals"]["morbidity_cost"] == (8000 + 400 + 200) / 2
    shares = {row["service"]: (row["cost_current"], row["cost_former"]) for row in result["rows"]}
    assert shares == {"": (2000, 2000), "carers": (100, 100), "transport": (50, 50)}
    assert (result["context"]["population"], result["context"]["smokers"]) == (1500, 250)


def test_each_component_takes_its_own_risks():
    totals = cost(
        settings="setting,value|mortality_risks,china-gu-2009",
        relative_risks="cause,icd10,sex,age,ever,component"
        "|Lung,C34,male,35+,3,|Lung,C34,male,35+,7,healthcare",
        healthcare=SPENDING + "male,50,C34,drugs,8",
        other_morbidity=SPENDING + "male,50,C34,carers,8",
    )["totals"]
    assert totals["attributable_deaths"] == pytest.approx(100 * 0.72 / 1.72)  # RR 2.44
    assert (totals["healthcare_cost"], totals["morbidity_cost"]) == (6, 4)


def test_a_component_with_no_risks_is_refused():
    (problem,) = problems(
        settings="setting,value|mortality_risks,cps2",
        relative_risks=None,
        healthcare=SPENDING + "male,50,C34,drugs,8",
    )
    assert problem.startswith("No relative risks are for healthcare")


@pytest.mark.parametrize(("method", "heart"), [("sir", 60 / 3), ("peto_lopez", 60 / 5)])
def test_an_impact_ratio_replaces_prevalence_for_deaths_alone(method, heart):
    # The ratio is (60 - 10) / (210 - 10), so x = 0.25 * 2. Former smokers are within it.
    result = cost(
        settings=f"setting,value|method,{method}",
        lung_cancer_rates="sex,age,rate,reference_smokers,reference_never|male,35+,60,210,10",
        relative_risks="cause,icd10,sex,age,current,former"
        "|Lung,C33-C34,male,35+,3,2|Heart,I21,male,35+,3,2",
        deaths=DEATHS + "male,50,C34,30|male,50,I21,60",
        healthcare=SPENDING + "male,50,I21,drugs,8",
    )
    assert result["totals"]["attributable_deaths"] == pytest.approx(30 / 3 + heart)
    assert result["totals"]["healthcare_cost"] == 4
    assert [row["ratio"] for row in result["derived"]["impact_ratios"]] == [0.25]


def test_a_statistical_life_takes_the_place_of_earnings():
    for pvle in (None, "sex,age,pvle|female,35+,1"):
        result = cost(settings="setting,value|valuation,vsl|vsl,2000", pvle=pvle)
        assert result["totals"]["mortality_cost"] == 50 * 2000


def test_risks_for_one_sex_are_warned_of_if_the_other_has_deaths_or_costs():
    result = cost(
        deaths="sex,age,icd10,deaths|male,50-54,C34,100|female,50-54,C34,40",
        healthcare="sex,age,icd10,service,expenditure|male,35+,C34,drugs,9|female,35+,C34,drugs,7",
    )
    assert left_out(result["accounts"]["mortality"]) == {"outside_sex": 40}
    deaths, costs = result["warnings"]
    assert "no female deaths are attributed" in deaths
    assert "no female healthcare costs are attributed" in costs
    assert not cost()["warnings"]
