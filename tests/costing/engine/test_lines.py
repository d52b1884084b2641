from math import fsum

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from costing.engine.problems import StudyRefusal
from tests.costing.builders import cost, died, problems, with_set

DEATHS = "sex,age,icd10,deaths|"
RISKS = "cause,icd10,sex,age,ever|"
SECOND_HAND = "cause,icd10,sex,age,exposed_pct,risk|"
FIRES = "sex,age,deaths,smoking_pct|male,50-54,40,10"


def deaths_by_line(result):
    return {line["name"]: line["attributable_deaths"] for line in result["lines"]}


def test_each_line_takes_its_share_of_what_the_earlier_ones_left():
    result = cost(
        pvle="sex,age,pvle|male,35+,10",
        life_expectancy="sex,age,years|male,35+,20",
        smokeless_prevalence="sex,age,ever_pct|male,35+,25",
        smokeless_risks=RISKS + "Lung,C34,male,35+,2",
        second_hand=SECOND_HAND + "Lung,C34,male,35+,50,1.5",
        fire_deaths=FIRES,
    )
    # Smoking takes 50 of 100, and smokeless a fifth of the other 50. Half of the last 40 are
    # non-smokers', and second-hand smoke takes a fifth of those.
    assert (result["totals"]["attributable_deaths"], result["totals"]["total_cost"]) == (50, 500)
    assert deaths_by_line(result) == pytest.approx({"smokeless": 10, "second_hand": 4, "fire": 4})
    for line in result["lines"]:
        deaths = line["attributable_deaths"]
        assert (line["ypll"], line["cost"]) == pytest.approx((deaths * 20, deaths * 10))


def test_mothers_smoking_applies_to_infants_and_not_to_stillbirths():
    source = [died(10, "R95", "0", "female"), died(7, "R95", "0", stillbirth=True), died(2)]
    result = cost(source, maternal_smoking="current_pct|10")
    assert deaths_by_line(result) == pytest.approx({"maternal": 10 * 0.129 / 1.129})  # RR 2.29
    assert result["totals"]["attributable_deaths"] == 1


def test_smokeless_tobacco_has_a_built_in_set_and_covers_spending():
    result = cost(
        deaths=None,
        healthcare="sex,age,icd10,service,expenditure|male,50,C02,drugs,100",
        smokeless_prevalence="sex,age,ever_pct|male,35+,25",
    )
    (line,) = result["lines"]
    assert line["attributable_deaths"] is None
    assert line["cost"] == pytest.approx(100 * 0.68 / 1.68)  # RR 3.72
    assert "Gupta" in " ".join(result["assumptions"])


def test_only_children_are_taken_as_non_smokers():
    tables = {"second_hand": SECOND_HAND + "Pneumonia,J18,male,0-29,50,1.5"}
    assert deaths_by_line(cost(deaths=DEATHS + "male,2,J18,10", **tables)) == {"second_hand": 2}
    (problem,) = problems(deaths=DEATHS + "male,20,J18,10", **tables)
    assert problem.startswith("prevalence: no row covers male, age 20")


def test_a_line_that_matches_nothing_says_so():
    assert "nothing in the study" in cost(maternal_smoking="current_pct|10")["warnings"][0]


def test_harm_that_the_main_risks_cover_is_refused_as_a_line():
    (problem,) = problems(
        relative_risks=RISKS + "Injury,V01-Y89,male,35+,2",
        deaths=DEATHS + "male,50,X00,40",
        fire_deaths=FIRES,
    )
    assert "covers fires" in problem
    with pytest.raises(StudyRefusal, match="same harm"):
        with_set("perinatal", maternal_smoking="current_pct|10")


def every_line(counts, risk):
    return cost(
        deaths=DEATHS + "|".join(f"male,{age},C34,{deaths}" for age, deaths in counts),
        pvle="sex,age,pvle|male,35+,10",
        prevalence="sex,age,current_pct,former_pct|male,30+,30,20",
        relative_risks=f"cause,icd10,sex,age,current,former|Lung,C34,male,35+,{risk},{risk}",
        smokeless_prevalence="sex,age,ever_pct|male,35+,40",
        smokeless_risks=RISKS + f"Lung,C34,male,35+,{risk}",
        second_hand=SECOND_HAND + f"Lung,C34,male,35+,90,{risk}",
    )


@settings(derandomize=True, max_examples=15, deadline=None)
@given(
    st.dictionaries(st.integers(35, 90), st.integers(1, 9999), min_size=2, max_size=6),
    st.integers(2, 1000),
)
def test_parts_sum_no_death_is_taken_twice_and_order_is_irrelevant(deaths, risk):
    counts = list(deaths.items())
    result = every_line(counts, risk)
    assert every_line(counts[::-1], risk) == result
    shares = fsum(row["cost_current"] + row["cost_former"] for row in result["rows"])
    assert shares == pytest.approx(result["totals"]["total_cost"])
    taken = result["totals"]["attributable_deaths"] + sum(deaths_by_line(result).values())
    assert 0 < taken < sum(deaths.values())
    harmless = every_line(counts, 1)
    assert {harmless["totals"]["total_cost"], *(line["cost"] for line in harmless["lines"])} == {0}
