"""An upload's way from preview to import. A small file is read at once, a large one by a job."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal
from core.jobs import start_job
from core.models import Job, User
from core.models.uploads import BaseUpload
from core.roles import Permission
from core.tables.limits import MEGABYTE

if TYPE_CHECKING:
    from core.jobs import StepTask

MAX_BYTES = 95 * MEGABYTE
JOB_FROM_BYTES = MEGABYTE // 4
KEPT_UNCONFIRMED = timedelta(days=7)

State = BaseUpload.State
U = TypeVar("U", bound=BaseUpload)


@dataclass(frozen=True)
class Uploading(Generic[U]):
    """`advance` previews or imports an upload, as its state says; `step` does so in a job."""

    model: type[U]
    permission: Permission
    advance: Callable[[U], None]
    step: "StepTask"

    def of(self, actor: User) -> QuerySet[U]:
        return self._all().filter(uploaded_by=actor).select_related("job")

    @transaction.atomic
    def start(self, *, actor: User, file: UploadedFile, options: Any, **fields: Any) -> U:
        require(actor, self.permission)
        if (file.size or 0) > MAX_BYTES:
            raise Refusal(
                f"An upload may take {MAX_BYTES // MEGABYTE} MB. Split it, or use the command.",
                field="file",
            )
        self.remove_abandoned()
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
            raise Conflict("This upload has no preview to confirm. Correct its options first.")
        audit(actor, "upload.confirmed", upload)
        return self._begin(upload, State.IMPORTING)

    @transaction.atomic
    def discard(self, *, actor: User, upload: U) -> None:
        upload = self._idle(actor, upload)
        audit(actor, "upload.discarded", upload)
        _remove(upload)

    @transaction.atomic
    def remove_abandoned(self) -> None:
        stale = self._all().filter(uploaded_at__lt=timezone.now() - KEPT_UNCONFIRMED)
        for upload in stale.exclude(state=State.IMPORTED).exclude(job__state__in=Job.UNFINISHED):
            _remove(upload)

    def _all(self) -> QuerySet[U]:
        return self.model._default_manager.all()

    def _idle(self, actor: User, upload: U) -> U:
        require(actor, self.permission)
        upload = self._all().select_for_update().get(pk=upload.pk)
        if upload.uploaded_by_id != actor.pk:
            raise PermissionDenied("This upload is someone else's. Upload the file yourself.")
        if upload.state == State.IMPORTED:
            raise Conflict("This file is imported already. To change it, upload it again.")
        if upload.busy:
            raise Conflict("This file is still being read. Wait until it is done.")
        return upload

    def _begin(self, upload: U, state: str) -> U:
        if not upload.file:
            raise Conflict("This upload's file was removed. Upload it again.")
        upload.state, upload.job = state, None
        if upload.file.size >= JOB_FROM_BYTES:
            upload.job = start_job(actor=upload.uploaded_by, steps=[self.step])
        upload.save()
        if not upload.job:
            self.advance(upload)
        return self._all().get(pk=upload.pk)


def _remove(upload: BaseUpload) -> None:
    transaction.on_commit(partial(upload.file.storage.delete, upload.file.name))
    upload.delete()
