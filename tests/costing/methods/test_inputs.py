"""What every method shares: its files, its stored form and its report."""

import json

import pytest

from core.errors import Refusal
from core.tables import NamedBytes
from costing.analyses.downloads import Report
from costing.engine.problems import StudyRefusal
from costing.inputs.declarations import Inputs
from costing.inputs.reader import read_inputs
from costing.inputs.writer import csv_files
from costing.methods import MODULES, find_method
from costing.methods.outcomes import outcome_from_json, outcome_json

RISKS = find_method("risks")


def named(**tables):
    return [NamedBytes(f"{n}.csv", text.replace("|", "\n").encode()) for n, text in tables.items()]


@pytest.mark.parametrize("name", MODULES)
def test_an_example_gives_the_same_outcome_through_files_and_storage(name):
    method = find_method(name)
    assert method.name == name
    read = read_inputs(method, csv_files(method, method.example()))
    # PostgreSQL reorders keys.
    stored = Inputs(**json.loads(json.dumps(vars(read), sort_keys=True)))
    outcome = outcome_json(method.run(stored))
    assert outcome == outcome_json(method.run(method.example()))

    book = read_inputs(method, [NamedBytes("template.xlsx", method.template())])
    assert book.settings == read.settings
    for table, rows in read.tables.items():  # Excel keeps 15 digits.
        assert book.tables[table] == [pytest.approx(row) for row in rows]

    again = outcome_from_json(json.loads(json.dumps(outcome, sort_keys=True)))
    assert outcome_json(again) == outcome
    report = Report("Example", method, read, again)
    assert report.html().count(b"<table>") == sum(bool(each.rows) for each in again.outputs) > 0
    assert report.workbook().startswith(b"PK")


def test_every_problem_is_told_at_once_with_its_cell():
    files = named(
        settings="setting,value|ages,old|colour,red",
        deaths="sex,age,icd10,smoking|male,50,C34,never|male,50,C34,pipe",
        causes="cause,icd10|Lung,C34|Lung,C33",
        extra="a|1",
    )
    with pytest.raises(StudyRefusal) as refused:
        read_inputs(RISKS, files, settings={"cause": "lungs"})
    assert {(p.table, p.cell or p.row or p.column) for p in refused.value.located} == {
        *(("settings", place) for place in ("B2", "A3", "cause")),
        ("deaths", "D3"),
        ("causes", 3),
        ("", ""),
    }


def test_a_typed_setting_replaces_the_files_and_an_empty_one_does_not():
    files = named(settings="setting,value|ages,30-69|source,register")
    settings = read_inputs(RISKS, files, settings={"ages": "40-59", "source": " "}).settings
    assert (settings["ages"], settings["source"]) == ("40-59", "register")


@pytest.mark.parametrize("name", MODULES)
def test_an_unknown_risk_set_is_refused_with_the_names_of_the_sets(name):
    method = find_method(name)
    files = csv_files(method, method.example())
    takes_a_set = "relative_risks" in method.example().settings
    with pytest.raises(Refusal, match="cps2" if takes_a_set else "relative_risks"):
        read_inputs(method, files, settings={"relative_risks": "cps3"})
