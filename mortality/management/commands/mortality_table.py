from typing import Any

from django.core.management.base import CommandParser

from core import commands
from mortality.releases.suppression import DEFAULT_THRESHOLD, public_table
from mortality.tables.formats import as_csv, as_text
from mortality.tables.inputs import gather, mortality_table
from mortality.tabulation.settings import TableSettings, add_table_options


class Command(commands.Command):
    help = "Print deaths, cause fractions and rates, with their confidence intervals."
    formats = ("text", "json", "csv")

    def add_options(self, parser: CommandParser) -> None:
        add_table_options(parser)
        parser.add_argument(
            "--public",
            nargs="?",
            type=int,
            const=DEFAULT_THRESHOLD,
            metavar="N",
            help=f"Suppress counts under N ({DEFAULT_THRESHOLD} by default), as publishing does.",
        )

    def run(self, **options: Any) -> commands.Result:
        settings = TableSettings.from_query(options)
        if options["public"] is None:
            self.table = mortality_table(actor=None, settings=settings)
        else:
            from mortality.tabulation.tabulate import tabulate

            inputs = gather(actor=None, settings=settings)
            self.table = public_table(tabulate(inputs, settings), inputs, options["public"])
        return self.table.as_json()

    def as_text(self, result: commands.Result) -> str:
        return "\n".join(as_text(self.table))

    def render(self, result: commands.Result, output_format: str) -> str:
        if output_format != "csv":
            return super().render(result, output_format)
        for note in self.table.notes + self.table.methods:
            self.tell(note)
        return "".join(as_csv(self.table))
