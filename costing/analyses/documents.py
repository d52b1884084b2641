"""An analysis's report: one HTML file, or a workbook with unrounded figures."""

from dataclasses import dataclass, replace
from typing import Self

from django.http import FileResponse, Http404, StreamingHttpResponse
from django.template.loader import render_to_string

from core.errors import Conflict
from core.tables.workbook_writer import XLSX, Heading, Worksheet, workbook_bytes
from core.version import VERSION
from core.web.downloads import csv_download
from costing.methods import MODULES, find_method
from costing.methods.files import input_sheets, settings_of, template_workbook
from costing.methods.method import Inputs, Method, Outcome
from costing.methods.outcomes import inputs_from_json, outcome_context, outcome_from_json, tables_of
from costing.models import Analysis
from costing.report.pages import report_styles
from costing.report.workbook import sheet_of
from costing.studies.downloads import attachment

MAX_SHEET_NAME = 31


@dataclass(frozen=True)
class Report:
    """It is passed around, so it counts the rows of its inputs and does not list them."""

    name: str
    method: Method
    inputs: Inputs
    outcome: Outcome
    version: str = VERSION

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        if analysis.outcome is None:
            raise Conflict("This analysis has no results. Wait for it to finish, or start another.")
        inputs, outcome = inputs_from_json(analysis.inputs), outcome_from_json(analysis.outcome)
        return cls(analysis.name, find_method(analysis.method), inputs, outcome, analysis.version)

    def html(self) -> bytes:
        context = {
            "report": self,
            "styles": report_styles(),
            "shown": outcome_context(self.outcome),
            "given": what_was_given(self.method, self.inputs),
        }
        return render_to_string("costing/analyses/report.html", context).encode()

    def workbook(self) -> bytes:
        about = [
            ("Made with", f"Causeway {self.version}"),
            ("Method", self.method.title),
            ("Source", self.method.citation),
            *(("Warning", text) for text in self.outcome.warnings),
            *(("Assumption", text) for text in self.outcome.assumptions),
            *what_was_given(self.method, self.inputs),
        ]
        headings = [Heading("Subject", width=26), Heading("Detail", width=120, wrap=True)]
        sheets = (
            replace(sheet_of(table), name=output.name[:MAX_SHEET_NAME])
            for output, table in zip(self.outcome.outputs, tables_of(self.outcome), strict=True)
        )
        return workbook_bytes([Worksheet("About", headings, about, self.name), *sheets])


def what_was_given(method: Method, inputs: Inputs) -> list[tuple[str, str]]:
    return [
        *((name, text) for name, text in settings_of(method, inputs) if text),
        *((f"Rows of {name}", f"{len(rows):,}") for name, rows in sorted(inputs.tables.items())),
    ]


def method_or_404(name: str) -> Method:
    if name not in MODULES:
        raise Http404
    return find_method(name)


def template(method: Method) -> FileResponse:
    return attachment(template_workbook(method), f"{method.name}-template.xlsx", XLSX)


def inputs(analysis: Analysis) -> FileResponse:
    sheets = input_sheets(find_method(analysis.method), inputs_from_json(analysis.inputs))
    return attachment(workbook_bytes(sheets), f"analysis-{analysis.pk}-inputs.xlsx", XLSX)


def report_html(analysis: Analysis) -> FileResponse:
    name = f"analysis-{analysis.pk}.html"
    return attachment(Report.of(analysis).html(), name, "text/html; charset=utf-8")


def report_workbook(analysis: Analysis) -> FileResponse:
    return attachment(Report.of(analysis).workbook(), f"analysis-{analysis.pk}.xlsx", XLSX)


def table_csv(analysis: Analysis, name: str) -> StreamingHttpResponse:
    outputs = {output.name: output for output in Report.of(analysis).outcome.outputs}
    if not (output := outputs.get(name)):
        raise Http404
    columns = list(output.columns)
    rows = ([row.get(column) for column in columns] for row in output.rows)
    return csv_download(f"analysis-{analysis.pk}-{name}.csv", columns, rows)
