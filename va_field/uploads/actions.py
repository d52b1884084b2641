"""How an uploaded file of reports is read and described. Importing it twice changes nothing."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from core.errors import Refusal
from core.roles import Permission
from core.uploads.limits import rejections
from core.uploads.workflow import Report, State, Uploading, unchanged
from va_field.erasure.remains import discard_files
from va_field.intake.files import import_file
from va_field.models import ReportUpload

COUNTS = ("read", "created", "updated", "unchanged", "no_consent")


def _prepare(upload: ReportUpload) -> Callable[[], Report]:
    """Do all the work here, in short transactions, so that tablets never wait behind it."""
    preview, row = upload.state == State.READING, unchanged(upload)
    row.update(rows_done=0)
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
            progress=None if preview else lambda rows, _: row.update(rows_done=rows),
        )
    return lambda: {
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
        **rejections(done.rejected),
    }


def _question(refusal: Refusal) -> Report | None:
    maps_columns = refusal.code == "missing_column" or refusal.field == "columns"
    return {"field": "columns"} if maps_columns else None


uploading = Uploading(
    ReportUpload,
    Permission.SUPERVISE_FIELDWORK,
    task_name="va_field.uploads.steps.advance_upload",
    prepare=_prepare,
    question=_question,
    # An erasure counts the files that are still to be deleted, so they go on its list.
    delete_files=discard_files,
)
