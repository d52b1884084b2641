"""The worker. Every worker keeps the schedule, and the first to find a task due sends it."""

import os
import sys
import threading
import warnings
from typing import Any

from celery.beat import Scheduler
from celery.exceptions import SecurityWarning
from celery.signals import setup_logging
from django.db import connections
from django.utils.text import slugify

from config.celery import app
from config.server.deployment import prepare_to_run
from config.server.health import board


class SharedScheduler(Scheduler):
    def apply_entry(self, entry: Any, producer: Any = None) -> None:
        # By name, as two entries may share a task. One set by the clock has no interval.
        if take_turn(slugify(entry.name), getattr(entry.schedule, "seconds", 3600)):
            super().apply_entry(entry, producer)


def take_turn(name: str, seconds: float) -> bool:
    try:
        # A second short, so that a turn has ended when the same worker comes for the next.
        return board().add(f"sent:{name}", True, seconds - 1)
    except Exception:
        # The tasks are idempotent: twice is better than never.
        return True


def run_worker(*, concurrency: int, schedule: bool, until_input_closes: bool) -> None:
    prepare_to_run()
    # Celery warns root of pickled messages, and only JSON is accepted.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    # With a receiver here, Celery adds no handlers of its own, which would print errors in full.
    setup_logging.connect(lambda **_: None, weak=False)
    connections.close_all()
    if until_input_closes:
        threading.Thread(target=_exit_when_input_closes, daemon=True).start()
    if schedule:
        from celery.beat import Service

        # In a thread, not Celery's extra process, which a killed worker would leave behind.
        scheduler = Service(app, max_interval=5, scheduler_cls=SharedScheduler)
        threading.Thread(target=scheduler.start, daemon=True).start()
    app.worker_main(
        [
            *("--quiet", "worker", "--pool=threads", f"--concurrency={concurrency}"),
            *("--without-gossip", "--without-mingle", "--without-heartbeat"),
        ]
    )


def _exit_when_input_closes() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    # At once: a step that was running resumes when its lease ends.
    os._exit(0)
