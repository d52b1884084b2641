import csv
from dataclasses import replace

import pytest

from core.tables import NamedBytes
from costing.engine.costs import cost_study
from costing.inputs.example import example_files
from costing.inputs.study_files import read_study
from costing.inputs.workbooks import template_workbook
from tests.costing.builders import EXAMPLES, cost, died, with_set


def by_sex(columns, male, female, age="60-64"):
    return f"sex,age,{columns}|male,{age},{male}|female,{age},{female}"


def smoking(male, female):
    return by_sex("current_pct,former_pct", male, female, "35+")


def rates(male, female):
    return by_sex("icd10,rate_per_100000", f"C34,{male}", f"C34,{female}")


def people(male, female):
    return by_sex("population", male, female)


def pvle(male, female):
    return by_sex("pvle", male, female)


def earning(amount, employed=60):
    return {
        "pvle": None,
        "life_table": "sex,age,death_rate|male,0-64,0.005|male,65+,0.07"
        "|female,0-64,0.004|female,65+,0.06",
        "earnings": by_sex(
            "annual_earnings,employed_pct", f"{amount},80", f"{amount},{employed}", "15+"
        ),
    }


def women_by_age(*shares):
    bands = zip(("15-24", "25-44", "45-64", "65+"), shares, strict=True)
    rows = "|".join(f"female,{age},{share},0" for age, share in bands)
    return f"sex,age,current_pct,former_pct|male,35+,35,12|{rows}"


SOUND = {
    "prevalence": smoking("35,12", "6,3"),
    "deaths": None,
    "death_rates": rates(200, 50),
    "population": people(500_000, 500_000),
    "life_expectancy": by_sex("years", 14, 15),
    "pvle": pvle(45_000, 36_000),
}
COUNTS = {"death_rates": None, "deaths": by_sex("icd10,deaths", "C34,1000", "C34,250")}
SOURCE = {"death_rates": None, "source": [died(1000, age="62"), died(250, age="62", sex="female")]}
CARE = {"healthcare": by_sex("icd10,service,expenditure", "C34,all,9e6", "C34,all,2e6")}
USD, FROM_SOURCE = "currency,USD", "mortality_source,s"


def warnings(settings, tables):
    return with_set("cps2", settings, **SOUND | tables)["warnings"]


@pytest.mark.parametrize(
    ("settings", "tables"),
    [
        (USD, {}),
        (f"{USD}|gdp,4e9", {}),
        (USD, COUNTS),
        (FROM_SOURCE, SOURCE),
        (USD, earning(2200)),
        (f"{USD}|health_expenditure,1e7", CARE),
        (USD, {"prevalence": smoking("35,12", "0.4,0.1")}),
        (USD, {"prevalence": smoking("35.2,12.4", "0.25,0.05")}),
        (USD, {"prevalence": women_by_age(0.1, 0.5, 2, 7)}),
        (USD, {"prevalence": f"{SOUND['prevalence']}|male,10-14,0.5,0.1"}),
        (USD, {"smokeless_prevalence": by_sex("ever_pct", 5, 0.2, "35+")}),
        ("currency,VND|gdp,1e16", {"pvle": pvle(6e8, 5e8), "population": people(2e6, 2e6)}),
        ("currency,KWD|gdp,5e10", {"population": people(90_000, 60_000)}),
        ("currency,USD thousands", {"pvle": pvle(45, 36)}),
        # A province of a million people, beside the GDP of a hundred million.
        (f"{USD}|gdp,8e11", {"population": people(19_000, 19_000)}),
        (f"{USD}|gdp,4e9|valuation,vsl|vsl,2000000", {"pvle": None}),
        (USD, {"life_expectancy": by_sex("years", 32.65, 32.65)}),
        (USD, {"population": f"{SOUND['population']}|male,100+,12|male,0,900000"}),
        (USD, {"pvle": f"{SOUND['pvle']}|male,85+,3|male,0-4,60000"}),
        (
            FROM_SOURCE,
            {
                "death_rates": None,
                "source": [died(400, age="62", sample_deaths=1)],
                "population": people(400, 400),
            },
        ),
    ],
)
def test_sound_inputs_raise_no_warning(settings, tables):
    assert not [each for each in warnings(settings, tables) if "nothing in the study" not in each]


@pytest.mark.parametrize(
    ("settings", "tables", "words"),
    [
        (USD, {"population": people(500, 500)}, "population may be in thousands"),
        (f"{USD}|gdp,4e9", {"population": people(500, 500)}, "population may be in thousands"),
        (USD, {"population": people(14155.101, 13211.457)}, "three decimals"),
        (f"{USD}|gdp,6e12", {"population": people(14155, 13211)}, "The table population or"),
        (USD, {"population": people(500_000, 500)}, "See female, age 60-64: 500."),
        (USD, COUNTS | {"population": people(500, 500_000)}, "1,000 deaths among 500"),
        (FROM_SOURCE, SOURCE | {"population": people(500, 500)}, "population may be in thousands"),
        (
            FROM_SOURCE,
            SOURCE | {"all_cause_deaths": by_sex("deaths", 9e5, 7000)},
            "deaths in the table all_cause_deaths",
        ),
        (FROM_SOURCE, SOURCE | {"all_cause_deaths": by_sex("deaths", 9, 7)}, "too few deaths"),
        (USD, {"death_rates": rates(200_000, 50)}, "death_rates has more deaths"),
        (USD, {"death_rates": f"{rates(25_000, 50)}|male,60-64,I21,25000"}, "60-64: 50,000"),
        (USD, {"death_rates": rates(0.002, 0.0005)}, "per person"),
        (USD, {"life_expectancy": by_sex("years", 114, 15)}, "male, age 60-64: 114 years"),
        (USD, {"life_expectancy": by_sex("years", 74, 75)}, "not the age at death"),
        (
            USD,
            {"life_expectancy": None, "life_table": by_sex("death_rate", 0.0002, 0.0002, "60+"),
             "pvle": None},
            "the table life_table is longer",
        ),
        (USD, {"prevalence": smoking("0.35,0.12", "0.06,0.03")}, "Every prevalence is under 1%"),
        (USD, {"prevalence": smoking("0.35,0.12", "6,3")}, "current_pct 0.35, former_pct 0.12"),
        (USD, {"prevalence": smoking("35,12", "0.06,0.03")}, "female, age 35+: current_pct 0.06"),
        (USD, {"prevalence": smoking("35,12", "0.24,0.22")}, "female, age 35+: current_pct 0.24"),
        (USD, {"prevalence": smoking("35,0.12", "6,3")}, "male, age 35+: former_pct 0.12"),
        (USD, {"prevalence": women_by_age(28, 0.35, 30, 22)}, "age 25-44: current_pct 0.35."),
        (USD, {"smokeless_prevalence": by_sex("ever_pct", 9, 0.06, "35+")}, "smokeless_prev"),
        (USD, {"maternal_smoking": "current_pct|0.06"}, "maternal_smoking"),
        (USD, {"fire_deaths": by_sex("deaths,smoking_pct", "9,12", "9,0.12")}, "fire_deaths"),
        (
            USD,
            {"second_hand": by_sex("cause,icd10,exposed_pct,risk", "L,C34,24,2", "L,C34,0.35,2")},
            "exposed_pct 0.35",
        ),
        (USD, earning(2200, employed=0.6), "employed_pct 0.6"),
        (USD, earning(2.2), "annual_earnings is far below"),
        (USD, {"pvle": pvle(45, 36)}, "PVLE in the table pvle is far below"),
        ("currency,VND", {"pvle": pvle(6e8, 5e5)}, "See female, age 60-64: 500,000."),
        (
            "currency,VND|gdp,1e16",
            {"pvle": pvle(6e5, 5e5), "population": people(2e6, 2e6)},
            "PVLE in the table pvle may be in thousands",
        ),
        (USD, {"pvle": pvle(45e6, 36e6)}, "far above what a person earns in USD"),
        ("currency,KES|gdp,4e9", {"pvle": pvle(45e6, 36e6)}, "is above GDP"),
        (f"{USD}|gdp,4000", {}, "The setting gdp, 4,000, is too small"),
        (f"{USD}|valuation,vsl|vsl,1.5", {"pvle": None}, "The setting vsl, 1.5"),
        (f"{USD}|health_expenditure,300", CARE, "above the setting health_expenditure"),
    ],
)  # fmt: skip
def test_a_slip_is_named_once(settings, tables, words):
    assert sum(words in each for each in warnings(settings, tables)) == 1


def test_a_doubted_figure_is_used_as_it_is():
    assert cost(life_expectancy="sex,age,years|male,50-54,114")["totals"]["ypll"] == 50 * 114


@pytest.mark.parametrize(
    "folder", [each.parent for each in EXAMPLES.glob("*/settings.csv")], ids=str
)
def test_the_examples_raise_no_warning(folder):
    result = cost_study(read_study(folder))
    # One of them has ill-defined deaths, which is a limit and no slip.
    assert len(result["warnings"]) == bool(result["unshared"])


def test_published_life_tables_are_believed(shared):
    from core.ages import Age
    from mortality.statistics.plausibility import highest_rate, too_long, too_short

    with (shared / "data/wpp/wpp_life_table_abridged.csv").open(encoding="utf-8-sig") as stream:
        for row in csv.DictReader(stream):
            start, span = int(row["AgeGrpStart"]), int(row["AgeGrpSpan"])
            age = Age.years(start, start + span - 1 if span > 0 else None)
            assert not too_long(age, float(row["ex"]))
            assert not too_short(age, float(row["ex"]))
            assert float(row["mx"]) < highest_rate(age)


@pytest.fixture(scope="module")
def template():
    return read_study([NamedBytes("template.xlsx", template_workbook())])


def real_study(template, *left):
    study = read_study(
        [
            NamedBytes(f"{n}.csv", t.replace("|", "\n").encode())
            for n, t in (SOUND | COUNTS).items()
            if t
        ],
        relative_risks="cps2",
    )
    tables = {name: [*template.tables[name], *study.tables.get(name, [])] for name in left}
    return cost_study(replace(study, tables=study.tables | tables))


def test_the_untouched_template_says_once_that_it_is_synthetic(template):
    (warning,) = cost_study(template)["warnings"]
    assert warning.startswith("This is the template's synthetic example")


def test_example_rows_are_named_with_the_cost_that_they_add(template):
    left = ("deaths", "population", "pvle", "life_expectancy", "healthcare", "work_loss")
    result = real_study(template, *left)
    added = result["totals"]["total_cost"] - real_study(template)["totals"]["total_cost"]
    (warning,) = result["warnings"]
    assert f"still in: {', '.join(left)}. They add {added:,.0f} of invented cost" in warning
    assert f"work_loss {result['totals']['morbidity_cost']:,.0f}" in warning


def test_real_deaths_valued_by_example_rows_are_told(template):
    deaths = [row | {"deaths": 7} for row in template.tables["deaths"]]
    tables = {name: template.tables[name] for name in ("prevalence", "pvle", "relative_risks")}
    result = cost_study(replace(template, tables=tables | {"deaths": deaths}))
    assert f"{result['totals']['total_cost']:,.0f} USD rests on" in result["warnings"][0]


def test_one_figure_like_the_templates_is_chance():
    years = "sex,age,years|male,35-39,34|male,50-54,22"
    assert not cost(life_expectancy=years)["warnings"]


def test_the_smaller_example_is_not_the_template():
    assert not cost_study(read_study(example_files(2020)), [died(5, age="37")])["warnings"]
