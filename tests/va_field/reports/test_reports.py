from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from core.models import AuditEvent
from tests.factories import make_area, make_report, make_submission, make_user
from va_field.models import Death, Report
from va_field.reports.actions import submit_report

URL = "/api/v1/reports/"
BODY = {
    "id": "tablet-7-1",
    "sex": "F",
    "age": 61,
    "date_of_death": "2024-12-31",
    "narrative": "كانت تسعل <b>منذ</b> شهرين",
}


@pytest.fixture
def interviewer(db):
    return make_user("interviewer", make_area("N"))


def test_a_report_sent_twice_is_stored_once(api_of, interviewer):
    api = api_of(interviewer)
    first, second = api.post(URL, BODY), api.post(URL, BODY)

    assert (first.status_code, second.status_code) == (201, 200)
    assert second.json() == first.json() | {"outcome": "unchanged"}
    death = Death.objects.get()
    assert (death.sex, death.age.label, death.year, death.area.code) == ("female", "61", 2024, "N")
    assert Report.objects.get().narrative == BODY["narrative"]


def test_copies_arriving_at_once_are_stored_once(transactional_db):
    interviewer, submission = make_user("interviewer"), make_submission()

    def send(_):
        try:
            return submit_report(actor=interviewer, submission=submission).outcome
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(send, range(6))) == ["created"] + ["unchanged"] * 5
    assert Report.objects.count() == 1


def test_an_edit_is_a_new_version_that_a_late_copy_does_not_undo(api_of, interviewer):
    api = api_of(interviewer)
    api.post(URL, BODY)
    assert api.post(URL, BODY | {"age": 16}).json()["version"] == 2
    assert api.post(URL, BODY).json()["outcome"] == "unchanged"

    assert Death.objects.get().age.label == "16"
    assert [r.age.label for r in Report.objects.order_by("version")] == ["61", "16"]
    assert api.post(URL, BODY | {"replaces": 2}).json()["version"] == 3


def test_a_colleague_cannot_overwrite_a_report_by_its_id(api_of, interviewer):
    api_of(interviewer).post(URL, BODY)
    assert api_of(make_user("interviewer")).post(URL, BODY | {"age": 3}).status_code == 409
    assert (Death.objects.get().age.label, Report.objects.count()) == ("61", 1)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"age": "old"}, "age"),
        ({"sex": "x"}, "sex"),
        ({"date_of_death": "2999-01-01"}, "date_of_death"),
        ({"narrative": " "}, "narrative"),
        ({"narrative": "x" * 50_001}, "narrative"),
        ({"narrative": "a\0b"}, "detail"),
        ({"area": "S"}, "area"),
        ({"stillbirth": True}, "age"),
        ({"date_of_deth": "2024-01-01"}, "date_of_deth"),
    ],
)
def test_a_bad_report_is_refused_by_field(api_of, interviewer, change, field):
    make_area("S")
    response = api_of(interviewer).post(URL, BODY | change)
    assert (response.status_code, list(response.json())) == (400, [field])
    assert not Death.objects.exists()


@pytest.mark.parametrize("depth", [30, 100_000])
def test_deeply_nested_json_is_refused(api_of, interviewer, depth):
    body = "[" * depth + "]" * depth
    response = api_of(interviewer).post(URL, body, content_type="application/json")
    assert "20 levels" in response.json()["detail"]


@pytest.mark.parametrize("prefix", ["/reports/", URL])
def test_only_its_interviewer_and_their_supervisor_read_a_report(client_of, interviewer, prefix):
    area = interviewer.held_grants[0].area
    url = f"{prefix}{make_report(interviewer).interview.uuid}/"
    expected = [
        (interviewer, 200),
        (make_user("supervisor", area), 200),
        (make_user("interviewer", area), 404),
        (make_user("supervisor", make_area()), 404),
        *((make_user(role), 403) for role in ("physician", "analyst", "administrator")),
    ]
    assert [(user, client_of(user).get(url).status_code) for user, _ in expected] == expected
    assert AuditEvent.objects.filter(action="narrative.read").count() == 2


def test_the_page_stores_a_double_click_once_and_never_overwrites(client_of, interviewer):
    client, form = client_of(interviewer), BODY | {"sex": "female", "replaces": 0}
    client.post("/reports/new/", form)
    assert b"&lt;b&gt;" in client.post("/reports/new/", form, follow=True).content

    other = client.post("/reports/new/", form | {"narrative": "Another death altogether"})
    assert b"Another death altogether" in other.content
    assert Report.objects.get().narrative == BODY["narrative"]


@pytest.mark.parametrize("url", ["/reports/", URL])
def test_lists_take_a_fixed_number_of_queries(
    client_of, interviewer, django_assert_max_num_queries, url
):
    for _ in range(12):
        make_report(interviewer)
    client = client_of(interviewer)
    with django_assert_max_num_queries(6):
        assert client.get(url).status_code == 200
