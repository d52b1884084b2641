from typing import Any

from django.core.management.base import CommandParser

from core.commands import Result
from core.tables.dates import DATE_ORDERS
from mortality.imports.command import SourceCommand
from mortality.imports.surveillance import import_surveillance


class Command(SourceCommand):
    help = "Import periods of surveillance from the columns start and optionally area and end."
    total = "periods"

    def add_options(self, parser: CommandParser) -> None:
        super().add_options(parser)
        parser.add_argument(
            "--replace", action="store_true", help="remove the periods that the file leaves out"
        )
        parser.add_argument("--date-order", choices=DATE_ORDERS, help="for dates like 01/02/2024")

    def run(self, **options: Any) -> Result:
        imported = import_surveillance(
            actor=None,
            file=options["file"],
            source_name=options["source"],
            replace=options["replace"],
            rename=options["columns"],
            date_order=options["date_order"],
        )
        return self.outcome(imported)
