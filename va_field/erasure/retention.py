"""Erasure at the end of the programme's retention period."""

import time
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from core.models import Programme
from va_field.erasure.actions import RETENTION, erase_records, lock_records
from va_field.models import Death, Report, is_counted
from va_field.signals import unfinished_work_wanted

# Small, because on SQLite a sync waits while a batch is written.
BATCH = 100
YEAR = timedelta(days=365.25)


def past_retention(years: int) -> QuerySet[Death]:
    """Deaths that still have their details, and whose latest report is older than that."""
    cutoff: datetime = timezone.now() - years * YEAR
    recent = Report.objects.filter(interview__death=OuterRef("pk"), received_at__gte=cutoff)
    return Death.objects.filter(~Exists(recent), erased_at=None, created_at__lt=cutoff)


def still_needed() -> Q:
    """A counted death keeps its details for as long as it is being coded."""
    needed = Q(pk__in=[])
    for _, unfinished in unfinished_work_wanted.send(Death):
        needed |= Q(unfinished)
    return needed & is_counted()


def erase_expired(*, seconds: float = float("inf")) -> int:
    """For the operator or the schedule. Erases until none is due or time is up."""
    deadline, erased, last = time.monotonic() + seconds, 0, 0
    while (years := Programme.current().retention_years) and time.monotonic() < deadline:
        due = past_retention(years).exclude(still_needed())
        batch = list(due.filter(pk__gt=last).order_by("pk").values_list("pk", flat=True)[:BATCH])
        if not batch:
            break
        with transaction.atomic():
            locked = lock_records(Death.objects.filter(pk__in=batch))
            # Asked again, since a report may have come meanwhile.
            still_due = list(due.filter(pk__in=[death.pk for death in locked]))
            erased += erase_records(None, still_due, RETENTION)
        last = batch[-1]
    return erased
