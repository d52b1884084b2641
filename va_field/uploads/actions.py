"""How an uploaded file of reports is read and described. Importing it twice changes nothing."""

from collections.abc import Callable
from pathlib import Path

from core.errors import Refusal
from core.roles import Permission
from core.uploads.limits import rejections
from core.uploads.workflow import Report, State, Uploading, unchanged
from va_field.erasure.remains import discard_files
from va_field.intake.files import import_file
from va_field.intake.placements import no_area_warnings
from va_field.models import ReportUpload

COUNTS = ("read", "created", "updated", "unchanged", "no_consent", "no_area")


def _prepare(upload: ReportUpload) -> Callable[[], Report]:
    """Do all the work here, in short transactions, so that tablets never wait behind it."""
    preview, row = upload.state == State.READING, unchanged(upload)
    row.update(rows_done=0)
    try:
        done = import_file(
            actor=upload.uploaded_by,
            file=Path(upload.file.path),
            source_name=upload.options["source"],
            rename=upload.options.get("columns") or None,
            date_order=upload.options.get("date_order") or None,
            preview=preview,
            progress=None if preview else lambda rows, _: row.update(rows_done=rows),
        )
    except Refusal as refusal:
        raise _naming_the_file(refusal, upload) from None
    return lambda: {
        **{count: getattr(done, count) for count in COUNTS},
        "layout": done.layout,
        "attachments": done.attachments,
        "notes": [_by_owners_name(note, upload) for note in done.notes],
        "warnings": no_area_warnings(done.no_area, done.refusals_with_no_area),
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


def _by_owners_name(text: str, upload: ReportUpload) -> str:
    """The readers call the file by the id under which it is stored, which its owner never sees."""
    stored = Path(upload.file.path)
    return text.replace(str(stored), stored.name).replace(stored.name, upload.name)


def _naming_the_file(refusal: Refusal, upload: ReportUpload) -> Refusal:
    params = {
        name: _by_owners_name(value, upload) if isinstance(value, str) else value
        for name, value in refusal.params.items()
    }
    template = refusal.template if params else _by_owners_name(refusal.template, upload)
    return type(refusal)(template, field=refusal.field, code=refusal.code, **params)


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
