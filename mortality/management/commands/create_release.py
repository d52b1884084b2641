from typing import Any

from django.core.management.base import CommandParser

from core import commands
from mortality.releases.publication import overlap_warning
from mortality.releases.snapshots import create_release
from mortality.tabulation.settings import TableSettings, add_table_options


class Command(commands.Command):
    help = "Freeze a mortality table with its inputs and method, so that it can be cited."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="the title in its citation")
        add_table_options(parser)

    def run(self, **options: Any) -> commands.Result:
        release = create_release(
            actor=None, name=options["name"], settings=TableSettings.from_query(options)
        )
        return {
            "id": release.pk,
            "citation": release.citation,
            "checksum": release.checksum,
            "warning": overlap_warning(release),
        }
