"""The files that a study gives: its results, reports and inputs, and studies to start from."""

import io
import zipfile

from django.http import HttpResponseBase

from core.errors import Conflict
from core.models import DEFAULT_SOURCE, User
from core.roles import Permission
from core.tables.workbook_writer import XLSX
from core.web.downloads import csv_download, file_download
from costing.engine.results import COLUMNS
from costing.engine.rows import StudyResult
from costing.engine.study import StudyInputs
from costing.inputs.example import example_files
from costing.inputs.workbooks import inputs_workbook, template_workbook
from costing.models import Study, StudyRun
from costing.report.pages import html_report
from costing.report.totals import coverage_text
from costing.report.workbook import workbook_report
from mortality.counts.records import latest_year
from mortality.tables.files import with_notes


def results_csv(run: StudyRun) -> HttpResponseBase:
    result = _result_of(run)
    rows = ([row.get(column) for column in COLUMNS] for row in result["rows"])
    notes = list(filter(None, (coverage_text(result), *result["warnings"])))
    return csv_download(_name(run, "csv"), *with_notes(COLUMNS, rows, notes))


def report_html(run: StudyRun) -> HttpResponseBase:
    page = html_report(StudyInputs.from_json(run.inputs), _result_of(run))
    return file_download(_name(run, "html"), page.encode(), "text/html; charset=utf-8")


def report_workbook(run: StudyRun) -> HttpResponseBase:
    book = workbook_report(StudyInputs.from_json(run.inputs), _result_of(run))
    return file_download(_name(run, "xlsx"), book, XLSX)


def study_inputs(study: Study) -> HttpResponseBase:
    book = inputs_workbook(StudyInputs.from_json(study.inputs))
    return file_download(f"study-{study.pk}-inputs.xlsx", book, XLSX)


def template() -> HttpResponseBase:
    return file_download("study-template.xlsx", template_workbook(), XLSX)


def example_zip(actor: User) -> HttpResponseBase:
    """The example study, set to the latest year in which the actor's areas have deaths."""
    year = latest_year(actor, Permission.RUN_STUDIES, DEFAULT_SOURCE)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for file in example_files(year):
            archive.writestr(file.name, file.data)
    return file_download("synthetic-study.zip", content.getvalue(), "application/zip")


def _result_of(run: StudyRun) -> StudyResult:
    if run.result is None:
        raise Conflict("This run has no results. Wait for it to finish, or run the study again.")
    # Older results do not hold the version that worked them out.
    return run.result | {"version": run.version}


def _name(run: StudyRun, suffix: str) -> str:
    return f"study-{run.study_id}-run-{run.pk}.{suffix}"
