from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.sources import find_source
from mortality.counts.surveillance import periods_visible_to

COLUMNS = ("id", "source", "area", "start", "end")


class Command(commands.Command):
    help = "List the recorded periods of surveillance."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--source", help="only this source's")

    def run(self, **options: Any) -> commands.Result:
        periods = periods_visible_to(None)
        if options["source"]:
            periods = periods.filter(source=find_source(options["source"]))
        rows = periods.values_list("id", "source__name", "area__code", "start", "end")
        return {"rows": [dict(zip(COLUMNS, row, strict=True)) for row in rows]}

    def as_text(self, result: commands.Result) -> str:
        return commands.text_table(COLUMNS, [list(row.values()) for row in result["rows"]])
