from typing import Any

from django.core.management.base import CommandParser

from core import commands
from mortality.releases.archive import find_release
from mortality.releases.publication import withdraw


class Command(commands.Command):
    help = "Close a release's public page and downloads. The release itself is kept."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("release", help="the release's id")

    def run(self, **options: Any) -> commands.Result:
        release = find_release(None, options["release"])
        withdraw(actor=None, release=release)
        return {"withdrawn": release.pk}
