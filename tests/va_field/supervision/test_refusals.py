"""A family that refuses and agrees later is one death, by whatever way its interview comes."""

from datetime import date, timedelta
from uuid import UUID, uuid4

import pytest
from django.db.models import Q

from core.models import DEFAULT_SOURCE
from core.sources import find_source
from mortality.counts.deaths import refused_interviews, uninterviewed_deaths
from tests.factories import make_report, make_submission
from va_field.intake.store import store_records
from va_field.models import Death, Interview, RefusedInterview, Visit, is_counted
from va_field.reports.submissions import Submission
from va_field.reports.visits import record_visit
from va_field.supervision.corrections import strike_out
from va_field.supervision.duplicate_scan import scan
from va_field.supervision.duplicates import decide, pairs_to_decide
from va_field.tablet.worklist import worklist_of

API = "/api/v1/fieldwork/"
KOFI = {"id": "1", "name": "Kofi Mensah", "address": "12 Mill Road", "sex": "male", "age": "60"}
KOFI |= {"date_of_death": "2024-03-10", "area": "N1", "interviewer": "ida"}


def refuse(interviewer, interview=None, days_ago=0):
    day = date.today() - timedelta(days_ago)
    nothing = Submission(id="x", narrative="", submission_id=uuid4(), interviewed_on=day)
    return record_visit(
        actor=interviewer, interview_id=interview or uuid4(), outcome="refused", submission=nothing
    )


def counted():
    alone = sum(each.deaths for each in refused_interviews(Q()))
    return Death.objects.filter(is_counted()).count() + alone


@pytest.fixture
def api(team, api_of):
    return api_of(team.boss)


@pytest.fixture
def refused(team, api):
    return refuse(team.ida, UUID(api.post(f"{API}deaths/", KOFI).json()["uuid"]))


def test_a_reopened_refusal_is_visited_again_and_counted_once(team, api, api_of, refused):
    url = f"{API}deaths/{refused.uuid}/"
    assert api.patch(url, {"name": "Kofi"}).status_code == 409
    assert api_of(team.outsider).post(f"{url}reopen/", {"name": "Kofi"}).status_code == 404
    assert "name or an address" in api.post(f"{url}reopen/", {"interviewer": "jon"}).text
    assert Interview.objects.get().state == "refused"

    sent = {"address": "By the mill", "interviewer": "jon"}
    assert [api.post(f"{url}reopen/", sent).status_code for _ in range(2)] == [200, 409]
    [task] = worklist_of(team.jon).tasks
    assert (task.address, task.age, task.visits) == ("By the mill", "60", 0)
    said = make_submission(area=team.n1)
    record_visit(actor=team.jon, interview_id=task.interview, outcome="consented", submission=said)
    assert (counted(), uninterviewed_deaths(Q())) == (1, [])
    assert (Visit.objects.get().outcome, Death.objects.get().consent_withdrawn_at) == (
        "refused",
        None,
    )


def test_the_page_reopens_once_and_keeps_the_history(team, refused, client_of):
    client, url = client_of(team.boss), f"/fieldwork/deaths/{refused.uuid}/reopen/"
    assert url in client.get("/fieldwork/deaths/").text
    for _ in range(2):
        assert client.post(url, KOFI).status_code == 302
    assert [task.name for task in worklist_of(team.ida).tasks] == ["Kofi Mensah"]
    history = client.get(url).context["history"]
    assert [(each.what, each.by) for each in history] == [
        ("Refused", team.ida),
        ("Reopened", team.boss),
    ]


def test_a_refusal_is_found_by_what_it_kept(team, api, refused):
    bare = refuse(team.ida)
    make_report(team.ida, age="unknown", sex="unknown", date_of_death=None)

    def found(**filters):
        return {UUID(row["uuid"]) for row in api.get(f"{API}deaths/", filters).json()["results"]}

    for filters in ({"sex": "male"}, {"age": "55-64"}, {"died": "2024"}, {"died": "2024-03-10"}):
        assert found(area="N1", **filters) == {refused.uuid, bare.uuid}
    for filters in ({"sex": "female"}, {"age": "30"}, {"died": "2024-02"}):
        assert found(**filters) == {bare.uuid}
    for slip in ("March", "2024-13", "2024-02-30", "0000"):
        assert api.get(f"{API}deaths/", {"died": slip}).status_code == 400


@pytest.mark.parametrize("scanned_between", [True, False])
def test_an_interview_as_a_new_death_is_paired_with_the_refusal(team, refused, scanned_between):
    if scanned_between:
        scan(10)
    later = make_report(team.ida, name="Kofi Mensah").interview.death
    make_report(team.ida, name="Esi Addo", sex="female")
    make_report(team.jon, name="Yaw Owusu", area=team.n2)
    scan(10)
    pair = pairs_to_decide(team.boss).get()
    assert (pair.earlier, pair.later) == (refused.death, later)
    decide(actor=team.boss, pair=pair, decision="keep_later")
    assert counted() == 3


def test_a_refusal_that_syncs_after_the_interview_is_paired_too(team):
    make_report(team.ida, name="Kofi Mensah")
    scan(10)
    refuse(team.ida, days_ago=5)
    scan(10)
    assert pairs_to_decide(team.boss).count() == 1


def test_a_busy_area_does_not_bury_a_refusal_in_guesses(team, refused):
    for day in range(1, 9):
        make_report(team.ida, area=team.n1, age="66", date_of_death=date(2024, 4, day))
    scan(100)
    assert pairs_to_decide(team.boss).count() == 3
    same = make_report(team.ida, area=team.n1, age="61", date_of_death=date(2024, 3, 12))
    scan(100)
    assert pairs_to_decide(team.boss).filter(earlier=refused.death, later=same.interview.death)


def test_a_refusal_with_only_an_area_raises_few_pairs_and_can_be_joined_by_hand(
    team, api, client_of
):
    bare = refuse(team.ida, days_ago=5)
    make_report(team.ida, name="Died After", date_of_death=date.today())
    scan(10)
    assert not pairs_to_decide(team.boss)
    for number in range(5):
        last = make_report(team.ida, name=f"Kofi {number}").interview
        scan(10)
    assert pairs_to_decide(team.boss).count() == 3

    client, url = client_of(team.boss), f"/fieldwork/deaths/{bare.uuid}/agreed/"
    assert str(last.uuid) in client.get(url).text
    assert api.post(f"/api/v1{url}", {"interview": bare.uuid}).status_code == 400
    pair_page = client.post(url, {"interview": last.uuid}).url
    assert counted() == 6
    client.post(pair_page, {"undo": ""})
    assert counted() == 7


def test_a_who_refusal_is_counted_as_its_later_form_whatever_is_imported_again(
    team, api, api_of, client_of
):
    def import_both():
        no = {"instanceID": "uuid:no", "Id10013": "no", "area": "N1", "Id10012": "2024-04-01"}
        yes = no | {"instanceID": "uuid:yes", "Id10013": "yes", "Id10019": "male"}
        store_records(actor=None, source=find_source(DEFAULT_SOURCE), records=[no, yes])

    import_both()
    assert counted() == 2
    refusal, later = RefusedInterview.objects.get(), Interview.objects.get()
    client, page = client_of(team.boss), f"/import/refusals/{refusal.pk}/"
    url = f"{API}refusals/{refusal.pk}/agreed/"
    assert page in client.get("/import/refusals/").text
    assert api_of(team.outsider).put(url, {"interview": later.uuid}).status_code == 404
    assert "counted as this death" in client.post(page, {"interview": later.uuid}, follow=True).text
    import_both()
    assert counted() == 1
    assert api.get(f"{API}refusals/").json()["results"][0]["counted_as"] == "uuid:yes"
    api.delete(url)
    assert counted() == 2

    api.put(url, {"interview": later.uuid})
    strike_out(actor=team.boss, death=later.death, reason="An invented interview.")
    assert counted() == 1
