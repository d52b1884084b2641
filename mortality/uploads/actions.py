"""The slow parts of an upload. Each may run twice, and does nothing the second time.

What an analyst does with an upload.
"""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from core.errors import Refusal
from core.jobs import job_step
from core.models import Job, User
from core.roles import Permission
from core.uploads.workflow import Uploading
from mortality.imports.selection import Question
from mortality.models import Upload
from mortality.uploads.previews import prepare

State = Upload.State


def advance(upload: Upload) -> None:
    """Preview an upload that is being read, or import one that was confirmed."""
    waiting = Upload.objects.filter(pk=upload.pk, state=upload.state, job=upload.job)
    try:
        if upload.state == State.READING:
            store = prepare(upload)
            # The preview is the import itself, undone, so the two cannot disagree.
            with transaction.atomic():
                report = store()
                transaction.set_rollback(True)
            usable = report["read"] > report["rejected"]
            if not usable:
                report["problem"] = "No row can be imported. Correct the file and upload it again."
            waiting.update(state=State.READY if usable else State.REFUSED, report=report)
        elif upload.state == State.IMPORTING:
            store = prepare(upload)
            with transaction.atomic():
                if waiting.update(state=State.IMPORTED, file=""):
                    Upload.objects.filter(pk=upload.pk).update(report=store())
                    transaction.on_commit(lambda: upload.file.delete(save=False))
    except Question as asked:
        report = {"problem": asked.message, "field": asked.field, "choices": asked.choices}
        waiting.update(state=State.ASKING, report=report)
    except Refusal as refusal:
        report = {"problem": refusal.message, "field": refusal.field}
        waiting.update(state=State.REFUSED, report=report)


@job_step("Reading the file", name="mortality.uploads.steps.advance_upload")
def advance_upload(job: Job) -> None:
    if upload := Upload.objects.filter(job=job).first():
        advance(upload)


_uploading = Uploading(Upload, Permission.IMPORT_STATISTICS, advance, advance_upload)

uploads_of = _uploading.of
revise_upload = _uploading.revise
confirm_upload = _uploading.confirm
discard_upload = _uploading.discard


def start_upload(*, actor: User, kind: str, file: UploadedFile, **options: Any) -> Upload:
    return _uploading.start(actor=actor, file=file, options=options, kind=kind)
