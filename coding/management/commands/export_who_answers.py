from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from coding.algorithms.answers import LAYOUTS, OPENVA, QUESTIONNAIRES, export_answers
from core import commands
from core.errors import Refusal
from core.models import DEFAULT_SOURCE
from core.sources import find_source


class Command(commands.Command):
    help = "Write WHO-form answers for openVA or SmartVA-Analyze, with identifying fields blank."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the CSV file to write")
        parser.add_argument("--source", default=DEFAULT_SOURCE, help="the set of deaths")
        parser.add_argument("--questionnaire", choices=list(QUESTIONNAIRES), required=True)
        parser.add_argument("--layout", choices=list(LAYOUTS), default=OPENVA)

    def run(self, **options: Any) -> commands.Result:
        path = options["file"]
        export = export_answers(
            actor=None,
            source=find_source(options["source"]),
            questionnaire=options["questionnaire"],
            layout=options["layout"],
        )
        try:
            with path.open("w", encoding="utf-8", newline="") as file:
                file.writelines(export.lines)
        except OSError as error:
            raise Refusal(
                "Cannot write {path}: {reason}. Choose another path.",
                code="cannot_write_answers",
                path=path,
                reason=error.strerror,
            ) from error
        return {"file": str(path), "deaths": export.deaths}
