"""Whether each part of a deployment works. Every message is fixed text, as anyone may read it."""

import json
import logging
import os
import socket
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from django.conf import settings
from django.core.cache.backends.base import BaseCache
from django.core.files.storage import default_storage
from django.db import Error, connection
from django.utils.crypto import salted_hmac

from core.storage.database import unknown_migrations
from va_field.models import Attachment

logger = logging.getLogger(__name__)
OK = "ok"
SILENT_SECONDS = 120


@cache
def board() -> BaseCache:
    """Short-lived notes that every process can read. They live with the broker, and may be lost."""
    if settings.REDIS_URL:
        from django.core.cache.backends.redis import RedisCache

        # JSON, not pickle: whoever can write to Redis must not be able to run code here.
        options = {"serializer": json, "socket_connect_timeout": 2, "socket_timeout": 2}
        return RedisCache(settings.REDIS_URL, {"KEY_PREFIX": "board", "OPTIONS": options})
    from django.core.cache.backends.filebased import FileBasedCache

    return FileBasedCache(str(settings.BROKER_FOLDER / "board"), {})


class Unhealthy(Exception):
    pass


def check_health() -> dict[str, Any]:
    checks = {
        "database": _outcome(_database, "The database does not answer, or has no tables."),
        "broker": _outcome(_broker, "The broker does not answer, or is full."),
        "worker": _outcome(_worker, "Unknown until the broker answers."),
        "media": _media_outcome(),
    }
    return {"status": OK if set(checks.values()) == {OK} else "failing", "checks": checks}


def record_heartbeat() -> None:
    """A worker's proof that it took a task from the broker, with what it must share with others."""
    beat = {"at": time.time(), "key": _key_fingerprint(), "media": _media_outcome() == OK}
    worker = f"{socket.gethostname()}:{settings.HOME}"
    board().set("heartbeats", _recent_heartbeats() | {worker: beat}, SILENT_SECONDS)


def _outcome(check: Callable[[], None], failure: str) -> str:
    try:
        check()
    except Unhealthy as problem:
        return str(problem)
    except Exception as error:
        logger.warning("%s (%s)", failure, error)
        return failure
    return OK


def _database() -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SHOW transaction_read_only")
            if cursor.fetchone()[0] == "on":
                raise Unhealthy("The database is read-only. Point DATABASE_URL at the primary.")
        cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    if unknown_migrations():
        raise Unhealthy(
            "The database belongs to a newer release. Install that release, or restore a backup "
            "from before the upgrade into a new database."
        )


def _broker() -> None:
    board().set("probe", True, 10)


def _worker() -> None:
    beats = _recent_heartbeats().values()
    if not beats:
        raise Unhealthy("No worker has answered for two minutes. All are stopped or busy.")
    if any(beat["key"] != _key_fingerprint() for beat in beats):
        raise Unhealthy("A worker has another secret key. Set one CAUSEWAY_SECRET_KEY everywhere.")
    if not all(beat["media"] for beat in beats):
        raise Unhealthy("A worker cannot use the media. Run `causeway health` on each machine.")


def _media_outcome() -> str:
    return _outcome(_media, "The media folder cannot be written to. Check its mount and space.")


def _media() -> None:
    root = Path(settings.MEDIA_ROOT)
    if root.parent == settings.HOME:
        root.mkdir(exist_ok=True)
    # Nameless, so that a backup never meets it.
    with TemporaryFile(dir=root, buffering=0) as probe:
        probe.write(b"probe")
        os.fsync(probe.fileno())
    # A volume that is not mounted leaves an empty folder, which may well be writable.
    if (newest := _newest_file()) and not default_storage.exists(newest):
        raise Unhealthy("The newest recording or photo is missing. Mount the shared media folder.")


def _newest_file() -> str | None:
    stored = Attachment.objects.exclude(file="").order_by("-pk")
    try:
        return stored.values_list("file", flat=True).first()
    except Error:
        return None  # the database has its own check


def _recent_heartbeats() -> dict[str, dict[str, Any]]:
    beats, since = board().get("heartbeats", {}), time.time() - SILENT_SECONDS
    return {worker: beat for worker, beat in beats.items() if beat["at"] > since}


def _key_fingerprint() -> str:
    return salted_hmac("key fingerprint", "", algorithm="sha256").hexdigest()[:16]
