"""A mature programme under load: `python -m benchmarks.load [DEATHS]`; see `--help`.

It times sync, next case, every page and API list that needs no id, the national table and the
scheduled tasks. The exit status is 1 if anything answers with an error.
"""

import argparse
import os
import sys
from pathlib import Path

import django
from django.conf import settings

from benchmarks.harness import seconds, start_django


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("deaths", nargs="?", type=int, default=100_000)
    parser.add_argument("--home", type=Path, help="keep the programme here, and use it again")
    parser.add_argument("--only", default="", help="a regular expression for the rows to measure")
    parser.add_argument("--requests", type=int, default=20, help="how many times to ask for a page")
    parser.add_argument("--queries", action="store_true", help="show each row's slowest queries")
    options = parser.parse_args()
    if options.deaths < 1000 or options.requests < 2:
        parser.error("Give at least 1,000 deaths and 2 requests.")
    if options.home:
        os.environ.update(CAUSEWAY_HOME=str(options.home), DJANGO_SETTINGS_MODULE="config.settings")
        django.setup()
    else:
        start_django()
    _prepare(options.deaths)
    # One person asks here for what hundreds would.
    settings.REQUESTS_PER_MINUTE = 0  # type: ignore[misc]

    from benchmarks.load.jobs import measure_all
    from benchmarks.load.measuring import Bench
    from config.server.web import warm_up

    warm_up()
    bench = Bench(options.only, options.requests, options.queries)
    measure_all(bench)
    sys.exit(bench.summarise())


def _prepare(deaths: int) -> None:
    from django.db import connection

    from benchmarks.load.history import record_history
    from core.models import User
    from core.storage.database import prepare_database
    from va_field.models import Death

    prepare_database()
    if not User.objects.exists() and not Death.objects.exists():
        print(f"Filled in {seconds(lambda: record_history(deaths)):,.0f} s", file=sys.stderr)
        if connection.vendor == "postgresql":
            # As autovacuum would have done over the years.
            connection.cursor().execute("VACUUM ANALYZE")
    elif Death.objects.filter(external_id__startswith="synthetic-").count() != deaths:
        raise SystemExit(f"This database holds something other than {deaths:,} synthetic deaths.")


if __name__ == "__main__":
    main()
