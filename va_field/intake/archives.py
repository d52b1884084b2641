"""ODK Central's zip: a table of submissions, and their media."""

import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile, is_zipfile

from core.errors import Refusal
from core.models import User
from core.tables.limits import MAX_UNZIPPED_BYTES, MEGABYTE
from va_field.intake.arrivals import Arrival, Intake, media_in
from va_field.intake.who_exports import Export, find_export
from va_field.reports.attachments import attach_file

# Media hardly compress, so a real export never grows this much beyond its tables.
MAX_GROWTH = 3
MAX_TABLES = 50


def is_archive(file: Path) -> bool:
    if not is_zipfile(file):
        return False
    with _refusing_damage(file.name), ZipFile(file) as archive:
        return "xl/workbook.xml" not in archive.namelist()


class Archive:
    def __init__(self, file: Path) -> None:
        self.name, self.zip = file.name, ZipFile(file)
        parts = [part for part in self.zip.infolist() if not part.is_dir()]
        self.parts = {PurePosixPath(part.filename).name: part for part in parts}
        limit = MAX_UNZIPPED_BYTES + MAX_GROWTH * file.stat().st_size
        if sum(part.file_size for part in parts) > limit:
            self.close()
            raise Refusal(
                "{file} unpacks to over {megabytes} MB. Export less.",
                code="export_unpacks_too_large",
                file=self.name,
                megabytes=limit // MEGABYTE,
            )

    def close(self) -> None:
        self.zip.close()

    def export(self, folder: Path) -> Export:
        tables = [p for n, p in self.parts.items() if n.lower().endswith(".csv") and n[0] != "."]
        found = []
        for at, part in enumerate(sorted(tables, key=lambda p: -p.file_size)[:MAX_TABLES]):
            copy = folder / f"table-{at}.csv"
            with _refusing_damage(self.name), self.zip.open(part) as packed, copy.open("wb") as to:
                shutil.copyfileobj(packed, to)
            if part.file_size and (export := find_export(copy)):
                found.append(export)
        if len(found) != 1:
            raise Refusal(
                "{file} has {count} tables of WHO interviews. Give it one.",
                code="not_one_who_table",
                file=self.name,
                count=len(found),
            )
        return found[0]

    def attach(
        self, actor: User | None, arrival: Arrival, intake: Intake, *, preview: bool
    ) -> None:
        """A preview only notes the files that the zip lacks."""
        if not (interview := arrival.result.interview) or interview.death.erased:
            return
        for name in media_in(arrival.fields.get("answers", {})):
            try:
                if name not in self.parts:
                    raise Refusal(
                        "A file that it names is not in the zip. Export it with media.",
                        code="media_not_in_zip",
                    )
                if preview:
                    continue
                with _refusing_damage(self.name), self.zip.open(self.parts[name]) as stream:
                    if attach_file(actor=actor, interview=interview, name=name, stream=stream):
                        intake.attachments += 1
            except Refusal as refusal:
                intake.notes.append(f"Row {arrival.result.row}: {refusal}")


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, zlib.error, EOFError, RuntimeError):
        raise Refusal(
            "{file} is damaged or has a password. Export it again.",
            code="export_zip_damaged",
            file=name,
        ) from None
