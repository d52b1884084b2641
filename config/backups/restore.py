"""Restoring a backup: all of it or none, and only where it replaces nothing."""

import json
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from filelock import FileLock

from config.backups import archive, rows
from config.backups.backup import database_errors_refused
from config.backups.encryption import BLOCK_BYTES
from config.backups.inspection import Backup, check_backup, table_of
from core.audit import audit
from core.errors import Refusal, listed
from core.storage.database import bulk_loading, refresh_statistics
from core.storage.media import flush_to_disk

# These fill without anyone entering anything: the default source does when a table is read.
NOT_DATA = {
    "core_source",
    "django_migrations",
    "django_content_type",
    "auth_permission",
    "django_session",
}


def restore(*, path: Path, passphrase: str | None, tell: Callable[[str], None]) -> dict[str, Any]:
    with database_errors_refused(), FileLock(settings.HOME / "database.lock"):
        _require_empty()
        tell("Checking the backup")
        backup = check_backup(path, passphrase)
        _require_same_key(backup)
        tell("Restoring")
        # SQLite can change a schema in a transaction only if its checks were turned off before.
        with (
            bulk_loading(),
            _media_undone_on_failure() as store,
            connection.constraint_checks_disabled(),
            transaction.atomic(),
        ):
            _require_empty()
            backup.schema.create()
            _load(backup, store)
            _keep_secret_key(backup.secret_key)
        # A migration that seals a secret must use the key that the restored programme will have.
        settings.SECRET_KEY = backup.secret_key
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        audit(None, "backup.restored", **backup.facts)
    return {"file": str(path), "restored": True, **backup.facts}


def _require_empty() -> None:
    if filled := rows.filled_tables() - NOT_DATA:
        raise Refusal(
            f"This database holds data ({listed(sorted(filled))}), and a restore replaces nothing. "
            "Set CAUSEWAY_HOME to a new folder, or DATABASE_URL to a new database."
        )


def _require_same_key(backup: Backup) -> None:
    if os.environ.get("CAUSEWAY_SECRET_KEY", "") not in ("", backup.secret_key):
        raise Refusal(
            "CAUSEWAY_SECRET_KEY is not the key that sealed this backup's stored credentials. "
            "Unset it, or set it on every machine to what `causeway restore --show-key` prints."
        )


def _load(backup: Backup, store: Callable[[archive.Member], None]) -> None:
    tables = backup.schema.tables
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Tables arrive in no order, and a migration leaves the keys that it adds immediate.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    for table in rows.filled_tables() & tables.keys():
        rows.clear(table)
    _load_members(backup, store)
    for table, model in tables.items():
        rows.continue_ids(model, backup.manifest["last_ids"].get(table))
    refresh_statistics()
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise Refusal(
            f"A record in {backup.path} refers to one that it lacks: {error} "
            "Correct that record and back up again."
        ) from error
    if backup.summary["media_files"] and hasattr(os, "sync"):
        os.sync()  # The files must be on disk before the rows that name them.


def _load_members(backup: Backup, store: Callable[[archive.Member], None]) -> None:
    with archive.opened(backup.path, backup.passphrase) as reader:
        members = reader.members()
        try:
            for member in members:
                if name := table_of(member):
                    rows.load(backup.schema.tables[name], member.read())
                elif member.name.startswith(archive.MEDIA):
                    store(member)
        except archive.Damaged:
            raise
        except (LookupError, TypeError, ValueError):
            # A failing disk may not read the same twice, so the checksums speak first again.
            for _ in members:
                pass
            raise
    if reader.summary != backup.summary:
        raise Refusal(f"{backup.path} changed while it was being read. Run the restore again.")


@contextmanager
def _media_undone_on_failure() -> Iterator[Callable[[archive.Member], None]]:
    with tempfile.TemporaryFile("w+", dir=settings.HOME) as written:

        def store(member: archive.Member) -> None:
            name = member.name.removeprefix(archive.MEDIA)
            if default_storage.exists(name):
                _require_same_file(name, member)
            else:
                written.write(json.dumps(name) + "\n")
                default_storage.save(name, File(member, name))  # type: ignore[arg-type]

        try:
            yield store
        except BaseException as error:
            written.seek(0)
            for line in written:
                default_storage.delete(json.loads(line))
            if isinstance(error, OSError):
                raise Refusal(
                    f"Cannot write the restored files: {error}. Put that right and restore again."
                ) from error
            raise


def _require_same_file(name: str, member: archive.Member) -> None:
    """A programme that only changes its database keeps its media folder."""
    with default_storage.open(name) as stored:
        same = stored.size == member.size
        while same and (block := member.read(BLOCK_BYTES)):
            same = block == stored.read(len(block))
    if not same:
        raise Refusal(
            f"The media folder holds another file named {name!r}, and a restore replaces nothing. "
            "Move it away, or restore into a new home."
        )


def _keep_secret_key(key: str) -> None:
    if os.environ.get("CAUSEWAY_SECRET_KEY"):
        return
    handle, draft = tempfile.mkstemp(dir=settings.HOME)
    with os.fdopen(handle, "w") as file:
        file.write(key)
        file.flush()
        flush_to_disk(handle)
    Path(draft).replace(settings.HOME / "secret_key")
