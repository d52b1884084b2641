from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.errors import Refusal
from mortality.exports.dhis2 import read_mapping
from mortality.exports.files import write_export
from mortality.exports.orders import KINDS, Order
from mortality.tabulation.settings import TableSettings, add_table_options


class Command(commands.Command):
    help = "Write a table, an ANACoD3 file, DHIS2 data values or de-identified records."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=KINDS)
        parser.add_argument("file", type=Path, help="a table's name ends in .csv, .xlsx or .json")
        add_table_options(parser)
        parser.add_argument("--country", default="", help="for anacod: the country's name")
        parser.add_argument("--iso3", default="", help="for anacod: its three-letter code")
        parser.add_argument("--mapping", type=Path, help="for dhis2: a table of kind, value, uid")
        parser.add_argument("--push", action="store_true", help="for dhis2: also send the values")
        parser.add_argument(
            "--decimals", action="store_true", help="for dhis2: never round shared-out deaths"
        )

    def run(self, **options: Any) -> commands.Result:
        path = options["file"]
        order = Order(
            settings=TableSettings.from_query(options),
            format=path.suffix.lower().lstrip("."),
            mapping=read_mapping(options["mapping"]) if options["mapping"] else {},
            **{name: options[name] for name in ("kind", "country", "iso3", "push", "decimals")},
        )
        if order.format != order.extension:
            raise Refusal(
                "This export is a .{extension} file. End its name so.",
                code="wrong_extension",
                extension=order.extension,
            )
        try:
            # An export that fails must leave an earlier file of that name as it was.
            with TemporaryDirectory(dir=path.parent) as folder:
                draft = Path(folder, "draft")
                with draft.open("wb") as file:
                    notes = write_export(actor=None, order=order, to=file, progress=self._progress)
                draft.replace(path)
        except OSError as error:
            raise Refusal(
                "Cannot write {path}: {reason}. Choose another.",
                code="cannot_write",
                path=path,
                reason=error.strerror,
            ) from None
        for note in notes:
            self.tell(note)
        return {"file": str(path), "bytes": path.stat().st_size, "notes": notes}

    def _progress(self, percent: int) -> None:
        if self.stderr.isatty():
            self.stderr.write(f"{percent}%", style_func=str, ending="\r")
