"""What the benchmarks share. Each prints its time as a ratio to a baseline from the same run."""

import atexit
import os
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import django


def start_django() -> Path:
    """A scratch home with production settings. DATABASE_URL may name an empty PostgreSQL one."""
    home = Path(tempfile.mkdtemp(prefix="causeway-benchmark-"))
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    os.environ.update(CAUSEWAY_HOME=str(home), DJANGO_SETTINGS_MODULE="config.settings")
    django.setup()
    from core.models import Source, User
    from core.storage.database import prepare_database

    prepare_database()
    if User.objects.exists() or Source.objects.exists():
        raise SystemExit("This database holds data. Give DATABASE_URL an empty one.")
    return home


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    return statistics.median(seconds(work) for _ in range(repeats))


def percentile_95(times: Sequence[float]) -> float:
    return statistics.quantiles(times, n=20, method="inclusive")[-1]


def report(name: str, taken: float, baseline_name: str, baseline: float) -> None:
    print(
        f"{name}: {taken * 1000:,.1f} ms, {taken / baseline:,.1f} times "
        f"{baseline_name} ({baseline * 1000:,.1f} ms)"
    )
