from typing import Any

from django.core.management.base import CommandParser

from core.commands import Result
from mortality.imports.command import SourceCommand
from mortality.imports.design import import_design


class Command(SourceCommand):
    help = "Import a sample design from the columns area, weight and optionally stratum."
    total = "clusters"

    def add_options(self, parser: CommandParser) -> None:
        super().add_options(parser)
        parser.add_argument(
            "--replace", action="store_true", help="remove the clusters that the file leaves out"
        )

    def run(self, **options: Any) -> Result:
        imported = import_design(
            actor=None,
            file=options["file"],
            source_name=options["source"],
            replace=options["replace"],
            rename=options["columns"],
        )
        return self.outcome(imported)
