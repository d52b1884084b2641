from typing import Any

from django.core.management.base import CommandParser

from core.commands import ImportCommand, Result
from mortality.cause_lists.uploads import import_cause_list


class Command(ImportCommand):
    help = "Import a cause list of your own, with the columns cause and icd10."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--name", required=True, help="what --causes will call it")
        parser.add_argument("--title", default="", help="what pages will call it")
        parser.add_argument("--citation", default="", help="where it comes from")
        parser.add_argument("--replace", action="store_true", help="replace the list of this name")

    def run(self, **options: Any) -> Result:
        given = {key: options[key] for key in ("file", "name", "title", "citation", "replace")}
        saved = import_cause_list(actor=None, rename=options["columns"], **given)
        causes = {entry.cause for entry in saved.entries}
        return {"name": saved.name, "read": len(saved.entries), "causes": len(causes)}
