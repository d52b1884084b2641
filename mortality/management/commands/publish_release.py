from typing import Any

from django.core.management.base import CommandParser

from core import commands
from mortality.releases.archive import find_release
from mortality.releases.publication import overlap_warning, publish, table_to_publish
from mortality.releases.suppression import DEFAULT_THRESHOLD
from mortality.tables.formats import as_text


class Command(commands.Command):
    help = "Open a release to people who are not signed in, with its small counts suppressed."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("release", help="the release's id")
        parser.add_argument(
            "--threshold",
            type=int,
            default=DEFAULT_THRESHOLD,
            help=f"suppress counts under this; {DEFAULT_THRESHOLD} by default",
        )
        parser.add_argument(
            "--check",
            action="store_true",
            help="publish nothing: show any warning, and the table that the public would see",
        )

    def run(self, **options: Any) -> commands.Result:
        release, threshold = find_release(None, options["release"]), options["threshold"]
        if warning := overlap_warning(release):
            self.tell(f"Warning: {warning}")
        if options["check"]:
            self.table = table_to_publish(release, threshold)
            return {"threshold": threshold, "warning": warning, "table": self.table.as_json()}
        publish(actor=None, release=release, threshold=threshold)
        return {"path": release.public_path, "threshold": threshold, "warning": warning}

    def as_text(self, result: commands.Result) -> str:
        if "table" not in result:
            return super().as_text(result)
        return "\n".join([*as_text(self.table), "", "Nothing was published."])
