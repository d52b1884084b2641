from typing import Any

from core import commands
from mortality.releases.archive import releases_visible_to

COLUMNS = ("id", "name", "created_at", "is_public")


class Command(commands.Command):
    help = "List the releases, the newest first."

    def run(self, **options: Any) -> commands.Result:
        return {"releases": list(releases_visible_to(None).values(*COLUMNS, "checksum"))}

    def as_text(self, result: commands.Result) -> str:
        rows = [
            (each["id"], each["name"], each["created_at"].date(), "yes" * each["is_public"])
            for each in result["releases"]
        ]
        return commands.text_table(("id", "name", "made", "public"), rows)
