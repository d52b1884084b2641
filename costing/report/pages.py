"""The results as HTML, for the run page or standing alone, and where a report may be written."""

from importlib.resources import files
from pathlib import Path

from django.template.loader import render_to_string

from core.errors import Refusal, quoted
from costing.engine.rows import Record, StudyResult
from costing.engine.study import StudyInputs
from costing.report.charts import age_chart, cause_chart, image_of, tornado_chart
from costing.report.method import (
    analysis_sections,
    derived_tables,
    input_tables,
    method,
    settings_of,
    sources,
)
from costing.report.tables import accounts, result_tables
from costing.report.totals import headlines

_STYLESHEETS = (("core", "causeway.css"), ("costing", "results.css"), ("costing", "report.css"))


def results_context(result: StudyResult) -> Record:
    """What costing/studies/results.html needs."""
    charts = {"cause": cause_chart, "age": age_chart, "tornado": tornado_chart}
    return {
        "result": result,
        "headlines": headlines(result),
        "result_tables": result_tables(result),
        "charts": {name: image_of(chart(result)) for name, chart in charts.items()},
        "accounts": accounts(result),
        "analyses": analysis_sections(result),
    }


def report_styles() -> str:
    styles = (files(app).joinpath("static", app, name) for app, name in _STYLESHEETS)
    return "\n".join(style.read_text(encoding="utf-8") for style in styles)


def html_report(study: StudyInputs, result: StudyResult) -> str:
    """One file, with its styles and charts inside it."""
    # A report is passed around, so it counts a survey's respondents and does not list them.
    inputs = [
        table | {"rows": []} if table["name"] == "survey" else table
        for table in input_tables({"tables": study.tables})
    ]
    context = {
        "styles": report_styles(),
        "method": list(method(study, result)),
        "sources": list(sources(study)),
        "settings": settings_of(study),
        "inputs": inputs,
        "derived": derived_tables(result),
    }
    return render_to_string("costing/report/report.html", results_context(result) | context)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def check_report_path(path: Path, tables: Path | None) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise Refusal(f"{quoted(path.name)} cannot be a report. End its name in .html or .xlsx.")
    path = path.resolve()
    if tables and is_workbook(path) and tables.resolve() in (path, path.parent):
        raise Refusal("The report would replace or join the input tables. Write it elsewhere.")


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise Refusal(f"{path} cannot be written ({error.strerror}). Check the path.") from None
