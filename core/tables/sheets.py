"""Finds the sheets in a file, a folder or a set of uploads. A CSV file is one sheet."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePath

from core.errors import Refusal, quoted
from core.tables import limits
from core.tables.delimited import clean, decode, text_grids
from core.tables.grid import Grid
from core.tables.workbooks import Workbook

TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx"}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class NamedBytes:
    name: str
    data: bytes = field(repr=False)


@dataclass(frozen=True)
class Sheet:
    """`name` is for messages; `title` is the worksheet's, or the file's without its suffix."""

    name: str
    title: str
    grids: Callable[[], list[Grid]] = field(repr=False)


File = Path | str | NamedBytes


def read_tables(files: File | Iterable[File]) -> dict[str, Sheet]:
    """Sheets by normalised name: `Life Expectancy.csv` is `life_expectancy`."""
    found: dict[str, Sheet] = {}
    for given in [files] if isinstance(files, Path | str | NamedBytes) else files:
        for sheet in (sheet for file in _files_in(given) for sheet in sheets_of(file)):
            key = normalised(sheet.title)
            if key in found:
                raise Refusal(
                    "{name} and {other} are both the table {table}. Remove or rename one.",
                    code="repeated_table",
                    name=found[key].name,
                    other=sheet.name,
                    table=quoted(key),
                )
            found[key] = sheet
    return found


def normalised(title: str) -> str:
    return re.sub(r"[\W_]+", "_", title.casefold()).strip("_")


def sheets_of(file: File) -> list[Sheet]:
    if not isinstance(file, NamedBytes):
        file = _load(Path(file))
    name, data = _printable(file.name), file.data
    _check_bytes(name, len(data))
    if data.startswith(_OLD_EXCEL):
        raise Refusal(
            "{name} is an old Excel file or has a password. Save it as .xlsx or CSV, without one.",
            code="old_or_locked_workbook",
            name=name,
        )
    if not data.startswith(_ZIP):
        return [Sheet(name, PurePath(name).stem, lambda: text_grids(name, decode(name, data)))]
    book = Workbook(name, data)
    if not book.titles:
        raise Refusal(
            "{name} has no visible worksheet. Unhide the one that holds the table.",
            code="no_visible_sheet",
            name=name,
        )
    return [
        Sheet(f"{name} (sheet {_printable(title)})", title, partial(book.grids, title))
        for title in book.titles
    ]


def _files_in(file: File) -> list[File]:
    if isinstance(file, NamedBytes):
        return [file]
    try:
        paths = sorted(Path(file).iterdir())
    except (OSError, ValueError):
        return [file]
    # Hidden files and Excel's lock files lie beside the real ones.
    return [
        path
        for path in paths
        if path.suffix.lower() in TABLE_SUFFIXES and not path.name.startswith((".", "~$"))
    ]


def _load(path: Path) -> NamedBytes:
    shown = _printable(str(path))
    try:
        _check_bytes(shown, path.stat().st_size)
        if path.is_dir():
            raise Refusal(
                "{path} is a folder. Give a CSV or .xlsx file.", code="folder_for_file", path=shown
            )
        with path.open("rb") as stream:
            # Only a pipe's size is still unknown, and a bound reserves that much memory.
            data = stream.read() if path.is_file() else stream.read(limits.MAX_BYTES + 1)
        return NamedBytes(path.name, data)
    except FileNotFoundError:
        raise Refusal(
            "There is no file {path}. Check the path.", code="missing_file", path=shown
        ) from None
    except OSError as error:
        raise Refusal(
            "{path} cannot be opened ({reason}). Check the path and its permissions.",
            code="unreadable_file",
            path=shown,
            reason=error.strerror,
        ) from None


def _check_bytes(name: str, size: int) -> None:
    if size > limits.MAX_BYTES:
        raise Refusal(
            "{name} is larger than {megabytes} MB. Split it into smaller files.",
            code="file_too_large",
            name=name,
            megabytes=limits.MAX_BYTES // limits.MEGABYTE,
        )


def _printable(name: str) -> str:
    return " ".join(clean(name.encode(errors="replace").decode()).split())
