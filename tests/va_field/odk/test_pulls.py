import json
from datetime import timedelta
from io import StringIO

import pytest
from django.urls import reverse
from django.utils import timezone

from core.errors import Conflict, Refusal
from core.models import AuditEvent
from tests.factories import make_area, make_user
from tests.va_field.odk.stand_ins import JPEG, SECRET, Central, Kobo, StandIn
from va_field.models import Attachment, Connection, Death, Report
from va_field.odk.pulls import connections
from va_field.odk.pulls.pull import Lease, due_connections, pull
from va_field.supervision.corrections import restore, strike_out
from va_field.tasks import pull_due_connections

pytestmark = pytest.mark.django_db
only_central = pytest.mark.parametrize("server", [Central], indirect=True)


@pytest.fixture(autouse=True)
def small_pages(monkeypatch, waits):
    monkeypatch.setattr("va_field.odk.pulls.servers.PAGE_SIZE", 2)
    monkeypatch.setattr("va_field.odk.pulls.servers.LIST_SIZE", 3)


def serving(stand_in):
    yield stand_in
    stand_in.http.shutdown()
    stand_in.http.server_close()


@pytest.fixture(params=[Central, Kobo])
def server(request):
    yield from serving(request.param())


@pytest.fixture
def elsewhere():
    yield from serving(StandIn())


def details(server, **changes):
    place = {"name": "north", "kind": server.kind, "url": server.url, "project": 1, "form": "va"}
    return place | {"email": "a@example.org", "secret": SECRET} | changes


@pytest.fixture
def link(server):
    return connections.add_connection(actor=None, **details(server))


def problems():
    return sorted((each.remote_id[-1], each.state) for each in connections.problems_of(None))


def test_pages_are_pulled_once_and_later_pulls_ask_only_for_the_new(server, link):
    for n in range(1, 6):
        server.add(n)
    pull_due_connections()
    assert Death.objects.count() == 5
    assert not due_connections()
    server.add(6)
    server.requests.clear()
    assert pull(link)["created"] == 1
    assert len([path for path, _ in server.requests if "sessions" not in path]) == 1


def test_edits_make_versions_of_one_death(server, link):
    server.add(1)
    pull(link)
    server.edit(1, Id10476="He fell.")
    server.edit(1, Id10476="He fell from a roof.")
    pull(link, compare=True)
    assert (Death.objects.count(), Report.objects.count()) == (1, 2)
    assert Report.objects.get(is_current=True).narrative == "He fell from a roof."


def test_rejected_and_deleted_are_kept_and_listed(server, link, client_of):
    for n in range(1, 5):
        server.add(n)
    server.reject(4)
    pull(link)
    server.reject(1)
    del server.records[2]
    pull(link, compare=True)
    assert Death.objects.count() == 3
    assert problems() == [("1", "rejected"), ("2", "deleted")]
    client = client_of(make_user("supervisor"))
    assert "It was deleted on the server" in client.get(reverse("va_field:connections")).text
    for entry in connections.problems_of(None):
        client.post(reverse("va_field:dismiss_pull_problem", args=[entry.pk]))
    pull(link, compare=True)
    assert problems() == []


def test_a_struck_submission_is_listed_again_when_it_changes(server, link, client_of):
    def listed():
        pull(link, compare=True)
        return problems()

    boss = make_user("supervisor")
    server.add(1)
    pull(link)
    server.reject(1)
    assert listed() == [("1", "rejected")]
    assert "/strike/" in client_of(boss).get(reverse("va_field:connections")).text
    death = Death.objects.get()
    strike_out(actor=boss, death=death, reason="Training")
    assert listed() == []
    restore(actor=boss, death=death)
    assert listed() == [("1", "rejected")]
    strike_out(actor=boss, death=death, reason="Training")

    server.add(1)  # As it was before the rejection.
    assert listed() == [("1", "stored")]
    connections.dismiss_problem(actor=boss, problem_id=link.submissions.get().pk)
    assert listed() == []
    server.edit(1, Id10476="He fell.")
    assert listed() == [("1", "stored")]
    assert not Death.objects.get().counted
    restore(actor=boss, death=death)
    assert listed() == []


@only_central
def test_a_bad_record_holds_up_no_other(server, link):
    for n in range(1, 4):
        server.add(n)
    server.records[2]["__system"]["status"] = "notDecrypted"
    assert pull(link)["created"] == 2
    assert problems() == [("2", "failed")]
    server.records[2]["__system"]["status"] = None
    assert pull(link)["created"] == 1
    assert problems() == []


def test_late_media_is_fetched_from_a_file_store_without_credentials(server, link, elsewhere):
    server.add(1, Id10476_image="card.jpg")
    assert pull(link)["created"] == 1
    assert problems() == [("1", "failed")]
    elsewhere.files["card.jpg"] = JPEG
    server.faults["card.jpg"] = [(302, b"", {"Location": f"{elsewhere.url}/card.jpg"})]
    pull(link)
    assert Attachment.objects.get().file.read() == JPEG
    assert elsewhere.requests == [("/card.jpg", None)]
    assert problems() == []


@pytest.mark.parametrize("server", [Kobo], indirect=True)
def test_a_media_link_to_another_origin_gets_no_credentials(server, link, elsewhere):
    server.add(1, Id10476_image="card.jpg")
    server.records[1]["_attachments"][0]["download_url"] = f"{elsewhere.url}/card.jpg"
    pull(link)
    assert elsewhere.requests == [("/card.jpg", None)]


@only_central
def test_pages_and_sign_in_never_leave_the_origin(server, link, elsewhere):
    server.add(1)
    page = {"value": [server.records[1]], "@odata.nextLink": elsewhere.url}
    redirect = (307, b"", {"Location": elsewhere.url})
    server.faults = {"sessions": [redirect], "Submissions": [redirect, (200, page, {})]}
    for reason in ("answered 307", "not followed", "not followed"):
        with pytest.raises(Refusal, match=reason):
            pull(link)
    assert elsewhere.requests == []


def test_an_interrupted_pull_loses_nothing(server, link, waits):
    for n in range(1, 6):
        server.add(n)
    second_page = "skiptoken" if server.kind == "central" else '"$gt":+2'
    server.faults[second_page] = [(429, b"", {"Retry-After": "30"})] + [(503, b"", {})] * 3
    with pytest.raises(Refusal, match="status 503"):
        pull(link)
    assert waits == [30, 4, 8]
    assert Connection.objects.get().cursor == {"central": "", "kobo": "2"}[server.kind]
    assert pull(link)["created"] == 3


@only_central
@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ((200, b'{"value": [', {"Content-Length": 99}), "IncompleteRead"),
        ((200, b"5\r\nab", {"Transfer-Encoding": "chunked"}), "IncompleteRead"),
        ((503, b"", {"Retry-After": "soon"}), "status 503"),
    ],
)
def test_a_request_is_tried_four_times(server, link, waits, fault, reason):
    server.add(1)
    server.faults["Submissions"] = [fault] * 7
    with pytest.raises(Refusal, match=rf"not answering \({reason}\)"):
        pull(link)
    assert waits == [4, 8]
    assert pull(link)["created"] == 1


@only_central
def test_retry_after_is_honoured_for_a_day_at_most(server, link):
    server.faults["/"] = [(503, b"", {"Retry-After": "Fri, 31 Dec 2999 23:59:59 GMT"})]
    with pytest.raises(Refusal):
        pull(link)
    assert round((Connection.objects.get().due_at - timezone.now()) / timedelta(hours=1)) == 24


def test_a_long_retry_after_postpones_the_pull(server, link, waits):
    server.faults["/"] = [(429, b"", {"Retry-After": "7200"})]
    with pytest.raises(Refusal):
        pull(link)
    assert (waits, len(server.requests)) == ([], 1)
    assert Connection.objects.get().due_at > timezone.now() + timedelta(minutes=119)


@only_central
@pytest.mark.parametrize("expires_at", ["Submissions", "skiptoken"])
def test_central_signs_in_again(server, link, expires_at):
    for n in range(1, 4):
        server.add(n)
    server.faults[expires_at] = [(401, {}, {})]
    assert (pull(link)["created"], server.session) == (3, 2)


@only_central
def test_a_refused_session_does_not_stop_the_schedule(server, link):
    server.faults["Submissions"] = [(401, {}, {})] * 2
    with pytest.raises(Refusal, match="refused the session"):
        pull(link)
    Connection.objects.update(due_at=timezone.now())
    assert list(due_connections()) == [link]


def test_a_restored_submission_comes_off_the_list(server, link):
    server.add(1)
    pull(link)
    record = server.records.pop(1)
    pull(link, compare=True)
    assert problems() == [("1", "deleted")]
    server.records[1] = record
    pull(link, compare=True)
    assert (problems(), Death.objects.count(), Report.objects.count()) == ([], 1, 1)


def test_a_published_page_is_one_set_of_deaths_by_pull_and_by_file(server, link, shared, command):
    name, key = {"central": ("central_odata", "value"), "kobo": ("kobo", "results")}[server.kind]
    file = shared / f"data/who_va/{name}_page.json"
    page = json.loads(file.read_text())
    for record in page[key]:
        record.pop("_attachments", None)  # their links lead to the publisher's host
    server.faults["Submissions" if server.kind == "central" else "/data/"] = [(200, page, {})]
    Connection.objects.update(compared_at=timezone.now())
    assert pull(link)["created"] == len(page[key])
    assert command("import_reports", file)["unchanged"] == len(page[key])


def test_refused_credentials_are_reported_and_never_shown(server, client_of, api_of, caplog):
    user, address = make_user("supervisor"), reverse("va_field:connections")
    client = client_of(user)
    client.post(address, details(server, secret="out-of-date", source="field"))
    pull_due_connections()
    page = client.get(address).text
    assert "refused the credentials" in page
    assert not due_connections()
    api = api_of(user).get("/api/v1/connections/")
    assert api.json()["results"][0]["credentials_refused"]
    kept = f"{list(Connection.objects.values())}{list(AuditEvent.objects.values())}"
    assert "out-of-date" not in page + api.text + kept + caplog.text
    server.add(1)
    client.post(reverse("va_field:connection_credentials", args=["north"]), details(server))
    pull_due_connections()
    assert Death.objects.count() == 1


def test_one_pull_at_a_time_and_a_dead_one_lapses(server, link):
    first = Lease(link)
    with pytest.raises(Conflict):
        pull(link)
    Connection.objects.update(lease_until=timezone.now() - timedelta(seconds=1))
    pull(link)
    with pytest.raises(Conflict):
        first.renew()


def test_an_oversized_page_is_refused(server, link, monkeypatch):
    server.add(1)
    monkeypatch.setattr("va_field.odk.pulls.client.MAX_PAGE_BYTES", 100)
    with pytest.raises(Refusal, match="limit of 100 bytes"):
        pull(link)


@only_central
def test_the_api_needs_https_and_the_whole_programme(server, api_of):
    def add(user, **changes):
        sent = details(server, **changes)
        return api_of(user).post("/api/v1/connections/", sent, format="json").status_code

    whole = make_user("supervisor")
    assert add(make_user("supervisor", make_area())) == 403
    assert add(whole, url="http://odk.invalid") == add(whole, url="https://a:b@odk.invalid") == 400
    assert add(whole) == 201


@only_central
def test_commands(server, command, monkeypatch):
    server.add(1)
    monkeypatch.setattr("sys.stdin", StringIO(f"{SECRET}\n"))
    options = f"--kind central --url {server.url} --project 1 --form va --email a@example.org"
    command("add_connection", "north", *options.split())
    assert command("pull", "north")["created"] == 1
