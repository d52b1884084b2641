"""The files that an analysis gives: its reports, tables and inputs, and a method's template."""

from dataclasses import dataclass, replace
from typing import Self

from django.http import Http404, HttpResponseBase
from django.template.loader import render_to_string

from core.errors import Conflict
from core.tables.workbook_writer import XLSX, Heading, Worksheet, workbook_bytes
from core.version import VERSION
from core.web.downloads import csv_download, file_download
from costing.inputs.declarations import Inputs
from costing.inputs.writer import input_sheets, settings_of
from costing.methods import MODULES, find_method
from costing.methods.method import Method, Outcome
from costing.methods.outcomes import outcome_context, outcome_from_json, tables_of
from costing.models import Analysis
from costing.report.pages import report_styles
from costing.report.workbook import MAX_SHEET_NAME, sheet_of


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
        inputs, outcome = Inputs(**analysis.inputs), outcome_from_json(analysis.outcome)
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
        *((name, text) for name, text in settings_of(method, inputs).items() if text),
        *((f"Rows of {name}", f"{len(rows):,}") for name, rows in sorted(inputs.tables.items())),
    ]


def method_or_404(name: str) -> Method:
    if name not in MODULES:
        raise Http404
    return find_method(name)


def template(method: Method) -> HttpResponseBase:
    return file_download(f"{method.name}-template.xlsx", method.template(), XLSX)


def inputs(analysis: Analysis) -> HttpResponseBase:
    sheets = input_sheets(find_method(analysis.method), Inputs(**analysis.inputs))
    return file_download(f"analysis-{analysis.pk}-inputs.xlsx", workbook_bytes(sheets), XLSX)


def report_html(analysis: Analysis) -> HttpResponseBase:
    name = f"analysis-{analysis.pk}.html"
    return file_download(name, Report.of(analysis).html(), "text/html; charset=utf-8")


def report_workbook(analysis: Analysis) -> HttpResponseBase:
    return file_download(f"analysis-{analysis.pk}.xlsx", Report.of(analysis).workbook(), XLSX)


def table_csv(analysis: Analysis, name: str) -> HttpResponseBase:
    outputs = {output.name: output for output in Report.of(analysis).outcome.outputs}
    if not (output := outputs.get(name)):
        raise Http404
    columns = list(output.columns)
    rows = ([row.get(column) for column in columns] for row in output.rows)
    return csv_download(f"analysis-{analysis.pk}-{name}.csv", columns, rows)
