"""Finding every record of a death, and erasing the family's details from them.

Erasure cannot be undone, and leaves all that a table counts by.
"""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from core.access import require_in
from core.audit import audit_each
from core.models import Job, Source, User
from va_field.erasure.remains import discard_files, empty_sqlite_log
from va_field.intake.aliases import is_universal
from va_field.models import (
    Attachment,
    Death,
    Fingerprint,
    HeldFile,
    Instance,
    Interview,
    InterviewState,
    NarrativeCheck,
    PulledSubmission,
    Report,
    ReportEvent,
    ReportUpload,
    Strike,
    SubmissionAlias,
    Visit,
    scan_again,
)
from va_field.reports.scope import SUPERVISE
from va_field.reports.visits import let_stand
from va_field.signals import erasing_deaths
from va_field.supervision.duplicate_scan import take_turn

WITHDRAWN, RETENTION = "consent withdrawn", "retention period ended"
NOBODY = {"name": "", "address": "", "latitude": None, "longitude": None, "date_of_death": None}
NOTHING_SAID = {"narrative": "", "answers": {}, "other_names": [], "alcohol": "", "education": ""}
UPLOAD_REMOVED = (
    "This file was removed, since it may hold the details of a family that has withdrawn "
    "consent. Upload it again."
)


@transaction.atomic
def erase_death(*, actor: User | None, death: Death) -> int:
    """The family withdrew consent. Returns how many records of the death had details to erase."""
    # In turn with decisions on duplicates, so that the records of the death stay the same.
    take_turn()
    death = Death.objects.get(pk=death.pk)
    require_in(actor, SUPERVISE, death.area)
    records = Death.objects.filter(pk__in=records_of(death))
    erased = erase_records(actor, lock_records(records), WITHDRAWN)
    records.filter(consent_withdrawn_at=None).update(consent_withdrawn_at=timezone.now())
    if erased:
        _remove_waiting_uploads()
    return erased


def records_of(death: Death) -> list[int]:
    """The death, the same submission in other sources, and the duplicates of each."""
    found: set[int] = set()
    new = [death]
    while new:
        found.update(each.pk for each in new)
        counted = [each.duplicate_of_id or each.pk for each in new]
        ids = [each.external_id for each in new if is_universal(each.external_id)]
        joined = Death.objects.filter(Q(pk__in=counted) | Q(duplicate_of__in=counted))
        resent = Death.objects.filter(source__in=Source.objects.all(), external_id__in=ids)
        new = [each for each in (*joined, *resent) if each.pk not in found]
    return sorted(found)


def lock_records(deaths: QuerySet[Death]) -> list[Death]:
    """Those not yet erased. Interviews are locked first, as they are when a report arrives."""
    list(Interview.objects.filter(death__in=deaths).select_for_update().order_by("pk"))
    return list(deaths.filter(erased_at=None).select_for_update(no_key=True).order_by("pk"))


def erase_records(actor: User | None, deaths: Collection[Death], reason: str) -> int:
    """The caller has checked the actor, and locked the deaths in a transaction."""
    if not deaths:
        return 0
    interviews = Interview.objects.filter(death__in=deaths)
    reports = Report.objects.filter(interview__in=interviews)
    erasing_deaths.send(Death, actor=actor, interviews=interviews, reports=reports)

    # The digest goes too, since it would confirm a guess at what was said.
    reports.update(erased=True, digest="", undecided=False, **NOBODY, **NOTHING_SAID)
    ReportEvent.objects.filter(report__in=reports).update(comment="")
    Visit.objects.filter(interview__in=interviews).update(undecided=False)
    Fingerprint.objects.filter(report__in=reports).delete()
    for side in ("report__in", "original__in"):
        NarrativeCheck.objects.filter(**{side: reports}).update(original=None, likeness=None)
    _erase_attachments(interviews)
    erase_instances(_instances_of(deaths, interviews))
    PulledSubmission.objects.filter(interview__in=interviews).update(
        problem="", needs_attention=False
    )

    # Nobody is sent back to the household.
    for returned in interviews.filter(state=InterviewState.RETURNED):
        let_stand(returned)
    reported = Exists(Report.objects.filter(interview=OuterRef("pk")))
    interviews.filter(reported).update(state=InterviewState.DONE, return_comment="")
    interviews.filter(state=InterviewState.TO_DO).update(state=InterviewState.REFUSED)

    for death in deaths:
        death.registered = {k: v for k, v in death.registered.items() if k not in NOBODY}
    Death.objects.bulk_update(deaths, ["registered"])
    Death.objects.filter(pk__in=[d.pk for d in deaths]).update(erased_at=timezone.now(), **NOBODY)
    scan_again([death.pk for death in deaths])
    Strike.objects.filter(death__in=deaths).update(reason="")
    audit_each(actor, "death.erased", deaths, reason=reason)
    transaction.on_commit(empty_sqlite_log, robust=True)
    return len(deaths)


def erase_instances(instances: QuerySet[Instance]) -> None:
    """Their ids stay, by which a form that is sent again is recognised."""
    instances.update(xml=b"", sha256="", media=[], held=False, problem="")
    held = HeldFile.objects.filter(instance__in=instances)
    discard_files(held.values_list("file", flat=True))
    held.delete()


def _erase_attachments(interviews: QuerySet[Interview]) -> None:
    attachments = Attachment.objects.filter(interview__in=interviews)
    # Whole folders, since a crash during an upload leaves a file that no row names.
    with_files = interviews.filter(pk__in=attachments.values("interview"))
    discard_files(f"{interview.folder}/" for interview in with_files)
    attachments.delete()


def _instances_of(deaths: Collection[Death], interviews: QuerySet[Interview]) -> QuerySet[Instance]:
    """An edit that was held has no interview, and is found by its line of edits."""
    linked = dict(Instance.objects.filter(interview__in=interviews).values_list("pk", "first_id"))
    ids = [death.external_id for death in deaths]
    aliases = SubmissionAlias.objects.filter(external_id__in=ids).values_list("key", flat=True)
    loose = Instance.objects.filter(interview=None, first_id__in={*linked.values(), *ids, *aliases})
    return Instance.objects.filter(pk__in=[*linked, *loose.values_list("pk", flat=True)])


def _remove_waiting_uploads() -> None:
    """Any file that waits to be imported may hold the death. One being imported goes when done."""
    importing = Q(state=ReportUpload.State.IMPORTING, job__state__in=Job.UNFINISHED)
    waiting = ReportUpload.objects.exclude(file="").exclude(importing)
    files = dict(waiting.select_for_update(of=["self"]).values_list("pk", "file"))
    discard_files(files.values())
    ReportUpload.objects.filter(pk__in=files).update(
        file="", job=None, state=ReportUpload.State.REFUSED, report={"problem": UPLOAD_REMOVED}
    )


def deaths_named(uuid: UUID) -> QuerySet[Death]:
    """By the death's own uuid, or that of one of its interviews."""
    interviewed = Interview.objects.filter(uuid=uuid).values_list("death", flat=True)
    return Death.objects.filter(Q(uuid=uuid) | Q(pk__in=list(interviewed)))


def field_records(deaths: QuerySet[Death]) -> list[QuerySet[Any]]:
    interviews = Interview.objects.filter(death__in=deaths)
    parts = (Report, Attachment, Instance, Visit)
    return [deaths, interviews, *(part.objects.filter(interview__in=interviews) for part in parts)]
