from typing import Any

from django.core.management.base import CommandParser

from coding.algorithms.imports import import_algorithm_causes, parse_pairs
from core.commands import ImportCommand, Result
from core.models import DEFAULT_SOURCE
from core.sources import find_source


class Command(ImportCommand):
    help = "Import the causes that algorithms gave, to compare with the physicians'."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--source", default=DEFAULT_SOURCE, help="the set of deaths")
        parser.add_argument(
            "--algorithms", required=True, metavar="NAME=COLUMN,…", help="such as InterVA-5=cause1"
        )
        parser.add_argument(
            "--recode", default="", metavar="WRITTEN=MEANT,…", help="causes to read as others"
        )

    def run(self, **options: Any) -> Result:
        imported = import_algorithm_causes(
            actor=None,
            file=options["file"],
            source=find_source(options["source"]),
            algorithms=parse_pairs(options["algorithms"]),
            recode=parse_pairs(options["recode"]),
            rename=options["columns"],
        )
        for note in imported.table.notes:
            self.tell(note)
        return {**imported.counts, **self.rejections(imported.table.rejected)}
