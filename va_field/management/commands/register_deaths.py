from typing import Any

from django.core.management.base import CommandParser

from core import commands
from va_field.supervision.registration import import_death_list


class Command(commands.ImportCommand):
    help = (
        "Register deaths that are yet to be interviewed. Columns: id, name, area, "
        "[sex, age, date_of_death, address, interviewer]."
    )

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--date-order", choices=["dmy", "mdy"])

    def run(self, **options: Any) -> commands.Result:
        done = import_death_list(
            actor=None,
            file=options["file"],
            rename=options["columns"],
            date_order=options["date_order"],
        )
        for note in done.table.notes:
            self.tell(note)
        return {
            **{key: getattr(done, key) for key in ("read", "created", "updated", "unchanged")},
            **self.rejections(done.table.rejected),
            "notes": done.table.notes,
        }
