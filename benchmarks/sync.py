"""Server time to sync 100 text reports: `python -m benchmarks.sync`."""

import json
from uuid import uuid4

from benchmarks.harness import median_seconds, report, start_django

REPORTS = 100


def main() -> None:
    start_django()
    from django.db import connection, transaction
    from django.test import Client

    from core.accounts.tokens import issue_token
    from tests.factories import make_area, make_user
    from tests.va_field.answers import adult

    token = issue_token(actor=None, user=make_user("interviewer", make_area("N"))).secret
    client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})

    def outbox() -> list[dict[str, object]]:
        return [
            {
                "submission": str(uuid4()),
                "interview": str(uuid4()),
                "questionnaire": 1,
                "answers": adult(area="N", deceased_name=uuid4().hex),
            }
            for _ in range(REPORTS)
        ]

    def sync() -> None:
        answer = client.post("/api/v1/field/reports/", {"reports": outbox()}, "application/json")
        assert [result["status"] for result in answer.json()["results"]] == ["stored"] * REPORTS

    def bare_inserts() -> None:
        for item in outbox():
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute("INSERT INTO baseline VALUES (%s)", [json.dumps(item)])

    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE baseline (body text)")
    baseline = median_seconds(bare_inserts)
    report(f"Sync {REPORTS} reports", median_seconds(sync), "committing their JSON", baseline)


if __name__ == "__main__":
    main()
