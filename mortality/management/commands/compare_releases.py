from typing import Any

from django.core.management.base import CommandParser

from core import commands
from mortality.releases.archive import find_release, table_of
from mortality.releases.comparison import compare
from mortality.releases.presentation import Difference, differences


class Command(commands.Command):
    help = "Show the settings, totals and rows that differ between two releases."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("before", help="a release's id")
        parser.add_argument("after", help="another release's id")

    def run(self, **options: Any) -> commands.Result:
        before, after = (find_release(None, options[name]) for name in ("before", "after"))
        self.comparison = compare(table_of(before), table_of(after))
        return self.comparison

    def as_text(self, result: commands.Result) -> str:
        found = list(differences(self.comparison))
        return commands.text_table(Difference._fields, found) if found else "Nothing differs."
