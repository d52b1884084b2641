import base64
import io
import re
import zipfile
from xml.etree import ElementTree

import pytest
from django.core.cache import cache
from python_calamine import CalamineWorkbook

from core.version import VERSION
from costing.engine.uncertainty import full_result
from costing.inputs.study_files import read_study
from costing.report import charts
from costing.report.pages import html_report, results_context
from costing.report.tables import result_tables
from costing.report.workbook import workbook_report
from tests.costing.builders import EXAMPLES, files

# x = 0.4 × (3 − 1) + 0.2 × (2 − 1) = 1, so the SAF is 0.5: 0.4 current and 0.1 former.
NATIONAL = {
    "settings": "setting,value|gdp,1000000|health_expenditure,20000|packs_sold,500|draws,200",
    "prevalence": "sex,age,current_pct,former_pct,sample_size|male,35+,40,20,900",
    "relative_risks": "cause,icd10,sex,age,current,former|Lung,C34,male,35+,3,2",
    "population": "sex,age,population|male,35+,1000",
    "pvle": "sex,age,pvle|male,35+,60",
    "life_expectancy": "sex,age,years|male,35+,20",
    "healthcare": "sex,age,icd10,service,expenditure"
    "|male,35+,C34,inpatient,1600|male,35+,C34,outpatient,400",
}


def costed(**tables):
    study = read_study(files(**tables))
    return study, full_result(study, None)


def figures(table):
    headings = [column.heading for column in table.columns]
    return {row[0]: dict(zip(headings[1:], row[1:], strict=True)) for row in table.all_rows}


def cells_of(workbook):
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    return [str(cell) for sheet in sheets for row in sheet for cell in row]


def test_costs_are_put_in_proportion():
    """100 deaths × 0.5 × 60 = 3,000 and 2,000 × 0.5 = 1,000, among 1,000 men."""
    _, result = costed(**NATIONAL)
    tables = {name: figures(table) for name, table in result_tables(result).items()}
    assert tables["component"]["All"] == pytest.approx(
        {
            "Cost": 4000,
            "Share of total": 1,
            "Per person": 4,
            "Per smoker": 4000 / 400,
            "Per pack sold": 8,
            "Share of GDP": 0.004,
        }
    )
    assert list(tables["component"]) == ["Health care", "Mortality", "All"]
    values = [row["Value"] for row in tables["proportion"].values()]
    assert values == pytest.approx([5, 50, 20, 60, 1000, 400])
    assert tables["service"]["Inpatient"]["Attributable cost"] == pytest.approx(800)
    shares = [value for row in tables["smoker"].values() for value in row.values()]
    assert shares == pytest.approx([40, 10, 800, 200, 2400, 600])


def test_what_a_study_lacks_is_left_out():
    page = html_report(*costed(relative_risks="cause,icd10,sex,age,ever|Lung,C34,male,35+,3"))
    assert "By disease" in page
    for absent in ("By component", "By service", "Former smokers", "Years lost", "GDP", "None"):
        assert absent not in re.sub(r'src="[^"]+"', "", page)


@pytest.mark.parametrize("name", ["china_healthcare", "china_morbidity", "complete"])
def test_every_breakdown_sums_to_the_total_cost(name):
    result = full_result(read_study(EXAMPLES / name), None)
    tables = result_tables(result)
    for by in ("cause", "sex", "age"):
        parts = sum(row[-1] or 0 for row in tables[by].rows)
        assert parts == pytest.approx(result["totals"]["total_cost"])


def test_both_reports_stand_alone():
    deaths = "sex,age,icd10,deaths|male,50-54,C34,100|male,50-54,V01,7"
    settings = "setting,value|relative_risks,cps2|draws,200"
    study, result = costed(
        **NATIONAL | {"deaths": deaths, "relative_risks": None, "settings": settings}
    )
    page = html_report(study, result)
    cells = cells_of(workbook_report(study, result))
    reason = result["accounts"]["mortality"]["left_out"][0]["label"]
    for text in (
        f"Causeway {VERSION}",
        "Prevention Study II",
        "SAF = x",
        "V01",
        "Held fixed",
        reason,
    ):
        assert text in page
        assert text in " ".join(cells)
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    assert not re.search(r"url\(|@import|<script", page)


def test_users_text_stays_text():
    text = "=<script>$x$&"
    study, result = costed(
        settings=f"setting,value|name,{text}|currency,{text}",
        relative_risks=f"cause,icd10,sex,age,ever|{text},C34,male,35+,3|Heart,I21,male,35+,2",
        deaths="sex,age,icd10,deaths|male,50-54,C34,100|male,50-54,I21,30",
        pvle=NATIONAL["pvle"],
    )
    page = html_report(study, result)
    assert "<script" not in page
    chart = base64.b64decode(re.findall(r'base64,([^"]+)', page)[0])
    assert text in ElementTree.fromstring(chart).itertext()
    workbook = workbook_report(study, result)
    assert text in cells_of(workbook)
    with zipfile.ZipFile(io.BytesIO(workbook)) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_a_chart_is_drawn_once_and_again_when_its_figures_change(monkeypatch):
    drawn = []
    monkeypatch.setattr(charts, "draw_tornado", lambda chart: drawn.append(chart.base) or b"<svg/>")
    cache.clear()
    for pvle in (60, 60, 80):
        results_context(costed(**NATIONAL | {"pvle": f"sex,age,pvle|male,35+,{pvle}"})[1])
    cache.clear()
    assert drawn == pytest.approx([4000, 5000])
