"""The command contract: `--format json`, refusals without a traceback, a prepared database."""

import io
import json
import sys
from argparse import ArgumentTypeError
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from django.core.exceptions import PermissionDenied
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.serializers.json import DjangoJSONEncoder

from core.errors import Refusal, quoted
from core.storage.database import prepare_database, refresh_statistics
from core.uploads.limits import rejections

Result = Mapping[str, Any]
BULK_ROWS = 1000


class Command(BaseCommand):
    """Subclasses write `add_options` and `run`, and `as_text` if one line a key will not do."""

    formats: Sequence[str] = ("text", "json")
    prepares_database = True
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath"),
        *("--traceback", "--no-color", "--force-color"),
    }

    def add_options(self, parser: CommandParser) -> None:
        pass

    def run(self, **options: Any) -> Result:
        raise NotImplementedError

    def as_text(self, result: Result) -> str:
        """A line for each plain value; lists and mappings appear in JSON only."""
        plain = {k: v for k, v in result.items() if not isinstance(v, list | tuple | dict)}
        return text_table(None, [(key.replace("_", " "), v) for key, v in plain.items()])

    def render(self, result: Result, output_format: str) -> str:
        if output_format == "json":
            return json.dumps(result, cls=DjangoJSONEncoder, allow_nan=False)
        return self.as_text(result)

    def emit(self, result: Result, output_format: str) -> None:
        if output_format == "csv" and isinstance(sys.stdout, io.TextIOWrapper):
            # It is bound for a file, whose bytes must not depend on the console.
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        self.stdout.write(self.render(result, output_format))
        self.stdout.flush()

    def tell(self, message: object) -> None:
        """Progress and warnings, kept off standard output."""
        self.stderr.write(str(message), style_func=str)

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)

        def refuse(message: str) -> NoReturn:
            # argparse would exit with 2; the contract gives every refusal status 1.
            if parser.called_from_command_line:
                sys.exit(f"{message}\nSee `{parser.prog} --help`.")
            raise CommandError(message)

        parser.error = refuse  # type: ignore[method-assign]
        return parser

    def add_arguments(self, parser: CommandParser) -> None:
        self.add_options(parser)
        parser.add_argument("--format", choices=self.formats, default="text")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            if self.prepares_database:
                prepare_database()
            result = self.run(**options)
            if isinstance(self, ImportCommand) and result.get("read", 0) >= BULK_ROWS:
                refresh_statistics()
        except (Refusal, PermissionDenied) as refusal:
            if self._called_from_command_line:  # type: ignore[attr-defined]
                sys.exit(str(refusal))
            raise CommandError(str(refusal)) from refusal
        except KeyboardInterrupt:
            self.tell("Interrupted. It is safe to run the command again.")
            sys.exit(130)
        if result:
            self.emit(result, options["format"])


class ImportCommand(Command):
    """A command that reads one table. Its `run` ends with `**self.rejections(table.rejected)`."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a CSV file or workbook")
        parser.add_argument(
            "--columns",
            type=_renames,
            default={},
            metavar="OURS=THEIRS,…",
            help="the file's names for columns",
        )
        super().add_arguments(parser)

    def rejections(self, rejected: Iterable[Any]) -> Result:
        """List each rejected row on standard error, and give the result's keys for them."""
        rows = sorted(rejected, key=lambda row: row.row)
        for row in rows:
            self.tell(row)
        return rejections(rows, every_row=True)


def _renames(text: str) -> dict[str, str]:
    renames = {}
    for pair in filter(None, text.split(",")):
        ours, _, theirs = (part.strip() for part in pair.partition("="))
        if not ours or not theirs:
            raise ArgumentTypeError(f"write {quoted(pair)} as ours=theirs, such as id=rowid")
        renames[ours] = theirs
    return renames


def text_table(header: Sequence[str] | None, rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns for a terminal, with numbers to the right."""
    body = [list(row) for row in rows]
    lines = [[_cell(value) for value in row] for row in ([header] if header else []) + body]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    numeric = [
        all(row[i] is None or isinstance(row[i], int | float) for row in body)
        for i in range(len(widths))
    ]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    )


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:,.4f}" if 0 < abs(value) < 1 else f"{value:,.2f}"
    return f"{value:,}" if type(value) is int else str(value)
