"""A stored upload's way from preview to import. A small file is read at once, a large by a job.

A preview is the import itself, undone, so the two cannot disagree. A job may run twice.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Generic, TypeVar

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal
from core.jobs import job_step, start_job
from core.models import Job, User
from core.models.uploads import FOLDER, BaseUpload
from core.roles import Permission
from core.tables.limits import MEGABYTE
from core.uploads.limits import KEPT_UNCONFIRMED, MAX_STORED_MB, check_size

JOB_FROM_BYTES = MEGABYTE // 4
# A file is written before its row is committed, so a younger one may be about to get its row.
STRAY_AFTER = timedelta(hours=1)
DATE_ORDER_CHOICES = [("", "Tell from the file"), ("dmy", "Day first"), ("mdy", "Month first")]

State = BaseUpload.State
Report = dict[str, Any]
U = TypeVar("U", bound=BaseUpload)


def _delete_on_commit(names: Iterable[str]) -> None:
    def delete() -> None:
        for name in filter(None, names):
            default_storage.delete(name)

    # A file that cannot be deleted now has no row, so `delete_abandoned` tries it again.
    transaction.on_commit(delete, robust=True)


@dataclass
class Uploading(Generic[U]):
    """One kind of upload. Job rows store `task_name`, so it never changes.

    `prepare` does the slow work, with no lock held, and returns the last step. That step runs in
    a transaction, which a preview undoes, and gives a report with `read` and `rejections`' keys.
    `question` gives a report's keys for a refusal that an option can settle, and None for others.
    `own_fields` are the options that the model keeps in fields of their own.
    """

    model: type[U]
    permission: Permission
    task_name: str
    prepare: Callable[[U], Callable[[], Report]]
    question: Callable[[Refusal], Report | None]
    own_fields: Sequence[str] = ()
    delete_files: Callable[[Iterable[str]], None] = _delete_on_commit

    def __post_init__(self) -> None:
        self._step = job_step("Reading the file", name=self.task_name)(self._advance_job)

    def of(self, actor: User) -> QuerySet[U]:
        return self._all().filter(uploaded_by=actor).select_related("job")

    @transaction.atomic
    def start(self, *, actor: User, file: UploadedFile, options: Mapping[str, Any]) -> U:
        require(actor, self.permission)
        check_size(file, MAX_STORED_MB)
        options = dict(options)
        fields = {name: options.pop(name) for name in self.own_fields}
        upload = self.model(uploaded_by=actor, name=file.name or "file", options=options, **fields)
        upload.file.save(upload.name, file)
        audit(actor, "upload.started", upload, **fields)
        return self._begin(upload, State.READING)

    @transaction.atomic
    def revise(self, *, actor: User, upload: U, options: Mapping[str, Any]) -> U:
        """Answer a question or change an option, and preview the file again."""
        upload = self._idle(actor, upload)
        upload.options, upload.report = {**upload.options, **options}, {}
        audit(actor, "upload.revised", upload)
        return self._begin(upload, State.READING)

    @transaction.atomic
    def confirm(self, *, actor: User, upload: U) -> U:
        upload = self._idle(actor, upload)
        if upload.state != State.READY:
            raise Conflict(
                "This upload has no preview to confirm. Correct its options first.",
                code="upload_not_ready",
            )
        audit(actor, "upload.confirmed", upload)
        return self._begin(upload, State.IMPORTING)

    @transaction.atomic
    def discard(self, *, actor: User, upload: U) -> None:
        upload = self._idle(actor, upload)
        audit(actor, "upload.discarded", upload)
        self.delete_files([upload.file.name])
        upload.delete()

    def _all(self) -> QuerySet[U]:
        return self.model._default_manager.all()

    def _idle(self, actor: User, upload: U) -> U:
        require(actor, self.permission)
        upload = self._all().select_for_update().get(pk=upload.pk)
        if upload.uploaded_by_id != actor.pk:
            raise PermissionDenied("This upload is someone else's. Upload the file yourself.")
        if upload.state == State.IMPORTED:
            raise Conflict(
                "This file is imported already. To change it, upload it again.",
                code="upload_imported",
            )
        if upload.busy:
            raise Conflict(
                "This file is still being read. Wait until it is done.", code="upload_busy"
            )
        return upload

    def _begin(self, upload: U, state: str) -> U:
        if not upload.file:
            raise Conflict(
                "This upload's file was removed. Upload it again.", code="upload_removed"
            )
        upload.state, upload.job = state, None
        if upload.file.size >= JOB_FROM_BYTES:
            upload.job = start_job(actor=upload.uploaded_by, steps=[self._step])
        upload.save()
        if not upload.job:
            self._advance(upload)
        return self._all().get(pk=upload.pk)

    def _advance_job(self, job: Job) -> None:
        if upload := self._all().filter(job=job).first():
            self._advance(upload)

    def _advance(self, upload: U) -> None:
        try:
            with date_order_asked():
                if upload.state == State.READING:
                    self._preview(upload)
                elif upload.state == State.IMPORTING:
                    self._import(upload)
        except Refusal as refusal:
            asked = {} if refusal.field == "date_order" else self.question(refusal)
            report = {"problem": refusal.message, "field": refusal.field, **(asked or {})}
            state = State.REFUSED if asked is None else State.ASKING
            unchanged(upload).update(state=state, report=report)

    def _preview(self, upload: U) -> None:
        finish = self.prepare(upload)
        with transaction.atomic():
            report = finish()
            transaction.set_rollback(True)
        usable = report["read"] > report["rejected"]
        if not usable:
            report["problem"] = "No row can be imported. Correct the file or its options."
        unchanged(upload).update(state=State.READY if usable else State.REFUSED, report=report)

    def _import(self, upload: U) -> None:
        finish = self.prepare(upload)
        with transaction.atomic():
            if unchanged(upload).update(state=State.IMPORTED, file=""):
                self._all().filter(pk=upload.pk).update(report=finish())
                self.delete_files([upload.file.name])


def unchanged(upload: U) -> QuerySet[U]:
    """The upload's row, unless an erasure or another run of its job has moved it on."""
    return type(upload)._default_manager.filter(pk=upload.pk, state=upload.state, job=upload.job)


@contextmanager
def date_order_asked() -> Iterator[None]:
    """The table reader names a command's option, and an upload has a field for it instead."""
    try:
        yield
    except Refusal as refusal:
        if refusal.code != "unclear_date_order":
            raise
        raise Refusal(
            "{place}{cause} Choose the date order, or write dates like 2020-03-25.",
            code=refusal.code,
            field=refusal.field,
            place=refusal.params.get("place", ""),
            cause=refusal.params["cause"],
        ) from refusal


def delete_abandoned() -> None:
    """Uploads of every kind that nobody confirmed, and files that a crash left with no row."""
    now, named = timezone.now(), set[str]()
    for model in apps.get_models():
        if issubclass(model, BaseUpload):
            uploads = model._default_manager.all()
            stale = uploads.filter(uploaded_at__lt=now - KEPT_UNCONFIRMED)
            stale = stale.exclude(state=State.IMPORTED).exclude(job__state__in=Job.UNFINISHED)
            with transaction.atomic():
                for upload in stale.select_for_update(of=["self"]):
                    _delete_on_commit([upload.file.name])
                    upload.delete()
            named.update(uploads.values_list("file", flat=True))
    stored = default_storage.listdir(FOLDER)[1] if default_storage.exists(FOLDER) else []
    for name in {f"{FOLDER}/{name}" for name in stored} - named:
        with suppress(FileNotFoundError):
            if default_storage.get_modified_time(name) < now - STRAY_AFTER:
                _delete_on_commit([name])
