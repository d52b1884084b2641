from datetime import UTC, datetime

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from core.accounts.people import grant_role
from core.audit import audit
from core.models import AuditEvent
from tests.coding.work import code_next
from tests.factories import make_area, make_report, make_user

pytestmark = pytest.mark.django_db
API = "/api/v1/audit/"


@pytest.fixture
def search(api_of):
    api = api_of(make_user("administrator"))
    return lambda **filters: api.get(API, filters).json()


def test_the_database_refuses_to_change_the_trail():
    # With no actor, so that no deferred check stands in the way of a TRUNCATE.
    audit(None, "thing.done")
    wipe = {
        "sqlite": "INSERT OR REPLACE INTO core_auditevent SELECT * FROM core_auditevent",
        "postgresql": "SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE core_auditevent",
    }[connection.vendor]
    for statement in (
        "UPDATE core_auditevent SET action = ''",
        "DELETE FROM core_auditevent",
        wipe,
    ):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            connection.cursor().execute(statement)
    assert AuditEvent.objects.get().action == "thing.done"


def test_pages_miss_and_repeat_nothing_and_count_nothing(search):
    reader = make_user("physician", username="Reader")
    made = AuditEvent.objects.bulk_create(
        AuditEvent(
            actor=reader, action="thing.read", at=datetime(2024, 1, 1 + n % 3, 23, tzinfo=UTC)
        )
        for n in range(120)
    )
    filters = {"person": "reader", "action": "thing", "since": "2024-01-02", "until": "2024-01-03"}
    with CaptureQueriesContext(connection) as queries:
        first = search(**filters)
    assert not [query for query in queries if "COUNT(" in query["sql"]]
    last = search(**filters, before=first["before"])
    expected = [event.pk for event in (*made[2::3][::-1], *made[1::3][::-1])]
    assert [event["id"] for event in first["events"] + last["events"]] == expected
    assert last["before"] is None
    assert search(person="nobody")["events"] == search(action="nothing")["events"] == []


def test_a_death_is_traced_from_any_of_its_ids(search):
    report, _ = make_report(), make_report()
    review = code_next(make_user("physician"), "A16")
    for uuid in (report.interview.uuid, report.interview.death.uuid, review.case.uuid):
        actions = [event["action"] for event in search(record=uuid)["events"]]
        assert actions == ["review.submitted", "review.taken", "report.created"]
    assert len(search(record=f"va_field.report {report.pk}")["events"]) == 1


@pytest.mark.parametrize("bad", [{"record": "x"}, {"since": "0001-01-01"}, {"before": 2**70}])
def test_a_bad_search_is_explained(search, client_of, bad):
    assert search(**bad).keys() == bad.keys()
    assert client_of(make_user("administrator")).get("/audit/", bad).status_code == 200


def test_an_area_s_administrator_sees_only_those_who_work_nowhere_else(api_of):
    north, south = make_area(), make_area()
    inside, both = make_user("supervisor", make_area(parent=north)), make_user("supervisor", north)
    grant_role(actor=None, user=both, role="physician", area=south)
    for actor in (inside, both, make_user("supervisor", south), make_user("supervisor"), None):
        audit(actor, "thing.done")
    events = (
        api_of(make_user("administrator", north)).get(API, {"action": "thing"}).json()["events"]
    )
    assert [event["person"] for event in events] == [inside.username]
