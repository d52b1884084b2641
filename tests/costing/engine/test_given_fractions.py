import pytest

from costing.engine.uncertainty import full_result
from costing.inputs.study_files import read_study
from costing.report.pages import html_report
from costing.report.workbook import workbook_report
from tests.costing.builders import cost, files, left_out, problems

HEAD = "component,service,sex,age,saf_pct,current_pct,former_pct,saf_lower_pct,saf_upper_pct|"
SPENDING = "sex,age,icd10,service,expenditure|"
ALONE = {
    "prevalence": None,
    "relative_risks": None,
    "deaths": None,
    "fractions": HEAD + "healthcare,inpatient,male,35+,8,5,3,6,12",
    "healthcare": SPENDING + "male,35-64,A00-Z99,inpatient,1000|male,65+,A00-Z99,inpatient,4000",
}


def test_fractions_alone_cost_spending_and_days_lost():
    result = cost(
        **ALONE
        | {
            "fractions": ALONE["fractions"]
            + "|healthcare,,male,35+,2,,,,|morbidity,,male,35+,10,,,,",
            "healthcare": ALONE["healthcare"]
            + "|male,35+,A00-Z99,drugs,500|male,0-34,A00-Z99,drugs,70",
            "population": "sex,age,population|male,35-64,100",
            "work_loss": "sex,age,icd10,employed_pct,days_per_worker,daily_earnings|"
            "male,35-64,A00-Z99,50,4,3",
        }
    )
    assert result["totals"]["healthcare_cost"] == pytest.approx(0.08 * 5000 + 0.02 * 500)
    assert result["totals"]["morbidity_cost"] == pytest.approx(0.10 * 100 * 0.5 * 4 * 3)
    assert result["totals"]["attributable_deaths"] is None
    inpatient = [row for row in result["rows"] if row["service"] == "inpatient"]
    assert sum(row["cost_current"] for row in inpatient) == pytest.approx(0.05 * 5000)
    assert sum(row["cost_former"] for row in inpatient) == pytest.approx(0.03 * 5000)
    assert left_out(result["accounts"]["healthcare"]) == {"outside_fractions": 70}
    assert any("the table fractions" in note for note in result["assumptions"])
    assert not result["warnings"]


def test_a_fraction_replaces_the_risk_for_its_service_only():
    # The risk covers every cause, and would give one half of both services.
    study = read_study(
        files(
            relative_risks="cause,icd10,sex,age,current,former|Any,A00-Z99,male,35+,3,1",
            fractions=ALONE["fractions"],
            healthcare=ALONE["healthcare"] + "|male,35+,C34,drugs,600",
        )
    )
    result = full_result(study)
    assert result["totals"]["healthcare_cost"] == pytest.approx(0.08 * 5000 + 0.5 * 600)
    assert result["totals"]["attributable_deaths"] == pytest.approx(50)
    ends = {row["input"]: (row["low"], row["high"]) for row in result["sensitivity"]["rows"]}
    assert ends["Given fractions"] == pytest.approx((300 + 300, 600 + 300))
    # Prevalence of 40% and 60%: x = 0.8 and 1.2.
    assert ends["Prevalence"] == pytest.approx((400 + 600 * 0.8 / 1.8, 400 + 600 * 1.2 / 2.2))


def test_the_interval_is_that_of_the_fraction_or_else_it_is_held_fixed():
    drawn = full_result(read_study(files(**ALONE)))["uncertainty"]
    assert drawn["intervals"]["total_cost"] == pytest.approx([0.06 * 5000, 0.12 * 5000], rel=0.02)
    assert "Given fractions" in drawn["varied"][0]
    bare = ALONE | {"fractions": HEAD + "healthcare,,male,35+,8,,,,"}
    fixed = full_result(read_study(files(**bare)))["uncertainty"]
    assert fixed["intervals"]["total_cost"] == pytest.approx([400, 400])
    assert "Given fractions were held fixed" in fixed["fixed"][0]


@pytest.mark.parametrize(("choice", "total", "low"), [("zero", 0, 0), ("keep", -100, -250)])
def test_negative_fractions(choice, total, low):
    tables = {
        "fractions": HEAD + "healthcare,,male,35+,-2,1,-3,-5,4",
        "settings": f"setting,value|negative_fractions,{choice}",
    }
    result = full_result(read_study(files(**ALONE | tables)))
    assert result["totals"]["total_cost"] == pytest.approx(total)
    assert result["uncertainty"]["intervals"]["total_cost"] == pytest.approx([low, 200], abs=12)


def test_a_fraction_of_all_causes_is_never_applied_to_one():
    result = cost(fractions=ALONE["fractions"], healthcare=SPENDING + "male,35+,C34,inpatient,600")
    assert result["totals"]["healthcare_cost"] == pytest.approx(300)
    assert "healthcare, inpatient are not used" in result["warnings"][0]


@pytest.mark.parametrize(
    ("table", "row", "said"),
    [
        ("healthcare", "male,65+,C34,inpatient,10", "overlaps row 3"),
        ("healthcare", "female,65+,A00-Z99,inpatient,10", "no row covers female"),
        ("healthcare", "male,65+,A00-Z99,drugs,10", "whose icd10 is A00-Z99"),
        ("fractions", "healthcare,inpatient,male,65+,9,,,,", "overlaps row 2"),
        ("fractions", "morbidity,,male,35+,9,5,5,,", "add up to saf_pct"),
        ("fractions", "morbidity,,male,35+,9,,,10,12", "either side"),
        ("fractions", "morbidity,,male,35+,101,,,,", "to 100"),
        ("fractions", "mortality,,male,35+,9,,,,", "healthcare or morbidity"),
    ],
)
def test_refusals(table, row, said):
    assert said in "\n".join(problems(**ALONE | {table: f"{ALONE[table]}|{row}"}))


def test_deaths_still_need_risks_and_prevalence():
    found = problems(**ALONE | {"deaths": "sex,age,icd10,deaths|male,50-54,C34,100"})
    assert "no prevalence" in found[0]
    assert "no relative risks" in found[1]


def test_the_report_names_the_method_that_was_used():
    study = read_study(files(**ALONE))
    result = full_result(study)
    page = html_report(study, result)
    assert "the econometric approach" in page
    assert "x / (1 + x)" not in page
    assert workbook_report(study, result).startswith(b"PK")
