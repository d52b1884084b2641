"""An MP3 copy of each recording, which every browser can play and seek in.

No browser plays Collect's AMR, and the tablet's WebM does not say how long it is. The worker makes
the copies, so that nothing from the field waits for one. The original is never changed.
"""

import json
import logging
import subprocess
import sys
import threading
import time
from datetime import UTC, datetime, timedelta
from secrets import token_hex
from tempfile import TemporaryFile
from typing import IO

from celery import current_app
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from va_field.models import Attachment
from va_field.models.attachments import AttachmentQuerySet
from va_field.reports import transcoding
from va_field.reports.transcoding import Outcome

logger = logging.getLogger(__name__)
Playback = Attachment.Playback

TIME_LIMIT = timedelta(minutes=4)
# Doubled at each attempt, up to a fortnight. It outlasts the time limit, and so is the lease too.
RETRY_AFTER, MAX_DOUBLINGS = timedelta(minutes=5), 12
FRONT_OF_QUEUE = datetime(2000, 1, 1, tzinfo=UTC)
_converting = threading.Lock()


def convert_due(*, seconds: float) -> None:
    """One of a worker's threads at a time, so that a backlog leaves the others free."""
    if not _converting.acquire(blocking=False):
        return
    try:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and (recording := _due().first()):
            if _claim(recording):
                _convert(recording)
    finally:
        _converting.release()


def convert_soon(recording: Attachment) -> None:
    """Wake the worker on commit. If others are due, it is awake or its schedule will wake it."""
    if not _due().exclude(pk=recording.pk).exists():
        transaction.on_commit(_wake_worker)


def convert_first(recording: Attachment) -> None:
    """Somebody is waiting to hear it."""
    if not recording.attempts and recording.convert_at != FRONT_OF_QUEUE:
        _due().filter(pk=recording.pk).update(convert_at=FRONT_OF_QUEUE)


def convert_again(recording: Attachment) -> None:
    """Its copy has gone from the media folder."""
    Attachment.objects.filter(pk=recording.pk, copy=recording.copy.name).update(
        playback=Playback.WAITING, copy="", attempts=0, convert_at=FRONT_OF_QUEUE
    )


def unplayable_at(moment: object) -> AttachmentQuerySet:
    """Recordings that no browser could play at a moment, which may be a query's expression."""
    return Attachment.objects.filter(
        Q(unplayable_until__gt=moment)
        | Q(playback=Playback.UNPLAYABLE)
        | Q(copy="", content_type__in=Attachment.NOT_FOR_BROWSERS)
    )


def _due() -> QuerySet[Attachment]:
    due = Attachment.objects.filter(Attachment.TO_CONVERT, convert_at__lte=timezone.now())
    return due.order_by("convert_at")


def _wake_worker() -> None:
    try:
        current_app.signature("va_field.tasks.convert_recordings").apply_async(expires=60)
    except Exception as error:
        logger.warning("A recording waits for the broker (%s)", error)


def _claim(recording: Attachment) -> bool:
    """The next attempt is booked first, in case this one dies with its worker."""
    retry_at = timezone.now() + RETRY_AFTER * 2 ** min(recording.attempts, MAX_DOUBLINGS)
    unclaimed = _due().filter(pk=recording.pk, attempts=recording.attempts)
    return bool(unclaimed.update(attempts=recording.attempts + 1, convert_at=retry_at))


def _convert(recording: Attachment) -> None:
    try:
        with TemporaryFile() as copy:
            _store(recording, _transcode(recording, copy), copy)
    except (OSError, subprocess.SubprocessError) as error:
        # The server may be at fault, with a full disk say, so the next attempt stays booked.
        logger.error("%s was not converted (%s)", recording, error)
        waiting = Attachment.objects.filter(pk=recording.pk, playback=Playback.WAITING)
        waiting.update(playback=Playback.DELAYED)


def _transcode(recording: Attachment, copy: IO[bytes]) -> Outcome:
    with recording.file.open("rb") as original:
        finished = subprocess.run(
            [sys.executable, "-P", transcoding.__file__],
            stdin=original,
            stdout=copy,
            stderr=subprocess.PIPE,
            timeout=TIME_LIMIT.total_seconds(),
            check=True,
        )
    return Outcome(*json.loads(finished.stderr.splitlines()[-1]))


@transaction.atomic
def _store(recording: Attachment, outcome: Outcome, copy: IO[bytes]) -> None:
    """The lock makes an erasure wait, so that it finds the copy in the interview's folder."""
    row = Attachment.objects.filter(pk=recording.pk, copy="")
    if not row.select_for_update().first():
        return
    if not outcome.seconds:
        row.update(playback=Playback.UNPLAYABLE, convert_at=None)
        return
    needed = not (outcome.browsers_play_original and recording.may_play_as_sent)
    row.update(
        # A new name each time, since a restore refuses to replace a file with other bytes.
        copy=default_storage.save(f"{recording.file.name}-{token_hex(4)}.mp3", File(copy)),
        playback=Playback.READY if outcome.whole else Playback.PARTIAL,
        seconds=max(int(outcome.seconds), 1),
        unplayable_until=recording.unplayable_until or (timezone.now() if needed else None),
        convert_at=None,
    )
