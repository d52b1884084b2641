import sys
from typing import Any

from config.server.health import OK, check_health
from core import commands


class Command(commands.Command):
    help = "Check the database, broker, workers and media from this machine. Exits 1 on a fault."

    def handle(self, *args: Any, **options: Any) -> None:
        # The database is not prepared first: its being down is a finding, not a refusal.
        report = check_health()
        self.emit(report, options["format"])
        if report["status"] != OK:
            sys.exit(1)

    def as_text(self, result: commands.Result) -> str:
        return commands.text_table(None, result["checks"].items())
