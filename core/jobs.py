"""Jobs that survive a killed worker or a lost message.

A job is a chain of Celery tasks made with `job_step`. A worker claims a step by a conditional
update and keeps a lease on it, so a message delivered twice does no harm, and `sweep` can tell
which jobs to send again. A step may therefore run more than once, and must be idempotent.
"""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import TYPE_CHECKING

from celery import chain, current_app, shared_task
from django.core.exceptions import PermissionDenied
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from core.errors import Refusal
from core.models import Job, User
from core.storage.outages import outage_behind

if TYPE_CHECKING:
    from celery import Signature, Task

    StepTask = Task[[str, int], None]

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=45)
RESEND_AFTER = timedelta(seconds=30)
MAX_ATTEMPTS = 5


def job_step(activity: str, *, name: str) -> Callable[[Callable[[Job], None]], "StepTask"]:
    """Make a Celery task of a function of the job. `activity` is shown while it runs.

    Job rows store `name`, so it never changes, wherever the function moves.
    """

    def decorate(work: Callable[[Job], None]) -> "StepTask":
        @shared_task(name=name)
        def task(job_id: str, step: int) -> None:
            if job := _claim(job_id, step, activity):
                _run(job, work)

        return task

    return decorate


def start_job(*, actor: User | None, steps: Sequence["StepTask"], **arguments: object) -> Job:
    """Store a job and queue it on commit. Steps find `arguments` in `job.arguments`."""
    job = Job.objects.create(
        started_by=actor, tasks=[step.name for step in steps], arguments=arguments
    )
    transaction.on_commit(lambda: _send(job))
    return job


def cancel_job(job: Job) -> bool:
    """Start no further step. One under way runs on, so it should check before it stores anything.

    Returns whether the job was still unfinished.
    """
    unfinished = Job.objects.filter(pk=job.pk, state__in=Job.UNFINISHED)
    cancelled = unfinished.update(
        state=Job.State.CANCELLED, lease_until=None, finished_at=timezone.now()
    )
    job.refresh_from_db()
    return bool(cancelled)


def still_wanted(job: Job) -> bool:
    """Locks the job until commit, so that it cannot be both cancelled and given a result."""
    return Job.objects.select_for_update().get(pk=job.pk).state != Job.State.CANCELLED


def sweep() -> int:
    """Queue again each job that lost its lease or never reached a worker. Returns how many."""
    now = timezone.now()
    stalled = list(_unclaimed().filter(sent_at__lt=now - RESEND_AFTER))
    for job in stalled:
        if job.attempts >= MAX_ATTEMPTS:
            _fail(job, f"The worker stopped {job.attempts} times on this job. Check its memory.")
        else:
            Job.objects.filter(pk=job.pk).update(sent_at=now)
            _send(job)
    return len(stalled)


def run_here(job: Job) -> None:
    """Do the job in this process, without waiting for a worker."""
    _remaining(job).apply()


def _remaining(job: Job) -> "Signature[None]":
    steps = list(enumerate(job.tasks))[job.step :]
    return chain(
        *(current_app.signature(name, (str(job.pk), i), immutable=True) for i, name in steps)
    )


def _send(job: Job) -> None:
    try:
        _remaining(job).apply_async()
    except Exception as error:
        logger.warning("%s waits for the broker (%s)", job, error)


def _unclaimed() -> QuerySet[Job]:
    lapsed = Q(lease_until=None) | Q(lease_until__lt=timezone.now())
    return Job.objects.filter(lapsed, state__in=Job.UNFINISHED)


def _claim(job_id: str, step: int, activity: str) -> Job | None:
    claimed = (
        _unclaimed()
        .filter(pk=job_id, step=step)
        .update(
            state=Job.State.RUNNING,
            activity=activity,
            attempts=F("attempts") + 1,
            lease_until=timezone.now() + LEASE,
        )
    )
    return Job.objects.get(pk=job_id) if claimed else None


def _held(job: Job) -> QuerySet[Job]:
    """The job's row, unless another worker has since taken the step over."""
    return Job.objects.filter(
        pk=job.pk, step=job.step, attempts=job.attempts, state__in=Job.UNFINISHED
    )


def _run(job: Job, work: Callable[[Job], None]) -> None:
    try:
        with _lease_kept(job):
            work(job)
    except (Refusal, PermissionDenied) as refusal:
        _fail(job, str(refusal))
    except Exception as error:
        if outage_behind(error):
            logger.exception("%s lost the database or disk, and resumes when its lease ends", job)
            return
        logger.exception("%s failed", job)
        _fail(job, f"An unexpected error stopped this job. The server's log has it under {job.pk}.")
    else:
        now, last = timezone.now(), job.step + 1 == len(job.tasks)
        _held(job).update(
            step=job.step + 1,
            attempts=0,
            lease_until=None,
            sent_at=now,
            state=Job.State.DONE if last else Job.State.RUNNING,
            finished_at=now if last else None,
        )


def _fail(job: Job, error: str) -> None:
    _held(job).update(
        state=Job.State.FAILED, error=error, lease_until=None, finished_at=timezone.now()
    )


@contextmanager
def _lease_kept(job: Job) -> Iterator[None]:
    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(LEASE.total_seconds() / 3):
            with suppress(OperationalError, InterfaceError):
                _held(job).update(lease_until=timezone.now() + LEASE)
            connection.close()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
