from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.errors import Refusal
from mortality.releases.archive import find_release
from mortality.releases.publication import exposure_warning
from mortality.releases.snapshots import verdict_text, verify


class Command(commands.Command):
    help = "Check a release's checksum, and work its table out again from its frozen inputs."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("release", help="the release's id")

    def run(self, **options: Any) -> commands.Result:
        release = find_release(None, options["release"])
        verdict = verify(release)
        if not all(verdict.values()):
            raise Refusal(verdict_text(verdict), code="release_not_verified")
        if warning := exposure_warning(release):
            self.tell(f"Warning: {warning}")
        return verdict
