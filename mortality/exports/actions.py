"""Exports made in the background: starting, keeping, handing over and deleting them."""

from tempfile import TemporaryFile
from uuid import UUID

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from core.audit import audit
from core.errors import Conflict, Refusal
from core.jobs import job_step, start_job
from core.models import Area, Job, User
from mortality.exports.files import check_order, write_export
from mortality.exports.orders import Order
from mortality.models.exports import KEPT_FOR, Export
from mortality.tables.files import CONTENT_TYPES

MAX_WAITING = 10


@transaction.atomic
def start_export(*, actor: User, order: Order) -> Export:
    check_order(actor, order)
    if exports_of(actor).filter(job__state__in=Job.UNFINISHED).count() >= MAX_WAITING:
        raise Conflict(
            "You have {most} exports under way. Wait for one to finish.",
            code="too_many_exports",
            most=MAX_WAITING,
        )
    job = start_job(actor=actor, steps=[make_export])
    export = Export.objects.create(job=job, kind=order.kind, order=order.as_json())
    audit(actor, "export.requested", export, kind=order.kind, push=order.push)
    return export


@job_step("Writing the file", name="mortality.exports.storing.make_export")
def make_export(job: Job) -> None:
    row, actor = Export.objects.filter(job=job), job.started_by
    export = row.get()
    if export.file:
        return
    order = Order.from_json(export.order)

    def progress(percent: int) -> None:
        row.update(percent=percent)

    with TemporaryFile() as spool:
        try:
            area = check_order(actor, order)
        except Http404 as error:
            raise Refusal(str(error), code="outside_areas") from None
        roots = actor.areas_for(order.permission) if actor and not area else [area]
        row.update(areas=[root.pk if root else None for root in roots])
        notes = write_export(actor=actor, order=order, to=spool, progress=progress)
        default_storage.delete(_path(export))
        name = default_storage.save(_path(export), File(spool))
    row.update(file=name, notes=notes, percent=100)


def exports_of(actor: User) -> QuerySet[Export]:
    kept = Export.objects.filter(created_at__gt=timezone.now() - KEPT_FOR)
    return kept.filter(job__started_by=actor).select_related("job")


def find_export(actor: User, pk: UUID) -> Export:
    """One's own export, for as long as one may still see everything in it."""
    export = get_object_or_404(exports_of(actor), pk=pk)
    permission = Order.from_json(export.order).permission
    areas = Area.objects.in_bulk(filter(None, export.areas))
    if not all(actor.can_in(permission, areas.get(each)) for each in export.areas):
        raise Http404("This export covers areas that are no longer yours.")
    return export


def download_export(*, actor: User, pk: UUID) -> FileResponse:
    export = find_export(actor, pk)
    if not export.file:
        raise Conflict(
            export.job.error or "This export is not ready. Try again when it is done.",
            code="export_not_ready",
        )
    order = Order.from_json(export.order)
    try:
        file = export.file.open("rb")
    except FileNotFoundError:
        raise Conflict(
            "This export's file is no longer on the server. Export it again.",
            code="export_file_gone",
        ) from None
    audit(actor, "export.downloaded", export, kind=export.kind)
    content_type = CONTENT_TYPES[order.extension]
    return FileResponse(
        file, content_type=content_type, as_attachment=True, filename=order.filename
    )


def delete_expired() -> None:
    for export in Export.objects.filter(created_at__lte=timezone.now() - KEPT_FOR):
        default_storage.delete(export.file.name or _path(export))
        audit(None, "export.expired", export, kind=export.kind)
        export.delete()


def _path(export: Export) -> str:
    return f"exports/{export.pk}"
