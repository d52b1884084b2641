import gc
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from filelock import FileLock

from core.errors import Refusal, listed
from core.version import VERSION

MIGRATION_LOCK = int.from_bytes(b"causeway")


def prepare_database() -> None:
    """Create or upgrade the embedded database. A server's is filled only when it is empty."""
    # The locks let two commands start at once: in a new home, or on two machines.
    with FileLock(settings.HOME / "database.lock"), ExitStack() as locks:
        try:
            locks.enter_context(_migration_lock())
            executor = MigrationExecutor(connection)
        except OperationalError as error:
            raise Refusal(
                "Cannot reach the database: {reason} Check that it is running and that "
                "DATABASE_URL is right.",
                code="database_unreachable",
                reason=" ".join(str(error).split()),
            ) from error
        refuse_newer_database()
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if connection.vendor != "sqlite" and executor.loader.applied_migrations:
            raise Refusal(
                "The database belongs to an earlier version. Back it up, then run `causeway "
                "migrate`.",
                code="database_older",
            )
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def refuse_newer_database() -> None:
    if unknown := unknown_migrations():
        raise Refusal(
            "The database belongs to a newer release: it has migrations that Causeway {version} "
            "lacks ({migrations}). Nothing was changed. Install the newer release again. Or, to go "
            "back, set CAUSEWAY_HOME to a new folder (and DATABASE_URL, if it is set, to a new "
            "database) and run `causeway restore FILE` with a backup from before the upgrade.",
            code="database_newer",
            version=VERSION,
            migrations=listed(unknown),
        )


def unknown_migrations() -> list[str]:
    """Those that a newer release has applied to this one's apps."""
    ours = {app.label for app in apps.get_app_configs()}
    unknown = MigrationRecorder(connection).applied_migrations().keys() - _known_migrations()
    return sorted(f"{app}.{name}" for app, name in unknown if app in ours)


@cache
def _known_migrations() -> set[tuple[str, str]]:
    on_disk = MigrationLoader(None).disk_migrations
    return set(on_disk).union(*(migration.replaces for migration in on_disk.values()))


@contextmanager
def _migration_lock() -> Iterator[None]:
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


@contextmanager
def bulk_loading() -> Iterator[None]:
    """For a command that stores many batches: trade a fixed amount of memory for time."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            for setting in ("cache_size=-16000", "temp_store=MEMORY", "wal_autocheckpoint=8000"):
                cursor.execute(f"PRAGMA {setting}")
    # By default Python searches each batch for garbage many times while it is still in use.
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def refresh_statistics() -> None:
    """After a bulk load. Until PostgreSQL recounts, it plans joins for tables it thinks empty."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
