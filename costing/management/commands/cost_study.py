from pathlib import Path
from typing import Any, cast

from django.core.management.base import CommandParser

from core.commands import Command as BaseCommand
from core.commands import Result, text_table
from costing import report
from costing.engine.results import breakdown
from costing.engine.rows import StudyResult
from costing.engine.study import StudyInputs
from costing.engine.uncertainty import full_result
from costing.inputs.study_files import read_study
from costing.report.pages import check_report_path, is_workbook, write_file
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
            _write_report(path, inputs, result)
            self.tell(f"Wrote {path}.")
        return result

    def as_text(self, result: Result) -> str:
        return _as_text(cast(StudyResult, result))


def _as_text(result: StudyResult) -> str:
    totals = [(h["label"], h["value"], h["unit"], h["interval"]) for h in report.headlines(result)]
    uncovered = report.uncovered_causes(result)
    causes = [
        [line.get(key) for key in ("label", "deaths", "attributable_deaths", "ypll", "cost")]
        for line in breakdown(result["rows"], "cause")
    ]
    parts = [
        result["name"],
        report.coverage_text(result),
        text_table(None, totals),
        *(f"Warning: {warning}" for warning in result["warnings"]),
        text_table(("Cause", "Deaths", "Attributable", "YPLL", "Cost"), causes),
        *map(_account, report.accounts(result)),
        text_table([each.heading for each in uncovered.columns], uncovered.texts())
        if uncovered
        else "",
        "\n".join(result["assumptions"]),
    ]
    return "\n\n".join(filter(None, parts))


def _account(account: dict[str, Any]) -> str:
    return text_table((account["title"], "Amount"), report.account_lines(account))


def _write_report(path: Path, inputs: StudyInputs, result: StudyResult) -> None:
    if is_workbook(path):
        content = report.workbook_report(inputs, result)
    else:
        content = report.html_report(inputs, result).encode()
    write_file(path, content)
