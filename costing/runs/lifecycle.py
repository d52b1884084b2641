"""What every run goes through: it is given areas, stores its steps once, and may be cancelled.

A job's step may be done twice, or end after a cancellation, so it stores only by `store_once`.
"""

import time
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet

from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal
from core.jobs import cancel_job, run_here, still_wanted
from core.models import Area, Job, User
from core.roles import Permission
from costing.models import Analysis, Study, StudyRun

Run = StudyRun | Analysis


def save_in_scope(work: Study | Analysis, actor: User | None, areas: list[Area] | None) -> None:
    """`areas` decide who may see it. None is the whole programme."""
    work.created_by, work.whole_programme = actor, areas is None
    work.save()
    work.areas.set(areas or [])


def require_scope(actor: User | None, work: Study | Analysis) -> None:
    """Each step asks again: roles can change while a job waits, and would silently drop deaths."""
    require(actor, Permission.RUN_STUDIES)
    if not type(work).objects.visible_to(actor).filter(pk=work.pk).exists():
        raise PermissionDenied(work.out_of_scope)


@transaction.atomic
def store_once(
    actor: User | None, run: Run, event: str, values: Mapping[str, Any], **details: Any
) -> None:
    """Store `values` and audit `event`, unless the run is cancelled or has the first of them."""
    if still_wanted(run.job) and _lacking(run, next(iter(values))).update(**values):
        audit(actor, event, run, **details)


@transaction.atomic
def cancel(actor: User | None, run: Run, event: str, **details: Any) -> None:
    require_scope(actor, run.study if isinstance(run, StudyRun) else run)
    # Cancelling first takes the job's lock, after which no result can arrive.
    if not cancel_job(run.job) or not _lacking(run, run.result_field).exists():
        raise Conflict(
            "This {run} has ended already. Reload it to see how.", code="run_ended", run=run.noun
        )
    audit(actor, event, run, **details)


def wait_for(run: Run) -> None:
    """Do the run's job in this process, and refuse unless it gives a result."""
    job = run.job
    while not job.finished:
        run_here(job)
        job.refresh_from_db()
        if not job.finished:  # A running server's worker took it first.
            time.sleep(0.5)
    if job.state != Job.State.DONE:
        raise Refusal(job.error or f"The {run.noun} was cancelled in the portal.")
    run.refresh_from_db()


def _lacking(run: Run, field: str) -> QuerySet[Any]:
    return type(run).objects.filter(pk=run.pk, **{f"{field}__isnull": True})
