from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands import Command as BaseCommand
from core.commands import Result, text_table
from core.errors import Refusal
from core.tables import read_table
from costing.analyses.actions import saved_analysis
from costing.analyses.downloads import Report
from costing.analyses.own_deaths import deaths_with_habits
from costing.engine.problems import StudyRefusal
from costing.engine.rows import Record
from costing.inputs.declarations import Input, Inputs
from costing.inputs.reader import read_inputs
from costing.inputs.writer import csv_files
from costing.methods.risks import METHOD
from costing.methods.risks.inputs import ADULTS, CONTROLS, DEATHS

MAX_ROWS_SHOWN = 10


class Command(BaseCommand):
    help = "Estimate smokers' relative risk of dying of a cause, by sex, from local deaths."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file",
            type=Path,
            nargs="?",
            help="one death a row: sex, age, icd10, smoking. Without it, the programme's own",
        )
        parser.add_argument("--cause", required=True, metavar="RANGES", help="such as C33-C34")
        parser.add_argument(
            "--reference", metavar="RANGES", help="causes that smoking does not affect"
        )
        parser.add_argument(
            "--controls", type=Path, metavar="FILE", help="living people, in place of --reference"
        )
        parser.add_argument("--ages", metavar="BAND", help=f"by default {ADULTS}")
        parser.add_argument("--source", metavar="NAME", help="of the programme's own deaths")
        parser.add_argument("--save", metavar="NAME", help="keep the result for studies to use")

    def run(self, **options: Any) -> Result:
        if options["file"] and options["source"]:
            raise Refusal("Give either a file of deaths or --source, not both.")
        inputs = _settled(options)
        rejected: list[Record] = []
        for table, path in ((DEATHS, options["file"]), (CONTROLS, options["controls"])):
            if path:
                rejected += self._read(inputs, table, path)
        tables = inputs.tables
        if not options["file"]:
            own = deaths_with_habits(actor=None, source=inputs.settings["source"])
            tables = tables | {DEATHS.name: own}
        # Run first even if it is to be saved, so that a refusal leaves no failed analysis behind.
        outcome, saved = METHOD.run(replace(inputs, tables=tables)), None
        if options["save"] is not None:
            saved = saved_analysis(METHOD, csv_files(METHOD, inputs), {}, options["save"])
            outcome = Report.of(saved).outcome
            self.tell(f"Saved as analysis {saved.pk}.")
        return {
            "id": saved and saved.pk,
            "rows": outcome.rows("risks"),
            "fits": outcome.rows("fits"),
            "account": outcome.rows("account"),
            "warnings": [*inputs.notes, *outcome.warnings],
            "assumptions": outcome.assumptions,
            "rejected": len(rejected),
            "rejected_rows": rejected,
        }

    def _read(self, inputs: Inputs, declared: Input, path: Path) -> list[Record]:
        """Add the file's good rows to the inputs, and give the others."""
        table = read_table(path, declared.columns)
        inputs.tables[declared.name] = [row.as_dict() for row in table.rows]
        inputs.notes.extend(table.notes)
        for row in table.rejected[:MAX_ROWS_SHOWN]:
            self.tell(row)
        if (more := len(table.rejected) - MAX_ROWS_SHOWN) > 0:
            self.tell(f"{table.name}: {more:,} more faults. --format json lists them all.")
        if table.rejected:
            count = len(table.rejected)
            inputs.notes.append(f"Rows of {table.name} rejected, and not used: {count:,}.")
        return [vars(row) for row in table.rejected]

    def as_text(self, result: Result) -> str:
        risks = [
            [row["sex"], kind, row[kind], row[f"{kind}_lower"], row[f"{kind}_upper"]]
            for row in result["rows"]
            for kind in ("ever", "current", "former")
            if kind == "ever" or row[kind] is not None
        ]
        account = [[row["table"], row["group"], row["people"]] for row in result["account"]]
        parts = [
            text_table(("Sex", "Smokers", "Relative risk", "Lower 95%", "Upper 95%"), risks),
            *(f"Warning: {warning}" for warning in result["warnings"]),
            text_table(None, account),
            "\n".join(result["assumptions"]),
        ]
        return "\n\n".join(parts)


def _settled(options: dict[str, Any]) -> Inputs:
    """Each setting is an option here, so a fault is put down to the option."""
    typed = {setting.name: options[setting.name] or "" for setting in METHOD.settings}
    try:
        return read_inputs(METHOD, [], settings=typed)
    except StudyRefusal as refusal:
        faults = (f"--{fault.column}: {fault.message}" for fault in refusal.located)
        raise Refusal("\n".join(faults)) from None
