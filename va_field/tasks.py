"""Scheduled work. Each task takes up whatever is outstanding, so a lost run costs only time."""

from contextlib import suppress

from celery import shared_task

from core.errors import Refusal
from va_field.erasure.remains import delete_discarded_files, empty_sqlite_log
from va_field.erasure.retention import erase_expired
from va_field.odk.pulls.pull import due_connections, pull
from va_field.reinterviews.allocation import allocate_reinterviews
from va_field.reinterviews.draws import draw_is_due, draw_reinterviews
from va_field.reports.recordings import convert_due
from va_field.supervision.copies import check_narratives
from va_field.supervision.duplicate_scan import scan
from va_field.uploads.actions import uploading  # noqa: F401  (registers the task)


@shared_task(name="va_field.tasks.arrange_reinterviews")
def arrange_reinterviews() -> None:
    if draw_is_due():
        draw_reinterviews()
    allocate_reinterviews()


@shared_task(name="va_field.tasks.convert_recordings")
def convert_recordings() -> None:
    convert_due(seconds=25)


@shared_task(name="va_field.tasks.erase_what_is_due")
def erase_what_is_due() -> None:
    delete_discarded_files()
    erase_expired(seconds=60)
    empty_sqlite_log()


@shared_task(name="va_field.tasks.find_copied_narratives")
def find_copied_narratives(from_the_start: bool = False) -> None:
    check_narratives(seconds=120, from_the_start=from_the_start)


@shared_task(name="va_field.tasks.find_duplicates")
def find_duplicates() -> None:
    scan(limit=20_000)


@shared_task(name="va_field.tasks.pull_due_connections")
def pull_due_connections() -> None:
    for connection in due_connections():
        with suppress(Refusal):  # the connection keeps the reason, for its page
            pull(connection)
