"""How large an upload may be, and how many of its rejected rows are listed."""

from collections.abc import Iterable
from datetime import timedelta
from operator import attrgetter
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from core.errors import Refusal
from core.tables import NamedBytes, RejectedRow
from core.tables.limits import MEGABYTE

MAX_STORED_MB = 95
# A file that is not stored has no job, and must be imported within its request.
MAX_UNSTORED_MB = 5
UNSTORED_HELP = f"A CSV file or workbook of up to {MAX_UNSTORED_MB} MB."
KEPT_UNCONFIRMED = timedelta(days=7)
MAX_REJECTED_LISTED = 1000
FIRST_ROWS = 10


def check_size(file: UploadedFile, megabytes: int) -> None:
    if (file.size or 0) > megabytes * MEGABYTE:
        raise Refusal(
            "An upload may take {megabytes} MB. Split it, or have it imported on the server, with "
            "one of the commands that `causeway --help` lists.",
            code="upload_too_large",
            field="file",
            megabytes=megabytes,
        )


def read_unstored(file: UploadedFile) -> NamedBytes:
    check_size(file, MAX_UNSTORED_MB)
    return NamedBytes(file.name or "file", file.read())


def rejections(rejected: Iterable[RejectedRow], *, every_row: bool = False) -> dict[str, Any]:
    """The keys of a report that count its rejected rows, and list them in the file's order."""
    rows = sorted(rejected, key=attrgetter("row"))
    listed = rows if every_row else rows[:MAX_REJECTED_LISTED]
    return {
        "rejected": len(rows),
        "rejected_rows": [{"row": r.row, "column": r.column, "reason": r.reason} for r in listed],
    }
