"""Making a backup."""

import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import DatabaseError, connection
from django.utils import timezone

from config.backups import archive, rows
from config.backups.schema import Schema, applied_migrations
from core.audit import audit
from core.errors import Refusal
from core.storage.database import prepare_database
from core.storage.media import flush_to_disk, sync_folder
from core.version import VERSION

# Whoever read a session's key in a backup could use it on the live server.
LEFT_OUT = {"django_session"}
MAX_MISSING_LISTED = 1000
SIGNS_OF_USE = (
    *("core_user", "core_area", "va_field_death"),
    *("mortality_deathcount", "mortality_populationcount"),
)
WRONG_PLACE = "Back up with the server's CAUSEWAY_HOME and DATABASE_URL."


def holds_a_programme(counts: Mapping[str, int]) -> bool:
    return any(counts.get(table) for table in SIGNS_OF_USE)


def back_up(*, path: Path, passphrase: str | None, tell: Callable[[str], None]) -> dict[str, Any]:
    """The database is taken as it stands, so that a backup can come before an upgrade."""
    with database_errors_refused():
        if not applied_migrations():
            prepare_database()
        with _new_file(path) as file, tempfile.TemporaryFile("w+", dir=path.parent) as names:
            writer = archive.Writer(file, passphrase)
            with rows.snapshot():
                schema = Schema(applied_migrations())
                counts = _add_tables(writer, schema, tell)
                named = rows.file_names(list(schema.tables.values()))
                names.writelines(json.dumps(name) + "\n" for name in named)
            # Stored files do not change, so the snapshot need not stay open while they are copied.
            names.seek(0)
            media = _add_media(writer, map(json.loads, names), tell)
            writer.finish({"rows": counts, **media})
        if not holds_a_programme(counts):
            tell(f"There is no programme in {settings.HOME}. {WRONG_PLACE}")
        facts = {"encrypted": bool(passphrase), "rows": sum(counts.values()), **media}
        _audit(schema, {key: value for key, value in facts.items() if key != "missing"})
    return {"file": str(path), "bytes": path.stat().st_size, **facts}


@contextmanager
def database_errors_refused() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        raise Refusal(
            f"The database failed: {' '.join(str(error).split())}. "
            "Check that it is running, that its disk has room and that DATABASE_URL names "
            "a user who owns it."
        ) from error


def _add_tables(
    writer: archive.Writer, schema: Schema, tell: Callable[[str], None]
) -> dict[str, int]:
    tables = {name: model for name, model in schema.tables.items() if name not in LEFT_OUT}
    manifest = {
        "format": archive.FORMAT,
        "version": VERSION,
        "created_at": timezone.now().isoformat(),
        "database": connection.vendor,
        "migrations": sorted(schema.migrations),
        "columns": {name: rows.columns(model) for name, model in tables.items()},
        "last_ids": {name: rows.last_id(model) for name, model in tables.items()},
    }
    writer.add(archive.MANIFEST, json.dumps(manifest).encode())
    writer.add(archive.SECRET_KEY, settings.SECRET_KEY.encode())
    tell("Copying the tables")
    counts = dict.fromkeys(tables, 0)
    for name, model in tables.items():
        for number, lines in enumerate(rows.dump(model), 1):
            writer.add(f"{archive.TABLES}{name}/{number:06}.jsonl", b"".join(lines))
            counts[name] += len(lines)
    return counts


def _add_media(
    writer: archive.Writer, names: Iterable[str], tell: Callable[[str], None]
) -> dict[str, Any]:
    tell("Copying the media")
    writer.stop_compressing()
    copied, absent, missing = 0, 0, []
    for name in names:
        if stored := _stored(name):
            with stored:
                size = stored.seek(0, os.SEEK_END)
                stored.seek(0)
                writer.add_stream(archive.MEDIA + name, stored, size)
            copied += 1
        else:
            tell(f"A record names the media file {name!r}, which is missing.")
            absent += 1
            if absent <= MAX_MISSING_LISTED:
                missing.append(name)
    return {"media_files": copied, "missing_files": absent, "missing": missing}


def _stored(name: str) -> IO[bytes] | None:
    try:
        return default_storage.open(name) if archive.is_safe(name) else None
    except FileNotFoundError:
        return None
    except OSError as error:
        raise Refusal(
            f"Cannot read the media file {name!r}: {error.strerror}. "
            "Run the backup as the user that runs the server."
        ) from error


@contextmanager
def _new_file(path: Path) -> Iterator[IO[bytes]]:
    """Only its owner can read it, and it takes its name only when whole and on disk."""
    _refuse_if_taken(path)
    try:
        handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".causeway-", suffix=".partial")
        try:
            with os.fdopen(handle, "wb") as file:
                yield file
                file.flush()
                flush_to_disk(handle)
            _name(Path(draft), path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(
            f"Cannot write {path}: {error.strerror}. Name a file in a folder that has room."
        ) from error


def _name(draft: Path, path: Path) -> None:
    try:
        path.hardlink_to(draft)  # Unlike a rename, this cannot replace a file.
    except OSError:
        _refuse_if_taken(path)
        draft.rename(path)  # Memory sticks and some shares have no links.
    sync_folder(path.parent)


def _refuse_if_taken(path: Path) -> None:
    if os.path.lexists(path):
        raise Refusal(f"{path} exists, and a backup replaces nothing. Name a new file.")


def _audit(schema: Schema, details: dict[str, Any]) -> None:
    if schema.is_latest:
        audit(None, "backup.created", **details)
    else:
        events = schema.apps.get_model("core", "AuditEvent")._default_manager
        events.create(action="backup.created", details=details)
