from argparse import ArgumentTypeError
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands import Command as BaseCommand
from core.commands import Result, text_table
from core.errors import Refusal, quoted
from core.tables import NamedBytes
from costing.analyses.actions import saved_analysis
from costing.analyses.downloads import Report
from costing.analyses.forms import all_described
from costing.analyses.own_deaths import needs_own_deaths, take_own_deaths, with_origin
from costing.analyses.steps import compute
from costing.inputs.reader import read_inputs
from costing.inputs.writer import csv_files
from costing.methods import find_method
from costing.methods.method import Method
from costing.methods.outcomes import outcome_from_json, outcome_json, tables_of
from costing.report.pages import check_report_path, is_workbook, write_file
from costing.result_tables import Table

Files = Path | list[NamedBytes]


class Command(BaseCommand):
    help = "Run a method beside a study, such as local relative risks. Alone, list the methods."

    def add_options(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("method", nargs="?", help="the method's name")
        add("tables", nargs="?", type=Path, help="a folder of CSV files, or a workbook")
        add("--example", type=Path, metavar="FOLDER", help="write the method's example, and stop")
        add(
            "--set",
            type=_setting,
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help="a setting, in place of the files' own",
        )
        add("--report", type=Path, metavar="FILE", help="also write a report: .html or .xlsx")
        add("--save", metavar="TITLE", help="keep the analysis, for the portal and for studies")

    def run(self, **options: Any) -> Result:
        tables, path, title = options["tables"], options["report"], options["save"]
        settings, running = dict(options["set"]), tables or path or title or options["set"]
        if not options["method"]:
            if running or options["example"]:
                raise Refusal("Name a method first. `causeway analyse` lists them.")
            return {"methods": all_described()}
        method = find_method(options["method"])
        if options["example"]:
            if running:
                raise Refusal("--example only writes files. Run them with a second command.")
            return _write_example(method, options["example"])
        if path:
            check_report_path(path, tables)
        if title is None:
            analysis, report = None, _unsaved(method, tables or [], settings)
        else:
            analysis = saved_analysis(method, tables or [], settings, title)
            report = Report.of(analysis)
            self.tell(f"Saved as analysis {analysis.pk}.")
        if path:
            write_file(path, report.workbook() if is_workbook(path) else report.html())
            self.tell(f"Wrote {path}.")
        return {"name": report.name, "id": analysis and analysis.pk, **outcome_json(report.outcome)}

    def as_text(self, result: Result) -> str:
        if "methods" in result:
            return text_table(None, [(each["name"], each["title"]) for each in result["methods"]])
        if "written" in result:
            return "\n".join(f"Wrote {path}." for path in result["written"])
        outcome = outcome_from_json(dict(result))
        parts = [
            result["name"],
            *(f"Warning: {warning}" for warning in outcome.warnings),
            *(_as_text(table) for table in tables_of(outcome) if table),
            "\n".join(outcome.assumptions),
        ]
        return "\n\n".join(filter(None, parts))


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"write {quoted(text)} as name=value, such as seed=7")
    return name.strip(), value


def _write_example(method: Method, folder: Path) -> Result:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        taken = any(folder.iterdir())
    except OSError as error:
        raise Refusal(f"{folder} cannot be made ({error.strerror}). Check the path.") from None
    if taken:
        raise Refusal(f"{folder} already holds files. Name a new or empty folder.")
    files = csv_files(method, method.example())
    for file in files:
        write_file(folder / file.name, file.data)
    return {"written": [str(folder / file.name) for file in files]}


def _unsaved(method: Method, files: Files, settings: dict[str, str]) -> Report:
    inputs = read_inputs(method, files, settings=settings)
    taken = None
    if needs_own_deaths(method.name, inputs):
        inputs = with_origin(inputs, None)
        taken = take_own_deaths(actor=None, inputs=inputs, areas=None)
    return Report(method.title, method, inputs, compute(method.name, inputs, taken))


def _as_text(table: Table) -> str:
    lines = [[(column.heading, column.kind != "text") for column in table.columns], *table.shown()]
    widths = [max(len(text) for text, _ in column) for column in zip(*lines, strict=True)]
    padded = [
        [
            text.rjust(width) if number else text
            for (text, number), width in zip(line, widths, strict=True)
        ]
        for line in lines
    ]
    return "\n".join(filter(None, [table.title, text_table(None, padded), table.note]))
