import json
from datetime import timedelta
from importlib import import_module
from io import StringIO

import pytest
from django.apps import apps
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from coding.models import Case
from core.errors import Conflict, Refusal
from core.models import AuditEvent
from core.sources import find_source
from tests.factories import make_area, make_user
from tests.va_field.intake.who_samples import adapted_form
from tests.va_field.odk.stand_ins import JPEG, SECRET, Central, Kobo, StandIn, as_xml
from va_field.intake.store import store_records
from va_field.models import Attachment, Connection, Death, Report
from va_field.odk.pulls import connections
from va_field.odk.pulls.pull import Lease, due_connections, pull
from va_field.odk.xlsforms.conversion import read_xlsform
from va_field.supervision.corrections import restore, strike_out
from va_field.tasks import pull_due_connections

pytestmark = pytest.mark.django_db
only_central = pytest.mark.parametrize("server", [Central], indirect=True)
only_kobo = pytest.mark.parametrize("server", [Kobo], indirect=True)
upgrade = import_module("va_field.migrations.0006_earlier_editions")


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
    asked = [path for path, _ in server.requests if "sessions" not in path]
    # Central is also asked for the submission's XML and its form.
    assert len(asked) == {"central": 3, "kobo": 1}[server.kind]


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


@only_kobo
def test_a_media_link_to_another_origin_gets_no_credentials(server, link, elsewhere):
    server.add(1, Id10476_image="card.jpg")
    server.records[1]["_attachments"][0]["download_url"] = f"{elsewhere.url}/card.jpg"
    pull(link)
    assert elsewhere.requests == [("/card.jpg", None)]


@only_central
def test_pages_and_sign_in_never_leave_the_origin(server, link, elsewhere):
    server.add(1)
    page = {"value": [server.odata(1)], "@odata.nextLink": elsewhere.url}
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
    for record in page[key] if server.kind == "central" else ():
        fields = as_xml({name: value for name, value in record.items() if name[0] != "_"})
        server.faults[f"{record['__id']}.xml"] = [(200, f"<data>{fields}</data>".encode(), {})]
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


def narratives():
    return list(Report.objects.order_by("pk").values_list("narrative", flat=True))


def store_from_odata(server, n):
    """As release 0.1.0 did."""
    store_records(actor=None, source=find_source("field"), records=[server.odata(n)])


@only_central
def test_a_renamed_group_loses_no_narrative(server, link):
    server.add(1)
    pull(link)
    server.add(2, Id10476="She fell.")
    server.rename_narrative_group()
    server.review(1, "approved")
    assert server.odata(1)["story"] == {"Id10476": None}
    assert pull(link)["updated"] == 0
    assert narratives() == ["He coughed.", "She fell."]


@only_central
def test_what_odata_gave_is_not_edited_by_the_xml(server, link):
    server.types = {"Id10120": "int", "kg": "decimal", "gps": "geopoint", "way": "geotrace"}
    odd = {"Id10120": "07", "kg": "2.50", "gps": "8.40 -13.2 0.0 4.5", "hh-size": "6"}
    odd |= {"way": "8.4 -13.2 0 0;8.5 -13.1 0 0", "visit": [{"drug": "a"}, {"drug": "b"}]}
    server.add(1, **odd)
    server.add(2, Id10120="7.5")
    server.edit(1, Id10476="He fell.")
    store_from_odata(server, 1)
    store_from_odata(server, 2)
    assert pull(link)["updated"] == 0
    assert (narratives(), problems()) == (["He fell.", "He coughed."], [])


@only_central
def test_the_upgrade_mends_emptied_reports_and_leaves_the_rest(server, link):
    for n in (1, 2, 3):
        server.add(n, Id10476_image="card.jpg")
    server.files["card.jpg"] = JPEG
    pull(link)
    whole = Report.objects.get(interview__death__external_id="uuid:1")
    whole.answers.pop("Id10476")
    Report.objects.update(is_current=~Q(pk=whole.pk))
    whole.pk, whole.version, whole.narrative, whole.digest = None, 2, "", "emptied"
    whole.save()
    struck = Death.objects.get(external_id="uuid:3")
    strike_out(actor=make_user("supervisor"), death=struck, reason="Training")
    server.rename_narrative_group()
    server.requests.clear()

    upgrade.pull_again(apps, None)
    assert pull(link)["updated"] == 1
    mended = Report.objects.get(interview=whole.interview, is_current=True)
    assert (mended.version, mended.narrative) == (3, "He coughed.")
    assert Case.objects.get(interview=whole.interview).report == mended
    assert sum("card.jpg" in path for path, _ in server.requests) == 1
    assert (pull(link, compare=True)["updated"], problems()) == (0, [])


@only_central
def test_single_sign_on_is_named_and_nothing_is_taken_for_deleted(server, link):
    server.add(1, Id10476_image="late.jpg")
    pull(link)
    server.single_sign_on = True
    server.faults["Submissions('"] = [(401, {}, {})]
    server.faults["sessions"] = [(200, {"token": f"t{server.session}"}, {})]
    for _ in ("as the session ends", "from the start"):
        with pytest.raises(Refusal, match="single sign-on"):
            pull(link)
    assert "single sign-on" in Connection.objects.get().error
    assert problems() == [("1", "failed")]


@only_kobo
def test_an_older_kobo_gives_its_attachments_even_those_that_were_missed(server, link, monkeypatch):
    server.before_october_2025, server.files["card.jpg"] = True, JPEG
    server.add(1, Id10476_image="card.jpg")
    with monkeypatch.context() as release_0_1_0:
        release_0_1_0.setattr("va_field.odk.pulls.kobo._without_format", str)
        pull(link)
    assert (Attachment.objects.count(), problems()) == (0, [("1", "failed")])
    server.add(2, Id10476_image="card.jpg")
    assert pull(link)["media"] == 2
    assert (Report.objects.count(), problems()) == (2, [])


INLINE_XFORM = b"""<html><head><model><instance><data><Id10007b/></data></instance><itext>
<translation lang="French"><text id="a"><value>-</value></text></translation>
<translation lang="English"><text id="a"><value>**Swahili**</value></text></translation>
</itext></model></head><body><group ref="/data/g"><select1 ref="/data/g/language">
<item><label ref="jr:itext('a')"/><value>1</value></item>
<item><label>Krio</label><value>2</value></item></select1></group></body></html>"""
KOBO_FORM = {
    "translations": ["French (fr)", "English (en)"],
    "survey": [{"name": "language", "select_from_list_name": "l"}, {"name": "Id10007b"}, {}],
    "choices": [
        {"list_name": "l", "name": "1", "label": [None, "Swahili"]},
        {"list_name": "l", "name": "2", "label": ["-", "Krio"]},
        {"list_name": "other", "name": "1", "label": ["Oui", "Yes"]},
    ],
}


@pytest.mark.parametrize(
    ("server", "form"),
    [(Central, INLINE_XFORM), (Central, "label"), (Central, "label::English"), (Kobo, KOBO_FORM)],
    ids=["inline", "instance", "translated", "kobo"],
    indirect=["server"],
)
def test_the_servers_form_gives_the_edition_and_the_language(server, link, form):
    if isinstance(form, str):
        form = read_xlsform("a.xlsx", adapted_form("Swahili", "Krio", label=form).read())
        form = form.xform.encode()
    server.forms["1"] = form
    server.add(1, language="1")
    server.faults["/versions/"] = [(403, {}, {})]
    pull(link)
    assert Case.objects.get().language == "en"

    upgrade.pull_again(apps, None)
    server.add(2, language="2")
    server.add(3)
    pull(link)
    reports = Report.objects.order_by("interview__death__external_id")
    assert list(reports.values_list("questionnaire", "interview__case__language")) == [
        ("who-2022", language) for language in ("sw", "kri", "")
    ]
    assert sum("/versions/" in path for path, _ in server.requests) == 2
