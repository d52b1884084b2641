from pathlib import Path
from typing import Any, cast

from django.core.management.base import CommandParser

from core.commands import Command as BaseCommand
from core.commands import Result, text_table
from costing.engine.results import breakdown
from costing.engine.rows import StudyResult
from costing.engine.uncertainty import full_result
from costing.inputs.study_files import read_study
from costing.report.pages import check_report_path, html_report, is_workbook, write_file
from costing.report.tables import account_lines, accounts, uncovered_causes
from costing.report.totals import coverage_text, headlines
from costing.report.workbook import workbook_report
from costing.studies.analysis_input import AnalysisFinder
from costing.studies.mortality_input import gather


class Command(BaseCommand):
    help = "Work out the deaths, years of life and costs attributable to smoking in one study."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("study", type=Path, help="a folder of CSV files, or a workbook")
        parser.add_argument(
            "--report", type=Path, metavar="FILE", help="also write a report: .html or .xlsx"
        )

    def run(self, **options: Any) -> Result:
        if path := options["report"]:
            check_report_path(path, options["study"])
        given = read_study(options["study"], find_analysis=AnalysisFinder(None).find)
        inputs, table, basis = gather(actor=None, inputs=given)
        result = full_result(inputs, table, basis=basis)
        if path:
            if is_workbook(path):
                write_file(path, workbook_report(inputs, result))
            else:
                write_file(path, html_report(inputs, result).encode())
            self.tell(f"Wrote {path}.")
        return result

    def as_text(self, result: Result) -> str:
        return _as_text(cast(StudyResult, result))


def _as_text(result: StudyResult) -> str:
    totals = [(h["label"], h["value"], h["unit"], h["interval"]) for h in headlines(result)]
    uncovered = uncovered_causes(result)
    causes = [
        [line.get(key) for key in ("label", "deaths", "attributable_deaths", "ypll", "cost")]
        for line in breakdown(result["rows"], "cause")
    ]
    parts = [
        result["name"],
        coverage_text(result),
        text_table(None, totals),
        *(f"Warning: {warning}" for warning in result["warnings"]),
        text_table(("Cause", "Deaths", "Attributable", "YPLL", "Cost"), causes),
        *(text_table((each["title"], "Amount"), account_lines(each)) for each in accounts(result)),
        text_table([each.heading for each in uncovered.columns], uncovered.texts())
        if uncovered
        else "",
        "\n".join(result["assumptions"]),
    ]
    return "\n\n".join(filter(None, parts))
