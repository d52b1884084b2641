"""Small studies written as text, so that a test shows its own arithmetic."""

from pathlib import Path

import pytest

from core.tables import NamedBytes
from costing.engine.costs import cost_study
from costing.engine.problems import StudyRefusal
from costing.inputs.study_files import read_study

EXAMPLES = Path(__file__).parents[2] / "examples"

# Half of men smoke, at three times the risk: x = 0.5 * 2 = 1, so the SAF is one half.
BASE = {
    "prevalence": "sex,age,current_pct,former_pct|male,30+,50,0|female,30+,25,0",
    "relative_risks": "cause,icd10,sex,age,current,former|Lung,C34,male,35+,3,1",
    "deaths": "sex,age,icd10,deaths|male,50-54,C34,100",
}


def files(**tables):
    """The base study with these tables replaced; None removes one, and | ends a line."""
    return [
        NamedBytes(f"{name}.csv", text.replace("|", "\n").encode())
        for name, text in (BASE | tables).items()
        if text is not None
    ]


def cost(source=None, **tables):
    if source is not None:
        tables["deaths"] = None
    return cost_study(read_study(files(**tables)), source)


def with_set(name, settings="", **tables):
    settings = f"setting,value|relative_risks,{name}|{settings}"
    return cost(relative_risks=None, settings=settings, **tables)


def problems(**tables):
    with pytest.raises(StudyRefusal) as refusal:
        cost(**tables)
    return refusal.value.problems


def left_out(account):
    return {line["reason"]: line["amount"] for line in account["left_out"]}


def died(deaths, icd10="C34", age="52", sex="male", year=2020, **others):
    """One row of a mortality table."""
    row = {"year": year, "sex": sex, "age": age, "area_type": "", "stillbirth": False}
    return row | {"icd10": icd10, "deaths": deaths} | others
