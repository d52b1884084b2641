import csv
from dataclasses import replace

import pytest
import xlsxwriter

from core.errors import Refusal
from core.tables import NamedBytes
from costing.engine.costs import cost_study
from costing.engine.problems import StudyRefusal, fault_in
from costing.inputs.columns import TABLES
from costing.inputs.glossary import COLUMN_HELP, SETTING_HELP, TABLE_HELP
from costing.inputs.settings import PARSERS
from costing.inputs.study_files import read_study
from costing.inputs.workbooks import inputs_workbook, own_tables
from tests.costing.builders import BASE, EXAMPLES, cost, died, files, problems

DEATHS = "sex,age,icd10,deaths|"
RISKS = "cause,icd10,sex,age,ever|"


def test_a_workbook_gives_the_same_result_as_its_folder(tmp_path):
    folder = EXAMPLES / "china_mortality"
    with xlsxwriter.Workbook(tmp_path / "study.xlsx", {"strings_to_numbers": True}) as book:
        for path in folder.glob("*.csv"):
            sheet = book.add_worksheet(path.stem.replace("_", " ").title())
            for number, row in enumerate(csv.reader(path.read_text().splitlines())):
                sheet.write_row(number, 0, row)
    assert cost_study(read_study(tmp_path / "study.xlsx")) == cost_study(read_study(folder))


def test_every_problem_is_reported_at_once_with_its_place():
    found = problems(
        settings="setting,value|yaer,2020|completeness_factor,0.8",
        prevalence="sex,age,current_pct,former_pct|male,35+,70,40",
        deaths=DEATHS + "male,50,C34,-1|mael,50,C34,1|male,51,lung,1",
    )
    places = [
        ("settings", 2, "setting"),
        ("settings", 3, "value"),
        ("prevalence", 2, "former_pct"),
        ("deaths", 2, "deaths"),
        ("deaths", 3, "sex"),
        ("deaths", 4, "icd10"),
    ]
    assert len(found) == len(places)
    for table, row, column in places:
        assert any(table in p and f"row {row}" in p and column in p for p in found)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"deaths": DEATHS + "male,50,C34,1|M,50,c34,2"}, "overlaps row 2"),
        ({"deaths": DEATHS + "male,35-64,C34,1|male,60-69,C34,2"}, "overlaps row 2"),
        ({"deaths": DEATHS + "male,50,C00-C97,9|male,50,C34,2"}, "overlaps row 2"),
        ({"population": "sex,age,population,area_type|male,50,9,|male,50,4,urban"}, "overlaps"),
        ({"relative_risks": RISKS + "A,C33-C34,male,35+,2|B,C34-C35,male,50+,3"}, "overlaps"),
        ({"relative_risks": RISKS + "A,C34,male,35+,0"}, "above 0"),
        ({"relative_risks": RISKS + "A,C34,male,35+,NA"}, "column ever"),
        ({"settings": "setting,value|completeness_factor,"}, "not a factor"),
        ({"relative_risks": None}, "no relative risks"),
        ({"settings": "setting,value|relative_risks,cps2"}, "both a table and a setting"),
        ({"settings": "setting,value|relative_risks,cps3", "relative_risks": None}, "built-in"),
        ({"settings": "setting,value|year,2020|Year,2021"}, "also set in row 2"),
        ({"settings": "setting,value|risk_level,broad"}, "no broad level"),
        ({"prevalence": None}, "no prevalence"),
        ({"prevalence": "sex,age,ever_pct|male,35+,50"}, "cannot be split"),
        ({"prevalence": "sex,age,current_pct,former_pct,ever_pct|male,35+,5,5,20"}, "not 20%"),
        ({"life_expectency": "sex,age,years|male,35+,9"}, "not a table of a study"),
        ({"settings": "setting,value|valuation,vsl"}, "needs the setting vsl"),
        ({"settings": 'setting,value|gdp,"1,500"'}, "thousands separator"),
        ({"maternal_smoking": "area_type,current_pct|urban,5|urban,6"}, "overlaps row 2"),
        ({"smokeless_risks": RISKS + "A,C34,male,35+,2"}, "needs the table"),
        (
            {
                "relative_risks": "cause,icd10,sex,age,ever,ever_lower,ever_upper|"
                "A,C34,male,35+,2,3,4"
            },
            "either side of ever",
        ),
        ({"all_cause_deaths": "sex,age,deaths|male,50-54,9"}, "Remove it, or the study's own"),
        ({"healthcare": "sex,age,icd10,service,unit_cost|male,50,C34,drugs,3"}, "Give either"),
    ],
)
def test_refusals(tables, message):
    (problem,) = problems(**tables)
    assert message in problem


def test_a_category_and_its_fourth_character_are_different_deaths():
    result = cost(deaths=DEATHS + "male,50,C34,2|male,50,C34.9,4|male,unknown,C34,8")
    assert result["totals"]["attributable_deaths"] == 3


def test_a_chosen_source_and_set_replace_the_studys_own():
    study = read_study(files(), mortality_source="census", relative_risks="cps1")
    assert (study.settings.mortality_source, "deaths" in study.tables) == ("census", False)
    assert study.tables["relative_risks"][0]["current"] == 6.3
    assert len(study.notes) == 2


def test_a_problem_names_its_cell_below_a_title():
    with pytest.raises(StudyRefusal) as refusal:
        cost(deaths="Deaths in 2020||icd10,sex,deaths,age|C34,male,1,50|C34,male,many,51")
    (found,) = refusal.value.located
    assert (found.table, found.row, found.column, found.cell) == ("deaths", 5, "deaths", "C5")


def test_a_templates_untouched_sheets_are_ignored():
    blank = {name: ",".join(column.name for column in TABLES[name]) for name in TABLES}
    filled = {name: text for name, text in blank.items() if name not in BASE}
    assert cost(help="Fill in the sheets you need", **filled) == cost()


def test_a_release_replaces_the_studys_deaths_and_source():
    given = files(settings="setting,value|mortality_source,census")
    study = read_study(given, mortality_release="Deaths 2020")
    assert (study.settings.mortality_source, "deaths" in study.tables) == ("", False)
    assert cost_study(study, [died(8)])["totals"]["attributable_deaths"] == 4


def test_the_glossary_covers_everything_with_examples_that_parse():
    assert (set(TABLE_HELP), {*SETTING_HELP, "completeness_factor"}) == (set(TABLES), set(PARSERS))
    assert {column.name for table in TABLES.values() for column in table} <= set(COLUMN_HELP)
    for name, (_, example) in SETTING_HELP.items():
        assert PARSERS[name](str(example)) == example


@pytest.mark.parametrize("own", [None, "cause,icd10,sex,age,ever|Oral,C06,male,35+,4"])
def test_a_studys_own_smokeless_risks_are_told_from_the_built_in_set_without_its_notes(own):
    users = "sex,age,ever_pct|male,30+,10|female,30+,10"
    study = read_study(files(smokeless_prevalence=users, smokeless_risks=own))
    assert study.tables["smokeless_risks"]
    assert ("smokeless_risks" in own_tables(replace(study, notes=[]))) == bool(own)


def test_a_problem_belongs_to_a_table_by_its_data_and_not_by_its_wording():
    refusal = StudyRefusal(["Note: check it.", Refusal(fault_in("pvle", "Add a row.")).message])
    assert [problem.table for problem in refusal.located] == ["", "pvle"]
    assert refusal.problems == ["Note: check it.", "pvle: Add a row."]


def test_a_gap_that_the_arithmetic_finds_names_its_table():
    with pytest.raises(StudyRefusal) as refusal:
        read_study(files(pvle="sex,age,pvle|male,70+,100"))
    assert [problem.table for problem in refusal.value.located] == ["pvle"]


def test_a_negative_setting_is_written_so_that_it_reads_back():
    study = read_study(files(settings="setting,value|growth_pct,-1.5|currency,-007"))
    assert read_study([NamedBytes("a.xlsx", inputs_workbook(study))]).settings == study.settings
