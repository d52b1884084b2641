import gc
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from core.errors import Refusal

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
                f"Cannot reach the database: {' '.join(str(error).split())} "
                "Check that it is running and that DATABASE_URL is right."
            ) from error
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if connection.vendor != "sqlite" and executor.loader.applied_migrations:
            raise Refusal(
                "The database belongs to an earlier version. "
                "Back it up, then run `causeway migrate`."
            )
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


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
