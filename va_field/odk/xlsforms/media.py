"""The pictures, sounds and lists that go with a form, given as files or in zips."""

import html
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import PureWindowsPath
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from django.core.files import File

from core.errors import Refusal, quoted
from core.tables.limits import MEGABYTE

MAX_BYTES = 50 * MEGABYTE
MAX_FILES = 500

_REFERENCE = re.compile(r"""jr://(?:images|audio|video|file|file-csv)/([^<>"]+)["<]""")


def named_in(xform: str) -> set[str]:
    """The files that an XForm names outright. pyxform writes "-" for a missing translation."""
    return {html.unescape(name) for name in _REFERENCE.findall(xform)} - {"-"}


def read_media(files: Iterable["File[Any]"]) -> dict[str, bytes]:
    """Each file by its bare name, because Collect keeps a form's media in one folder."""
    media: dict[str, bytes] = {}
    size = 0
    for count, (path, content) in enumerate(_unpacked(files), 1):
        size += len(content)
        check_room(count, size)
        name = PureWindowsPath(path).name
        if name.startswith(".") or name == "Thumbs.db":
            continue
        if not 0 < len(name) <= 255 or not name.isprintable():
            raise Refusal(
                "Give {name} a shorter, plainer name.",
                code="bad_media_name",
                field="media",
                name=quoted(name),
            )
        if media.setdefault(name, content) != content:
            raise Refusal(
                "Two files are called {name}. Leave one out.",
                code="media_name_repeated",
                field="media",
                name=quoted(name),
            )
    return media


def check_room(files: int, size: int) -> None:
    if files > MAX_FILES or size > MAX_BYTES:
        raise Refusal(
            "A form's media may be {files} files and {megabytes} MB, unpacked. Leave some out, or "
            "make them smaller.",
            code="form_media_too_large",
            field="media",
            files=MAX_FILES,
            megabytes=MAX_BYTES // MEGABYTE,
        )


def _unpacked(files: Iterable["File[Any]"]) -> Iterator[tuple[str, bytes]]:
    for file in files:
        name = file.name or ""
        if not name.lower().endswith(".zip"):
            yield name, file.read(MAX_BYTES + 1)
            continue
        try:
            with ZipFile(file) as archive:
                parts = [part for part in archive.infolist() if not part.is_dir()]
                check_room(len(parts), sum(part.file_size for part in parts))
                for part in parts:
                    yield part.filename, unpack(archive, part)
        except Refusal:
            raise
        except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
            raise Refusal(
                "{file} is damaged, has a password or is unusually compressed. Zip it again.",
                code="media_zip_damaged",
                field="media",
                file=name,
            ) from None


def unpack(archive: ZipFile, part: ZipInfo) -> bytes:
    """No more than the part's stated size. zipfile cannot bound the other compressions."""
    if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise BadZipFile
    with archive.open(part) as stream:
        return stream.read(part.file_size + 1)
