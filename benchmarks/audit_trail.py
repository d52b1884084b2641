"""Searches of a long audit trail, against counting it. Takes the number of events."""

import sys
from datetime import date
from functools import partial
from typing import Any

from benchmarks.harness import median_seconds, report, start_django

PEOPLE, ACTIONS = 200, 40
# Thirty seconds apart, so ten million events span nearly ten years.
MOMENT = {
    "sqlite": "datetime(1420070400 + n * 30, 'unixepoch')",
    "postgresql": "to_timestamp(1420070400 + n * 30)",
}


def main(events: int) -> None:
    start_django()
    from django.db import connection

    from core.areas.tree import create_area
    from core.audit.search import search_trail
    from core.models import AuditEvent, RoleGrant, User
    from core.storage.database import bulk_loading, refresh_statistics

    area = create_area(actor=None, code="N", name="North")
    people = User.objects.bulk_create(User(username=f"person-{n}") for n in range(PEOPLE))
    national, local = people[:2]
    RoleGrant.objects.create(user=national, role="administrator")
    RoleGrant.objects.create(user=local, role="administrator", area=area)
    RoleGrant.objects.bulk_create(
        RoleGrant(user=p, role="physician", area=area) for p in people[2:42]
    )
    with bulk_loading(), connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO core_auditevent (at, actor_id, action, target_type, target_id, details) "
            f"WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {events}) "
            f"SELECT {MOMENT[connection.vendor]}, {national.pk} + n % {PEOPLE}, "
            f"'action.' || (n / 7 % {ACTIONS}), 'va_field.report', n / 10, '{{}}' FROM s"
        )
    refresh_statistics()
    searches: dict[str, dict[str, Any]] = {
        "Newest": {},
        "A deep page": {"before": 1000},
        "A person": {"person": "person-7"},
        "The start of an action": {"action": "action.1"},
        "A person and an action they never took": {"person": "person-7", "action": "area"},
        "A record": {"record": "va_field.report 12"},
        "A day": {"since": date(2015, 1, 2), "until": date(2015, 1, 2)},
        "An area's newest": {"actor": local},
        "An area's, by action": {"actor": local, "action": "action.1"},
    }
    counting = median_seconds(AuditEvent.objects.count)
    for name, filters in searches.items():
        search = partial(search_trail, **{"actor": national} | filters)
        report(name, median_seconds(search), "counting the trail", counting)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
