from contextlib import suppress
from typing import Any
from uuid import UUID

from django.core.management.base import CommandParser

from core.commands import Command as BaseCommand
from core.commands import Result
from core.errors import Refusal, quoted
from core.models import DEFAULT_SOURCE
from core.sources import find_source
from va_field.erasure.actions import deaths_named, erase_death, records_of
from va_field.models import DiscardedFile


class Command(BaseCommand):
    help = "Erase a death's personal details for ever, because the family withdrew consent."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("id", help="the sender's id, or the uuid in its report's address")
        parser.add_argument("--source", default=DEFAULT_SOURCE)
        parser.add_argument("--confirm", action="store_true", help="without it, nothing is erased")

    def run(self, **options: Any) -> Result:
        source, name = find_source(options["source"]), options["id"]
        death = source.deaths.filter(external_id=name).first()
        with suppress(ValueError):
            death = death or deaths_named(UUID(name)).first()
        if death is None:
            raise Refusal(
                "{source} has no death {id}. Check the id and --source.",
                code="unknown_death",
                source=source,
                id=quoted(name),
            )
        if not options["confirm"]:
            self.tell("Nothing was erased. Add --confirm to erase; it cannot be undone.")
        return {
            "death": f"{death.sex}, {death.age_text}, {death.year or 'year not known'}",
            "records": len(records_of(death)),
            "erased": erase_death(actor=None, death=death) if options["confirm"] else 0,
            "files_left": DiscardedFile.objects.count(),
        }
