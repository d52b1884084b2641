from collections.abc import Callable
from typing import Any

from django.core.management.base import CommandParser

from core.commands import ImportCommand, Result
from core.tables import cells
from mortality.imports.selection import Selection, parse_where
from mortality.imports.sources import Imported


class SourceCommand(ImportCommand):
    """`total` is the key under which the sum of the accepted rows is printed."""

    total: str

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--source", required=True, help="the set of deaths this belongs to")

    def outcome(self, imported: Imported) -> Result:
        rejections = self.rejections(imported.rejected)
        for note in imported.notes:
            self.tell(note)
        return {
            "read": imported.read,
            self.total: imported.total,
            **{f"cells_{name}": count for name, count in vars(imported.changes).items()},
            **rejections,
            "notes": imported.notes,
        }


class StatisticsCommand(SourceCommand):
    importer: Callable[..., Imported]

    def add_options(self, parser: CommandParser) -> None:
        super().add_options(parser)
        parser.add_argument("--country", default="", help="its name or code, if there are several")
        parser.add_argument("--year", help="take only this year")
        parser.add_argument(
            "--where",
            action="append",
            default=[],
            metavar="COLUMN=VALUE",
            help="take only these rows; may be repeated",
        )

    def arguments(self, options: dict[str, Any]) -> dict[str, Any]:
        selection = Selection(
            country=options["country"],
            year=cells.year(str(options["year"])) if options["year"] else None,
            where=parse_where(options["where"]),
            area=options.get("area", ""),
            rename=options["columns"],
        )
        return {"file": options["file"], "source_name": options["source"], "selection": selection}

    def run(self, **options: Any) -> Result:
        imported = self.importer(actor=None, **self.arguments(options))
        return {"layout": imported.layout, **self.outcome(imported)}


class CountsCommand(StatisticsCommand):
    def add_options(self, parser: CommandParser) -> None:
        super().add_options(parser)
        parser.add_argument("--area", default="", help="the area of rows that give none")
        parser.add_argument(
            "--replace",
            action="store_true",
            help="remove what earlier files gave for the years and areas in this one",
        )

    def arguments(self, options: dict[str, Any]) -> dict[str, Any]:
        return {**super().arguments(options), "replace": options["replace"]}
