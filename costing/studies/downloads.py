import io
import zipfile

from django.db.models import Max
from django.http import FileResponse, StreamingHttpResponse

from core.access import in_scope
from core.errors import Conflict
from core.models import DEFAULT_SOURCE, User
from core.roles import Permission
from core.tables.workbook_writer import XLSX
from core.web.downloads import csv_download
from costing.engine.results import COLUMNS
from costing.engine.study import Record, StudyInputs
from costing.inputs.example import example_files
from costing.inputs.workbooks import inputs_workbook, template_workbook
from costing.models import Study, StudyRun
from costing.report import coverage_text, html_report, workbook_report
from mortality.tables.files import with_notes
from va_field.models import Death, is_counted


def results_csv(run: StudyRun) -> StreamingHttpResponse:
    result = _result_of(run)
    rows = ([row.get(column) for column in COLUMNS] for row in result["rows"])
    notes = list(filter(None, (coverage_text(result), *result["warnings"])))
    return csv_download(_name(run, "csv"), *with_notes(COLUMNS, rows, notes))


def report_html(run: StudyRun) -> FileResponse:
    page = html_report(StudyInputs.from_json(run.inputs), _result_of(run))
    return attachment(page.encode(), _name(run, "html"), "text/html; charset=utf-8")


def report_workbook(run: StudyRun) -> FileResponse:
    book = workbook_report(StudyInputs.from_json(run.inputs), _result_of(run))
    return attachment(book, _name(run, "xlsx"), XLSX)


def study_inputs(study: Study) -> FileResponse:
    book = inputs_workbook(StudyInputs.from_json(study.inputs))
    return attachment(book, f"study-{study.pk}-inputs.xlsx", XLSX)


def template() -> FileResponse:
    return attachment(template_workbook(), "study-template.xlsx", XLSX)


def example_zip(actor: User) -> FileResponse:
    """The example study, set to the latest year in which the actor's areas have deaths."""
    deaths = Death.objects.filter(
        in_scope(actor, Permission.RUN_STUDIES), is_counted(), source__name=DEFAULT_SOURCE
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for file in example_files(deaths.aggregate(latest=Max("year"))["latest"]):
            archive.writestr(file.name, file.data)
    content.seek(0)
    return FileResponse(content, as_attachment=True, filename="synthetic-study.zip")


def _result_of(run: StudyRun) -> Record:
    if run.result is None:
        raise Conflict("This run has no results. Wait for it to finish, or run the study again.")
    # Older results do not hold the version that worked them out.
    return run.result | {"version": run.version}


def _name(run: StudyRun, suffix: str) -> str:
    return f"study-{run.study_id}-run-{run.pk}.{suffix}"


def attachment(content: bytes, filename: str, content_type: str) -> FileResponse:
    return FileResponse(
        io.BytesIO(content), as_attachment=True, filename=filename, content_type=content_type
    )
