from typing import Any

from django.core.management.base import CommandParser

from coding.deciding import ADJUDICATED, AGREED, AGREEMENT_RULES, RECONCILED
from coding.imports.codings import import_codings
from coding.imports.rows import OPEN
from core.commands import ImportCommand, Result
from core.errors import listed
from core.models import DEFAULT_SOURCE
from core.tables import cells


class Command(ImportCommand):
    help = "Replay physicians' codes from a file through the rule that decides a case."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--source", default=DEFAULT_SOURCE, help="the set of deaths")
        parser.add_argument("--year", help="the year of death, for rows that give none")
        parser.add_argument(
            "--agreement", choices=list(AGREEMENT_RULES), help="by default, the programme's rule"
        )

    def run(self, **options: Any) -> Result:
        imported = import_codings(
            actor=None,
            file=options["file"],
            source_name=options["source"],
            year=cells.year(str(options["year"])) if options["year"] else None,
            rule=options["agreement"],
            rename=options["columns"],
        )
        for note in imported.table.notes:
            self.tell(note)
        self.warn(
            imported.unused_codes,
            "Codes for a stage that the case did not reach were left out. If there are many, "
            "check --agreement.",
        )
        self.warn(
            imported.asterisk_causes,
            "The final cause is an asterisk code, which names a manifestation and no underlying "
            "cause. It was kept.",
        )
        self.warn(
            imported.injury_or_contact_causes,
            "The final cause is an S, T or Z code, which is no underlying cause. It was kept.",
        )
        self.warn(
            imported.impossible_codes,
            "A code is impossible for the sex or age. It was kept; check the code, sex and age.",
        )
        return {
            "read": imported.table.read,
            **{name: imported.outcomes[name] for name in (AGREED, RECONCILED, ADJUDICATED, OPEN)},
            **self.rejections(imported.table.rejected),
            "created": imported.created,
            "updated": imported.updated,
        }

    def warn(self, rows: list[int], warning: str) -> None:
        if rows:
            self.tell(f"Row{'s' if len(rows) > 1 else ''} {listed(rows)}: {warning}")
