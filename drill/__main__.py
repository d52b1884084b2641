"""The fault drill: `make drill`, or `python -m drill`. See docs/operations/drill.md."""

import argparse
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from drill import faults
from drill.clients import Analyst, Client, Physician, Tablet
from drill.disk import small_disk
from drill.faults import Hit
from drill.ledger import Ledger
from drill.servers import DrillError, FullInstallation, Installation, wait_for
from drill.verdict import passes

ROLES: dict[str, type[Client]] = {"tablets": Tablet, "physicians": Physician, "analysts": Analyst}
# Work that must be acknowledged before each fault, and after the last.
BETWEEN_FAULTS = {"attachments": 50, "reviews": 20, "jobs": 2}
UNFINISHED = "SELECT id FROM core_job WHERE state IN ('queued', 'running')"

Site = TypeVar("Site", bound=Installation)


def full(scratch: Path) -> bool:
    strikes = [
        faults.kill_web_server,
        faults.kill_worker,
        faults.kill_redis,
        faults.kill_postgresql,
    ]
    return drill(FullInstallation(scratch), strikes)


def embedded(scratch: Path) -> bool:
    with small_disk(disk := scratch / "disk") as mounted:
        no_room = faults.fill_disk if mounted else faults.forbid_writing
        strikes = [faults.kill_web_server, faults.kill_worker, no_room]
        return drill(Installation(scratch, disk), strikes)


def drill(site: Site, strikes: Sequence[Callable[[Site, Ledger], Hit]]) -> bool:
    ledger, closing = Ledger(), threading.Event()
    clients: list[Client] = []
    try:
        site.prepare()
        for role, tokens in site.programme("seed").items():
            clients += [ROLES[role](site.port, token, ledger, closing) for token in tokens]
        site.start()
        for client in clients:
            client.start()
        hits = []
        for strike in strikes:
            _let_work(ledger)
            hits.append(hit := strike(site, ledger))
            print(f"  {hit.fault:<26}{hit.count:>5} {hit.what}", flush=True)
        _let_work(ledger)
        closing.set()
        wait_for("the outboxes to empty", lambda: not any(c.is_alive() for c in clients))
        wait_for("the jobs to end", lambda: not site.query(UNFINISHED), seconds=240, pause=1)
        return passes(ledger, site.programme("stored"), hits)
    finally:
        closing.set()
        for client in clients:
            client.abandoned = True
        for surprise, count in Counter(ledger.surprises).most_common(5):
            print(f"  Unexpected, {count} times: {surprise}")
        site.stop()


def _let_work(ledger: Ledger) -> None:
    done = ledger.acknowledged
    goals = {kind: len(done[kind]) + more for kind, more in BETWEEN_FAULTS.items()}
    wait_for("work to be acknowledged", lambda: all(len(done[k]) >= goals[k] for k in goals))


SET_UPS = {"full": full, "embedded": embedded}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m drill", description=__doc__)
    parser.add_argument("--only", choices=SET_UPS)
    only = parser.parse_args().only
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    failed = False
    for name in [only] if only else SET_UPS:
        print(f"The {name} set-up", flush=True)
        scratch, began = Path(tempfile.mkdtemp(prefix="causeway-drill-")), time.monotonic()
        try:
            passed = SET_UPS[name](scratch)
        except DrillError as error:
            print(f"  {error}")
            passed = False
        if passed:
            shutil.rmtree(scratch)
        verdict = "Passed" if passed else f"FAILED (the logs are in {scratch})"
        print(f"  {verdict} in {time.monotonic() - began:.0f} s\n", flush=True)
        failed |= not passed
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
