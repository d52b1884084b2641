"""Everything that is measured, other than pages. What writes comes last."""

import json
from functools import partial
from uuid import uuid4

from django.db import connection
from django.test import Client

from benchmarks.load.measuring import Bench, Failed
from benchmarks.load.pages import measure_pages
from benchmarks.load.staff import REACHES, username
from benchmarks.national_table import BARE
from coding.allocation.offers import take_next_case
from coding.models import Review
from coding.tasks import expire_overdue
from coding.workflow.reviews import submit_review
from core.accounts.tokens import issue_token
from core.audit import audit
from core.models import User
from mortality.tables.inputs import mortality_table
from mortality.tabulation.settings import TableSettings
from tests.va_field.answers import adult
from va_field import tasks
from va_field.models import Death
from va_field.reinterviews.allocation import allocate_reinterviews
from va_field.reinterviews.draws import draw_reinterviews

REPORTS_A_SYNC = 10


def measure_all(bench: Bench) -> None:
    deaths, size = Death.objects.count(), _database_bytes()
    print(
        f"{connection.vendor}: {deaths:,} deaths in {size / 1e9:.2f} GB, {size // deaths:,} B each"
    )
    measure_pages(bench)
    _national_table(bench)
    bench.section("Writes", "committing one row", lambda: audit(None, "benchmark.baseline"))
    interviewer = User.objects.get(username=username("interviewer", "district"))
    token = issue_token(actor=None, user=interviewer).secret
    tablet = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})
    bench.measure(f"sync {REPORTS_A_SYNC} reports", partial(_sync, tablet))
    for reach in REACHES:
        _next_case(bench, reach)
    bench.section("Scheduled work, with nothing new", "counting the deaths", Death.objects.count)
    for name, task in {
        "task: duplicates": tasks.find_duplicates,
        "task: copied narratives": tasks.find_copied_narratives,
        "task: overdue reviews": expire_overdue,
        "task: daily draw of re-interviews": draw_reinterviews,
        "task: allocating re-interviews": allocate_reinterviews,
    }.items():
        if bench.wants(name):
            task()
            bench.measure(name, task)


def _national_table(bench: Bench) -> None:
    if bench.wants(name := "national table by sex, age and cause"):
        bench.section("Tables", "a bare GROUP BY", partial(_rows, BARE))
        table = partial(mortality_table, actor=None, settings=TableSettings(standard="who"))
        table()
        bench.measure(name, table)


def _sync(tablet: Client) -> None:
    reports = [
        {
            "submission": str(uuid4()),
            "interview": str(uuid4()),
            "questionnaire": 1,
            "answers": adult(area="D0", deceased_name=uuid4().hex),
        }
        for _ in range(REPORTS_A_SYNC)
    ]
    answer = tablet.post(
        "/api/v1/field/reports/", json.dumps({"reports": reports}), "application/json"
    )
    if answer.status_code != 200 or {r["status"] for r in answer.json()["results"]} != {"stored"}:
        raise Failed(answer.content.decode()[:200])


def _next_case(bench: Bench, reach: str) -> None:
    physician = User.objects.get(username=username("physician", reach))

    def finish_those_held() -> None:
        for held in Review.objects.filter(physician=physician, state="held"):
            submit_review(
                actor=physician, review_id=held.uuid, code="R99", keywords=["pain"], confirmed=True
            )

    def take() -> None:
        if not take_next_case(actor=physician):
            raise Failed("no case was left to take")

    bench.measure(f"next case as {reach} physician", take, before=finish_those_held)


def _database_bytes() -> int:
    if connection.vendor == "postgresql":
        return _rows("SELECT pg_database_size(current_database())")[0][0]
    return _rows("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")[0][0]


def _rows(sql: str) -> list[tuple[int, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchall()
