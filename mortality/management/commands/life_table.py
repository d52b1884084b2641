from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.tables.writer import csv_lines
from mortality.life_tables.inputs import life_table
from mortality.life_tables.life_table import AGAINST, LIFE_TABLE, PARTS, WHO
from mortality.tabulation.settings import TableSettings, add_table_options


class Command(commands.Command):
    help = "Print an abridged life table, or the years of life lost to each cause."
    formats = ("text", "json", "csv")

    def add_options(self, parser: CommandParser) -> None:
        add_table_options(parser)
        parser.add_argument("--show", choices=PARTS, default=LIFE_TABLE, help="JSON holds both")
        parser.add_argument(
            "--against",
            choices=list(AGAINST),
            default=WHO,
            help="count years lost against WHO's standard life expectancy, or the table's own",
        )

    def run(self, **options: Any) -> commands.Result:
        self.part = options["show"]
        self.table = life_table(
            actor=None, settings=TableSettings.from_query(options), against=options["against"]
        )
        if self.part == LIFE_TABLE:
            self.table.require_rows()
        return self.table.as_json()

    def render(self, result: commands.Result, output_format: str) -> str:
        if output_format == "json":
            return super().render(result, output_format)
        for remark in (*self.table.problems, *self.table.notes, *self.table.methods):
            self.tell(remark)
        grid = self.table.grid(self.part)
        return "".join(csv_lines(*grid)) if output_format == "csv" else commands.text_table(*grid)
