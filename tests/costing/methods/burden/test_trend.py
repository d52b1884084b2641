import numpy as np
import pytest

from core.errors import Refusal
from costing.engine.costs import cost_study
from costing.inputs.study_files import read_study
from tests.costing.methods.burden.tables import analyse, column, files


def lung_cancer(*years):
    return "year,sex,age,icd10,deaths; " + "; ".join(f"{y},male,35+,C34,100" for y in years)


# With a risk of 11, prevalences of 10%, 20%, 30% and 40% give fractions of 1/2, 2/3, 3/4 and 4/5.
TABLES = {
    "deaths": lung_cancer(2000, 2001, 2002, 2003, 2004),
    "prevalence": "year,sex,age,ever_pct; 2001,male,35+,10; 2003,male,35+,30",
    "relative_risks": "cause,icd10,sex,age,ever; Lung cancer,C33-C34,male,35+,11",
}


@pytest.mark.parametrize(
    ("outside", "first", "last", "basis"), [("hold", 50, 75, "held"), ("extend", 0, 80, "extended")]
)
def test_prevalence_between_and_outside_surveys(outside, first, last, basis):
    outcome = analyse("trend", TABLES, outside_surveys=outside)
    expected = [first, 50, 200 / 3, 75, last]
    assert column(outcome, "years", "attributable_deaths") == pytest.approx(expected)
    assert outcome.rows("causes")[-1]["attributable_deaths"] == pytest.approx(sum(expected))
    inner = ["surveyed", "interpolated", "surveyed"]
    assert column(outcome, "prevalence_used", "basis") == [basis, *inner, basis]
    assert outcome.warnings[0].startswith("2000, 2004: outside")


@pytest.mark.parametrize(
    ("reference", "factors"),
    [("", [0.8 * 1.5, 1.5, 1]), ("2002", [0.8, 1, 1 / 1.5]), ("2001", [1, 1 / 0.8, 1 / 1.2])],
)
def test_ratios_chain_across_revisions(reference, factors):
    ratios = "year,icd10,ratio; 2002,C00-C97,3; 2002,C33-C34,0.8; 2003,C00-C97,1.5"
    tables = TABLES | {"deaths": lung_cancer(2001, 2002, 2003), "comparability": ratios}
    outcome = analyse("trend", tables, reference_year=reference)
    as_coded = np.array([50, 200 / 3, 75])
    assert column(outcome, "years", "as_coded") == pytest.approx(as_coded)
    assert column(outcome, "years", "attributable_deaths") == pytest.approx(as_coded * factors)


def test_one_year_equals_a_study():
    deaths = ["male,40-44,C34,70", "male,70-74,I21,300", "female,55-59,I63,90"]
    deaths += ["female,80+,J44,55", "male,20-24,C34,3", "unknown,50,C34,4", "male,50,B54,9"]
    prevalence = ["male,35-64,40,15", "male,65+,22,35", "female,35+,9,4"]

    def tables(heading, year):
        return {
            "deaths": f"; {year}".join([f"{heading}sex,age,icd10,deaths", *deaths]),
            "prevalence": f"; {year}".join(
                [f"{heading}sex,age,current_pct,former_pct", *prevalence]
            ),
        }

    study = cost_study(read_study(files(**tables("", "")), relative_risks="cps2"))
    outcome = analyse("trend", tables("year,", "2020,"), relative_risks="cps2")
    assert {(r["cause"], r["sex"]): r["attributable_deaths"] for r in outcome.rows("details")} == (
        pytest.approx({(r["cause"], r["sex"]): r["attributable_deaths"] for r in study["rows"]})
    )
    assert column(outcome, "years", "attributable_deaths") == [
        pytest.approx(study["totals"]["attributable_deaths"])
    ]
    [warning] = outcome.warnings
    assert warning.startswith("2020: 0.8% of deaths lack the detail")  # 4 of 531


def test_recovers_the_deaths_that_smoking_caused():
    """Smokers die at 11 times the base rate, and the old revision records only 80% of deaths."""
    random, caused, rows = np.random.default_rng(1), [], []
    for year, smoking in zip(range(2000, 2011), np.linspace(0.5, 0.2, 11), strict=True):
        caused.append(random.poisson(20_000 * smoking * 10))
        deaths = random.binomial(random.poisson(20_000) + caused[-1], 0.8 if year < 2005 else 1)
        rows.append(f"{year},male,35+,C34,{deaths}")
    tables = TABLES | {
        "deaths": "; ".join(["year,sex,age,icd10,deaths", *rows]),
        "prevalence": "year,sex,age,ever_pct; 2000,male,35+,50; 2010,male,35+,20",
        "comparability": "year,icd10,ratio; 2005,C34,1.25",
    }
    assert column(analyse("trend", tables), "years", "attributable_deaths") == pytest.approx(
        caused, 0.01
    )


def test_a_year_without_deaths_is_named():
    outcome = analyse("trend", TABLES | {"deaths": lung_cancer(2001, 2003)})
    assert column(outcome, "years", "year") == ["2001", "2003"]
    assert outcome.warnings[0].startswith("2002: no deaths are given")


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        ({}, {"outside_surveys": "refuse"}, "2000 is outside the surveys of male"),
        ({"deaths": lung_cancer(1999)}, {"outside_surveys": "extend"}, "leaves 0-100%"),
        ({"deaths": lung_cancer(2001, 2001)}, {}, "for 2001, .* repeats"),
        ({"comparability": "year,icd10,ratio; 2002,I21,1"}, {}, "no row for 2002 covers C34"),
        ({"comparability": "year,icd10,ratio; 2002,C34,1; 2002,C34,2"}, {}, "repeats"),
        ({"prevalence": TABLES["prevalence"] + "; 2002,male,35-64,20"}, {}, "same age bands"),
        ({"prevalence": "year,sex,age,ever_pct; 2001,female,35+,9"}, {}, "no row covers male"),
        ({"relative_risks": ""}, {}, "no relative risks"),
        ({}, {"relative_risks": "cps2"}, "both a table and a setting"),
    ],
)
def test_refusals(tables, settings, message):
    with pytest.raises(Refusal, match=message):
        analyse("trend", TABLES | tables, **settings)


def test_a_prevalence_typed_as_a_fraction_is_warned_of():
    tables = {
        "deaths": "year,sex,age,icd10,deaths; 2020,male,50-54,C34,70",
        "prevalence": "year,sex,age,current_pct,former_pct; 2020,male,35+,0.4,0.15",
    }
    [warning] = analyse("trend", tables, relative_risks="cps2").warnings
    assert "prevalence" in warning
