"""A WHO form without consent is one death, by whichever route and however often it comes."""

from importlib import import_module
from itertools import permutations

import orjson
import pytest
from django.apps import apps
from django.utils import timezone

from core.models import AuditEvent, Source
from core.sources import find_source
from tests.factories import make_area, make_user
from tests.va_field.collect import Collect
from tests.va_field.odk.test_openrosa import own, who
from tests.va_field.odk.test_pulls import link, problems, server, small_pages  # noqa: F401
from va_field.intake.files import import_file
from va_field.intake.matches import match, unmatched
from va_field.intake.store import store_records
from va_field.models import (
    Death,
    PulledSubmission,
    RefusedInterview,
    Report,
    SubmissionAlias,
    Unmatched,
)
from va_field.odk.collect.devices import enrol_device
from va_field.odk.pulls.pull import pull

pytestmark = pytest.mark.django_db
upgrade = import_module("va_field.migrations.0003_earlier_refusals")
HEADER = "Id10013,Id10019,instanceID,deprecatedID,area\n"


@pytest.fixture
def load(write):
    def loaded(rows, actor=None, header=HEADER, **options):
        return import_file(actor=actor, file=write(header + rows), source_name="field", **options)

    return loaded


def refusals():
    return sorted(RefusedInterview.objects.values_list("external_id", "area__code", "year"))


def counted():
    return Death.objects.count(), RefusedInterview.objects.count()


def test_thirty_refusals_of_120_are_stored_once_with_their_areas(command, shared):
    areas = [make_area(f"K{n}") for n in range(10)]
    file = shared / "cases/coverage/refusals.csv"
    assert import_file(actor=None, file=file, source_name="field", preview=True).no_consent == 30
    assert counted() == (0, 0)
    for _ in range(2):
        assert command("import_reports", file)["no_consent"] == 30
        assert counted() == (90, 30)
    assert [area.refused_interviews.count() for area in areas] == [2, 4] * 5
    assert AuditEvent.objects.get(action="refusals.stored").details == {"refusals": 30}


def test_importing_a_file_again_finds_the_refusals_that_an_earlier_release_left_out(load):
    rows = "yes,male,uuid:1,,\nno,,uuid:2,,\n"
    load(rows)
    RefusedInterview.objects.all().delete()
    done = load(rows)
    assert (done.unchanged, done.no_consent, counted()) == (1, 1, (1, 1))


@pytest.mark.parametrize(
    ("answers", "year"),
    [
        ({"Id10023": "2019-12-30", "Id10012": "2020-02-01"}, 2019),
        ({"Id10024": "2018", "Id10012": "2020-02-01"}, 2018),
        ({"Id10023": "2999-01-01", "Id10012": "13/02/2020"}, 2020),
        ({"Id10012": "2020-12-31", "SubmissionDate": "2021-01-02T10:00:00.000Z"}, 2020),
        ({"Id10012": "2099-01-01", "SubmissionDate": "Mar 5, 2021 10:00:00 AM"}, 2021),
        ({"start": "2020-12-31T23:30:00.000-05:00"}, 2020),
        ({"_submission_time": "2022-05-01T10:00:00"}, 2022),
        ({"__system": {"submissionDate": "2023-01-02T10:00:00.000Z"}}, 2023),
        ({"Id10012": "soon"}, None),
    ],
)
def test_the_year_is_of_the_death_or_else_the_interview_or_submission(answers, year, write):
    record = {"Id10013": "no", "instanceID": "uuid:1"} | answers
    store_records(actor=None, source=find_source("field"), records=[record])
    file = write(orjson.dumps([record]).decode(), "page.json")
    import_file(actor=None, file=file, source_name="other")
    assert refusals() == [("uuid:1", None, year)] * 2


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("consents", ["no no no", "no no yes", "no yes yes", "yes no no"])
def test_versions_are_one_death_in_any_order(load, consents, together):
    first, second, third = consents.split()
    for n, order in enumerate(permutations(range(3)), 1):
        versions = [
            f"{first},male,uuid:{n}a,,\n",
            f"{second},male,uuid:{n}b,uuid:{n}a,\n",
            f"{third},male,uuid:{n}c,uuid:{n}b,\n",
        ]
        rows = [versions[at] for at in order]
        for text in ["".join(rows)] * 2 if together else rows * 2:
            assert not load(text).rejected
        assert sum(counted()) == n, order
        assert third == "no" or counted() == (n, 0), order


def test_a_refusal_corrected_under_the_same_id_becomes_its_report(load, command, write):
    load("no,,uuid:1,,\nno,,uuid:2,,\nno,,uuid:3,,\n")
    assert load("yes,male,uuid:1,,\n", preview=True).created == 1
    assert counted() == (0, 3)
    load("yes,male,uuid:1,,\n")
    command("import_reports", write("id,sex,age,date_of_death,narrative\nuuid:2,f,40,,Cough\n"))
    assert counted() == (2, 1)
    assert load("no,,uuid:1,,\n").no_consent == 1
    assert counted() == (2, 1)


def test_answers_are_not_stored_when_a_later_version_has_refused(load):
    load("no,,uuid:2,uuid:1,\n")
    assert load("yes,male,uuid:1,,\n").no_consent == 1
    assert (counted(), Report.objects.count()) == ((0, 1), 0)


def test_an_old_refusal_that_follows_its_consenting_edit_changes_nothing():
    edit = {"Id10013": "yes", "Id10019": "male", "instanceID": "b", "deprecatedID": "a"}
    records = [edit, {"Id10013": "no", "instanceID": "a"}]
    done = store_records(actor=None, source=find_source("field"), records=records)
    assert (done.created, done.unchanged, counted()) == (1, 1, (1, 0))


@pytest.mark.parametrize("row", ["no,,,,N\n", "no,,,,\n", f"no,,{'x' * 201},,N\n"])
def test_a_refusal_without_a_usable_id_is_listed_as_rejected(load, row):
    [rejected] = load(row).rejected
    assert (rejected.row, rejected.column, counted()) == (2, "instanceID", (0, 0))


def test_an_edit_moves_a_refusal_and_a_match_places_those_that_wait(load):
    north, south = make_area("N"), make_area("S")
    load("no,,uuid:1,,N\nno,,uuid:2,,Hilltop\nno,,uuid:3,,Hilltop\nyes,male,uuid:4,,Hilltop\n")
    done = load("no,,uuid:1b,uuid:1,S\nno,,uuid:3b,uuid:3,S\nno,,uuid:5,,Ford\nno,,uuid:2,,\n")
    assert done.unmatched_areas == {"Ford"}
    ford, hilltop = unmatched(None)
    assert (ford.reports, hilltop.reports) == (1, 2)
    assert not unmatched(make_user("supervisor", south))
    match(actor=None, unmatched_id=hilltop.pk, area=north)
    load("no,,uuid:6,,hilltop\n")
    assert [area for _, area, _ in refusals()] == ["S", "N", "S", None, "N"]


def test_a_refusing_familys_address_is_looked_up_but_not_kept(load):
    make_area("N")
    done = load("no,uuid:1,4 Mill Lane\nno,uuid:2,N\n", header="Id10013,instanceID,Id10055\n")
    assert refusals() == [("uuid:1", None, None), ("uuid:2", "N", None)]
    assert (done.unmatched_areas, Unmatched.objects.count()) == (set(), 0)


def test_a_supervisor_imports_and_changes_refusals_only_in_their_area(load):
    supervisor = make_user("supervisor", make_area("N"))
    make_area("S")
    load("no,,uuid:1,,S\n")
    rows = "no,,uuid:1,,N\nyes,male,uuid:1,,N\nno,,uuid:2,,S\nno,,uuid:3,,\nno,,uuid:4,,Ford\n"
    done = load(rows, supervisor)
    assert ([each.row for each in done.rejected], done.no_consent) == ([2, 3, 4], 2)
    assert refusals() == [("uuid:1", "S", None), ("uuid:3", "N", None), ("uuid:4", "N", None)]
    assert unmatched(supervisor).get().name == "Ford"


@pytest.fixture
def collect(client):
    interviewer = make_user("interviewer", make_area("N"))
    return Collect(client, enrol_device(actor=None, interviewer_id=interviewer.pk)[1])


def refusing(*ids):
    return who(*ids, Id10013="no", Id10023=None)


def test_collect_sends_a_refusal_and_then_its_consent(collect):
    for xml in (refusing(), refusing(), refusing("uuid:2", "uuid:1")):
        assert collect.submit(xml).status_code == 201
    assert refusals() == [("uuid:1", "N", timezone.now().year)]
    assert collect.submit(who("uuid:3", "uuid:2")).status_code == 201
    assert counted() == (1, 0)


def test_the_upgrade_finds_the_refusals_that_collect_sent(collect):
    sent = [refusing("a"), refusing("b"), refusing("b2", "b"), own("c", outcome="refused")]
    sent += [refusing("d"), who("d2", "d"), who("e"), refusing("e2", "e")]
    sent += [refusing("f2", "f"), who("f")]
    assert {collect.submit(xml).status_code for xml in sent} == {201}
    RefusedInterview.objects.all().delete()
    SubmissionAlias.objects.filter(external_id__in="abf").delete()
    upgrade.store_refusals_from_collect(apps, None)
    assert refusals() == [(key, "N", timezone.now().year) for key in "abf"]
    collect.submit(who("b3", "b2"))
    assert counted() == (4, 2)


def test_a_pulled_refusal_follows_the_server(server, link):  # noqa: F811
    for n in range(1, 6):
        server.add(n, Id10013="no")
    assert pull(link)["no_consent"] == 5
    server.edit(1, Id10023="2019-01-01")
    server.edit(2, Id10013="yes")
    server.reject(3)
    deleted = server.records.pop(4)
    pull(link, compare=True)
    assert (Death.objects.count(), [year for *_, year in refusals()]) == (1, [2019, 2020])
    assert problems() == [("3", "rejected"), ("4", "deleted")]
    server.records[4] = deleted
    pull(link, compare=True)
    assert (counted(), problems()) == ((1, 3), [("3", "rejected")])


def test_the_upgrade_has_refusals_pulled_again(server, link):  # noqa: F811
    server.add(1, Id10013="no")
    server.add(2)
    pull(link)
    RefusedInterview.objects.all().delete()
    PulledSubmission.objects.update(refusal_id="")
    pull(link, compare=True)
    assert counted() == (1, 0)
    upgrade.pull_refusals_again(apps, None)
    pull(link)
    assert counted() == (1, 1)


def test_a_supervisor_sees_and_takes_back_the_refusals_of_their_area(load, client_of):
    client = client_of(make_user("supervisor", make_area("N")))
    make_area("S")
    load("no,,<b>mine,,N\nno,,kept,,N\nno,,theirs,,S\n")
    mine, _, theirs = Source.objects.get().refused_interviews.order_by("pk")
    page = client.get(url := "/import/refusals/").text
    assert "&lt;b&gt;mine" in page
    assert "theirs" not in page
    assert "mine" not in client.get(url, {"id": "KEPT"}).text
    assert "Tick the box" in client.post(url, {"refusals": mine.pk}).text
    assert "no longer listed" in client.post(url, {"refusals": theirs.pk, "confirm": "on"}).text
    assert counted() == (0, 3)
    assert client.post(url, {"refusals": mine.pk, "confirm": "on"}).status_code == 302
    assert [key for key, *_ in refusals()] == ["kept", "theirs"]
    assert AuditEvent.objects.get(action="refusal.taken_back").target_id == str(mine.pk)
