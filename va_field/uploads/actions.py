"""The slow parts of an upload. Each may run twice, since importing a file again changes nothing.

What a supervisor does with an upload.
"""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.db import transaction

from core.errors import Refusal
from core.jobs import job_step
from core.models import Job
from core.roles import Permission
from core.uploads.workflow import Uploading
from va_field.erasure.remains import discard_files
from va_field.intake.files import import_file
from va_field.models import ReportUpload

MAX_REJECTED_SHOWN = 1000
COUNTS = ("read", "created", "updated", "unchanged", "no_consent")

State = ReportUpload.State


def advance(upload: ReportUpload) -> None:
    """Preview an upload that is being read, or import one that was confirmed."""
    waiting = ReportUpload.objects.filter(pk=upload.pk, state=upload.state, job=upload.job)
    try:
        if upload.state == State.READING:
            report = _import(upload, preview=True)
            if unusable := report["rejected"] and report["rejected"] >= report["read"]:
                report["problem"] = "No row can be imported. Correct the file or its options."
            state = State.REFUSED if unusable else State.READY
            waiting.update(state=state, report=report, rows_done=0)
        elif upload.state == State.IMPORTING:
            report = _import(upload, progress=lambda rows, *_: waiting.update(rows_done=rows))
            with transaction.atomic():
                if waiting.update(state=State.IMPORTED, file="", report=report):
                    discard_files([upload.file.name])
    except Refusal as refusal:
        state, report = _question(refusal)
        waiting.update(state=state, report=report)


@job_step("Reading the file", name="va_field.uploads.steps.advance_upload")
def advance_upload(job: Job) -> None:
    if upload := ReportUpload.objects.filter(job=job).first():
        advance(upload)


def _import(
    upload: ReportUpload, *, preview: bool = False, progress: Callable[..., Any] | None = None
) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        # Messages and the audit log should name the file as its owner knows it.
        file = Path(folder, upload.name.encode()[-255:].decode(errors="ignore"))
        file.symlink_to(upload.file.path)
        done = import_file(
            actor=upload.uploaded_by,
            file=file,
            source_name=upload.options["source"],
            rename=upload.options.get("columns") or None,
            date_order=upload.options.get("date_order") or None,
            preview=preview,
            progress=progress,
        )
    return {
        **{count: getattr(done, count) for count in COUNTS},
        "layout": done.layout,
        "attachments": done.attachments,
        "notes": done.notes,
        # Enough to show a column or a date that was misread, and no name or narrative.
        "first_reports": [
            {
                "sex": each.sex,
                "age": each.age.spoken,
                "died": str(each.date_of_death or each.year or ""),
            }
            for each in done.sample
            if preview
        ],
        "rejected": len(done.rejected),
        "rejected_rows": [
            {"row": each.row, "column": each.column, "reason": each.reason}
            for each in done.rejected[:MAX_REJECTED_SHOWN]
        ],
    }


def _question(refusal: Refusal) -> tuple[ReportUpload.State, dict[str, Any]]:
    """What the command would settle with an option, the page asks."""
    problem = refusal.message.replace(
        "Give --date-order dmy or --date-order mdy", "Choose the date order"
    )
    field = "columns" if " has no column " in problem else refusal.field
    state = State.ASKING if field in ("columns", "date_order") else State.REFUSED
    return state, {"problem": problem, "field": field}


uploading = Uploading(ReportUpload, Permission.SUPERVISE_FIELDWORK, advance, advance_upload)
