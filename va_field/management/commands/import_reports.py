from typing import Any

from django.core.management.base import CommandParser
from tqdm import tqdm

from core import commands
from core.models import DEFAULT_SOURCE
from core.storage.database import bulk_loading
from va_field.intake.files import import_file, is_export
from va_field.intake.placements import no_area_warnings
from va_field.intake.report_tables import import_reports


class Command(commands.ImportCommand):
    help = (
        "Store verbal autopsy reports and open their cases. WHO 2016 and 2022 exports need no "
        "mapping. Other files have the columns id, sex, age, "
        "date_of_death, narrative, [interviewer, area, language, name]."
    )

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--source", default=DEFAULT_SOURCE, metavar="NAME")
        parser.add_argument("--date-order", choices=["dmy", "mdy"])
        parser.add_argument(
            "--any-edit", action="store_true", help="accept edits that look like other deaths"
        )

    def run(self, **options: Any) -> commands.Result:
        if options["columns"] or is_export(options["file"]):
            return self.import_questionnaires(**options)
        done = import_reports(
            file=options["file"],
            source_name=options["source"],
            rename=options["columns"],
            date_order=options["date_order"],
            any_edit=options["any_edit"],
        )
        for note in done.notes:
            self.tell(note)
        outcomes = ("created", "updated", "unchanged", "no_consent")
        return {
            "read": done.table.read,
            **{outcome: done.outcomes[outcome] for outcome in outcomes},
            **self.unplaced(done.no_area),
            **self.rejections(done.table.rejected),
            "notes": done.notes,
        }

    def unplaced(self, deaths: int, refusals: int = 0) -> commands.Result:
        warnings = no_area_warnings(deaths, refusals)
        for warning in warnings:
            self.tell(warning)
        return {"no_area": deaths, "warnings": warnings}

    def import_questionnaires(self, **options: Any) -> commands.Result:
        # With disable=None the bar is drawn only on a terminal.
        with tqdm(unit=" rows", disable=None, leave=False) as bar, bulk_loading():

            def advance(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            intake = import_file(
                actor=None,
                file=options["file"],
                source_name=options["source"],
                rename=options["columns"],
                date_order=options["date_order"],
                any_edit=options["any_edit"],
                progress=advance,
            )
        for note in intake.notes:
            self.tell(note)
        counts = ("read", "created", "updated", "unchanged", "no_consent", "attachments")
        return {
            **{count: getattr(intake, count) for count in counts},
            **self.unplaced(intake.no_area, intake.refusals_with_no_area),
            **self.rejections(intake.rejected),
            "unmatched_areas": sorted(intake.unmatched_areas),
            "unmatched_interviewers": sorted(intake.unmatched_interviewers),
            "notes": intake.notes,
        }
