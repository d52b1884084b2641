from collections import Counter
from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.errors import Refusal, quoted
from va_field.intake.placements import no_area_warnings
from va_field.models import Connection
from va_field.odk.pulls.connections import problems_of
from va_field.odk.pulls.pull import pull


class Command(commands.Command):
    help = "Pull new, edited and deleted submissions from ODK Central and KoboToolbox now."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("name", nargs="?", help="a connection; otherwise all but the paused")

    def run(self, **options: Any) -> commands.Result:
        name = options["name"]
        chosen = Connection.objects.filter(**{"name": name} if name else {"paused": False})
        if name and not chosen:
            raise Refusal(
                "There is no connection named {name}. Add one with add_connection.",
                code="unknown_connection",
                name=quoted(name),
            )
        if not chosen:
            raise Refusal(
                "There is no connection to pull. Add one with add_connection.", code="no_connection"
            )
        totals: Counter[str] = Counter()
        errors = []
        for connection in chosen:
            try:
                totals.update(pull(connection, compare=True))
            except Refusal as refusal:
                errors.append(f"{connection}: {refusal.message}")
        problems = problems_of(None).filter(connection__in=chosen)
        for entry in problems[:50]:
            self.tell(f"{entry.connection}, submission {entry.remote_id}: {entry.problem}")
        warnings = no_area_warnings(totals["no_area"])
        for warning in warnings:
            self.tell(warning)
        if errors:
            raise Refusal("{reasons}", code="pulls_failed", reasons="\n".join(errors))
        return {**totals, "to_check": problems.count(), "warnings": warnings}
