"""What core.storage.bulk saves each of its callers: python -m benchmarks.bulk [ROWS] [REPEATS].

Each import runs in turns with core.storage.bulk and with Django's constructor and `bulk_create`.
Times are this process's CPU time, so they leave out the PostgreSQL server's.
"""

import gc
import io
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

from django.core.management import call_command
from django.db import connection, transaction

from benchmarks import who_import
from benchmarks.harness import start_django


@contextmanager
def timed(*, plain: bool) -> Iterator[dict[str, float]]:
    """Yields the seconds spent in each use of core.storage.bulk, such as "Death insert"."""
    from core.storage import bulk

    spent: dict[str, float] = defaultdict(float)

    def build(model: Any, **values: Any) -> Any:
        start = time.process_time()
        record = model(**values) if plain else bulk.build(model, **values)
        spent[f"{model.__name__} build"] += time.process_time() - start
        return record

    def insert(model: Any, records: Any, **options: Any) -> Any:
        records, start = list(records), time.process_time()
        if plain:
            saved = model.objects.bulk_create(records)
        else:
            saved = bulk.insert(model, records, **options)
        spent[f"{model.__name__} insert"] += time.process_time() - start
        return saved

    with ExitStack() as patches:
        for module in list(sys.modules.values()):
            for name, chooser in (("build", build), ("insert", insert)):
                used = getattr(module, "__dict__", {}).get(name) is getattr(bulk, name)
                if used and module is not bulk:
                    patches.enter_context(patch.object(module, name, chooser))
        yield spent


def run(command: str, file: Path, *, plain: bool) -> dict[str, float]:
    """Each use's time, as a multiple of the rest of the same run: a busy spell slows both."""
    gc.collect()
    with timed(plain=plain) as spent, transaction.atomic():
        start = time.process_time()
        call_command(command, str(file), stdout=io.StringIO(), stderr=io.StringIO())
        rest = time.process_time() - start - sum(spent.values())
        transaction.set_rollback(True)
    return {use: seconds / rest for use, seconds in spent.items()}


def compare(title: str, command: str, file: Path, repeats: int) -> None:
    run(command, file, plain=False)  # which imports the callers
    turns = [
        (run(command, file, plain=False), run(command, file, plain=True)) for _ in range(repeats)
    ]
    uses = sorted(turns[0][0])
    print(f"{title}, when a use is left to Django:")
    for name, chosen in ({use: [use] for use in uses} | {"All": uses}).items():
        ratios = sorted(
            1 + sum(plain[use] - ours[use] for use in chosen) / (1 + sum(ours.values()))
            for ours, plain in turns
        )
        middle = statistics.median(ratios)
        print(f"  {name}: {middle:.2f} times as long ({ratios[0]:.2f} to {ratios[-1]:.2f})")


def main(count: str = "2000", repeats: str = "5") -> None:
    home, rows = start_django(), int(count)
    from core.models import Area

    # With an area in the tree, the export's districts wait to be matched.
    Area.objects.get_or_create(code="N", name="North", path="/1/")
    export, reports, areas = (home / f"{name}.csv" for name in ("export", "reports", "areas"))
    who_import.write(export, who_import.synthetic(), rows)
    reports.write_text(
        "id,sex,age,date_of_death,narrative\n"
        + "".join(f"{n},f,{n % 90},2023-05-01,Had a fever for {n} hours.\n" for n in range(rows))
    )
    areas.write_text(
        "code,name,parent\n" + "".join(f"V{n},Village {n},N\n" for n in range(rows * 5))
    )
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Every run is rolled back, so PostgreSQL comes to plan for tables that are empty.
            cursor.execute("SET enable_nestloop = off")
    print(connection.vendor)
    compare(f"{rows:,} WHO rows", "import_reports", export, int(repeats))
    compare(f"{rows:,} short reports", "import_reports", reports, int(repeats))
    compare(f"{rows * 5:,} areas", "import_areas", areas, int(repeats))


if __name__ == "__main__":
    main(*sys.argv[1:])
