from importlib import import_module
from io import BytesIO
from random import Random

import pytest
from django.apps import apps

from coding.models import Case
from coding.portal.deidentified_reports import attachments_of
from coding.quality.interviewers import standings
from core.audit import audit
from core.errors import Conflict
from core.sources import find_source
from tests.coding.work import code_next, physicians
from tests.factories import make_area, make_submission, make_user
from tests.va_field.answers import span
from tests.va_field.reports.team import fresh, send, sha
from va_field.erasure.actions import erase_death
from va_field.models import Attachment, Death, Interview, Report, Visit
from va_field.reinterviews.allocation import candidates
from va_field.reports.accounts import accounts_of, accounts_to_decide
from va_field.reports.actions import store_reports, submit_report
from va_field.reports.attachments import store_bytes
from va_field.reports.choices import choose_version
from va_field.reports.withdrawals import note_withdrawal, withdrawals_to_decide
from va_field.tablet.outbox import receive

upgrade = import_module("va_field.migrations.0008_earlier_second_accounts")


def choose(team, interview, version):
    latest = interview.reports.count()
    choose_version(actor=team.boss, interview=interview, version=version, latest_version=latest)


def waits(team, interview):
    return accounts_to_decide(team.boss).filter(pk=interview.pk).exists()


@pytest.fixture
def twice(team):
    """Jon's report counts. Ida's was made first, and came second."""
    interview = team.given_to(team.ida, team.jon)
    send(team.jon, interview, 9, photo=b"jon")
    send(team.ida, interview, 2, photo=b"ida", age=span(71, "years"), sex="female")
    return interview


def test_a_late_report_changes_nothing_until_it_is_chosen(team, twice):
    def counted():
        interview, case = fresh(twice), Case.objects.get()
        [credited] = standings(actor=team.boss, days=0)
        files = [each.sha256 for each in attachments_of(case.report)]
        assert credited.interviewer == interview.interviewer
        return interview.interviewer, interview.death.age.label, case.report.version, files

    assert counted() == (team.jon, "58", 1, [sha(b"jon")])
    choose(team, twice, 2)
    assert counted() == (team.ida, "71", 2, [sha(b"ida")])
    assert not waits(team, twice)
    choose(team, twice, 1)
    assert counted() == (team.jon, "58", 1, [sha(b"jon")])

    again = Interview.objects.create(death=twice.death, is_reinterview=True, state="to_do")
    assert candidates([again]) == {again.pk: [team.kim]}


def test_the_supervisor_is_told_and_chooses_on_a_page(team, twice, client_of):
    client, url = client_of(team.boss), f"/reports/{twice.uuid}/accounts/"
    for daily in ("/fieldwork/", "/fieldwork/deaths/", "/reports/"):
        assert "1 interview with two interviewers" in client.get(daily).text
    assert url in client.get("/fieldwork/accounts/").text
    assert url in client.get(f"/reports/{twice.uuid}/").text
    page = client.get(url).text
    assert page.index("As told to ida") < page.index("As told to jon")
    assert "71 years" in page
    assert "No coding will be lost" in page

    send(team.ida, twice, narrative="Corrected meanwhile.")
    stale = client.post(url, {"version": 1, "latest_version": 2}, follow=True)
    assert "Version 3 has arrived meanwhile" in stale.text
    assert [r.version for r in accounts_of(twice).reports] == [3, 1]
    assert "None waits" in client.post(url, {"version": 1, "latest_version": 3}, follow=True).text


def test_a_choice_after_coding_goes_to_the_coordinator_and_can_be_taken_back(team, twice, api_of):
    for physician in physicians(2):
        code_next(physician, "I21")
    api, url = api_of(team.boss), f"/api/v1/reports/{twice.uuid}/accounts/"
    assert api.get("/api/v1/fieldwork/accounts/").json()["count"] == 1
    assert api.get(url).json()["coding"] == {"begun": True, "final": True, "version": 1}
    for version, flagged in ((2, True), (1, False)):
        assert api.put(url, {"version": version, "latest_version": 2}).status_code == 204
        case = Case.objects.get()
        assert (case.report_changed, case.final_code, case.report.version) == (flagged, "I21", 1)
    assert api.put(url, {"version": 7, "latest_version": 2}).status_code == 400
    assert api_of(make_user("supervisor", make_area())).get(url).status_code == 404


def test_an_interviewer_reads_no_other_account(team, twice, client_of):
    file = Attachment.objects.get(sha256=sha(b"ida"))
    store_bytes(actor=team.ida, attachment=file, stream=BytesIO(b"ida"))
    media = f"media/{file.sha256}/"
    for part in ("versions/2/", media, f"versions/2/{media}", f"accounts/{media}"):
        url = f"/reports/{twice.uuid}/{part}"
        assert [client_of(p).get(url).status_code for p in (team.boss, team.jon)] == [200, 404]


def test_a_photo_that_both_sent_belongs_to_both(team):
    interview = team.given_to(team.ida, team.jon)
    for person in (team.jon, team.ida):
        send(person, interview, 2, photo=b"shared")
    assert [len(attachments_of(report)) for report in Report.objects.all()] == [1, 1]


def test_a_former_interviewer_who_left_the_area_is_still_answered(team):
    south = make_area("S")
    team.ida.grants.create(role="interviewer", area=south)
    interview = team.given_to(team.ida, team.jon)
    send(team.jon, interview, 9)
    team.ida.grants.filter(area=team.area).delete()
    send(type(team.ida).objects.get(pk=team.ida.pk), interview, 2, area="S")
    assert fresh(interview).death.area == team.area


def test_a_typed_or_imported_report_replaces_no_colleagues_either(team):
    interview = team.given_to(team.ida, team.jon)
    send(team.jon, interview, 9)
    key = interview.death.external_id
    typed = submit_report(actor=team.ida, submission=make_submission(id=key, age="30"))
    assert (typed.outcome, typed.report.is_current) == ("updated", False)
    assert fresh(interview).death.age.label == "58"

    other = team.given_to(team.jon)
    send(team.jon, other, 9)
    row = make_submission(id=other.death.external_id, interviewer=team.kim)
    outcomes = [
        store_reports(actor=None, source=find_source("field"), submissions=[row])[0].outcome
        for _ in range(2)
    ]
    assert (outcomes, fresh(other).current_report.version) == (["updated", "unchanged"], 1)
    assert waits(team, other)


def test_a_refusal_after_an_interview_is_a_question_and_no_withdrawal(team, client_of):
    interview = team.given_to(team.ida, team.jon)
    send(team.jon, interview, 2)
    refusal = send(team.ida, interview, 9, outcome="refused")["submission"]
    client, url = client_of(team.boss), f"/reports/{interview.uuid}/accounts/"
    assert "withdrawn consent" not in client.get("/fieldwork/").text
    assert "after they had given an interview" in client.get(url).text

    client.post(url, {"refusal": refusal, "decision": "go_on"})
    assert not waits(team, interview)
    assert not withdrawals_to_decide(team.boss)
    assert client.post(url, {"refusal": refusal, "decision": "withdrawal"}).url.endswith("/erase/")
    assert list(withdrawals_to_decide(team.boss)) == [interview]


def test_a_late_refusal_leaves_the_colleague_the_way_to_the_household(team, api_of):
    interview = team.given_to(team.ida, team.jon)
    refusal = send(team.ida, interview, 2, outcome="refused")["submission"]
    now = fresh(interview)
    assert (now.state, now.interviewer, now.death.address) == ("to_do", team.jon, "By the well")

    api, url = api_of(team.boss), f"/api/v1/reports/{interview.uuid}/accounts/refusal/"
    answered = [
        api.post(url, {"refusal": refusal, "decision": decision}).status_code
        for decision in ("erase", "withdrawal", "close")
    ]
    assert answered == [400, 409, 204]
    assert (fresh(interview).state, fresh(interview).death.name) == ("refused", "")
    assert not waits(team, interview)


def test_erasure_takes_every_account_and_leaves_nothing_to_choose(team, twice):
    send(team.kim, twice, 3, status="rejected")
    erase_death(actor=team.boss, death=twice.death)
    send(team.ida, twice, 20, outcome="refused")
    send(team.ida, twice, 21)
    assert set(Report.objects.values_list("narrative", flat=True)) == {""}
    assert (fresh(twice).interviewer, waits(team, twice)) == (team.jon, False)
    with pytest.raises(Conflict, match="erased"):
        choose(team, twice, 2)


@pytest.mark.parametrize("seed", range(4))
def test_in_any_order_of_arrival_nothing_is_lost_and_the_death_counts_once(team, seed):
    random = Random(seed)
    for _ in range(10):
        people = random.sample([team.ida, team.jon, team.kim], random.choice([2, 2, 3]))
        interview = team.given_to(*people, again=random.random() < 0.3)
        # Each finds nobody at home at most once, and then gets an answer or gives up.
        days, outboxes = iter(random.sample(range(2, 28, 2), len(people))), {}
        for person, day in zip(people, days, strict=True):
            answer = random.choice(["consented", "consented", "refused", "nobody_home"])
            outboxes[person] = [(day - 1, "nobody_home")] * random.randint(0, 1) + [(day, answer)]
            if answer == "consented" and random.random() < 0.3:
                outboxes[person].append((None, answer))
        turns = [person for person, items in outboxes.items() for _ in items]
        random.shuffle(turns)
        arrived = []
        for person in turns:
            day, outcome = outboxes[person].pop(0)
            age = span(20 + len(arrived), "years")
            item = send(person, interview, day, outcome=outcome, age=age)
            assert receive(actor=person, item=item).status == "stored"
            arrived.append((person, day, outcome, str(age["value"])))
        check_outcome(team, fresh(interview), people[-1], arrived)
    assert Death.objects.count() == 10


def check_outcome(team, interview, assignee, arrived):
    reports = [each for each in arrived if each[2] == "consented"]
    refused = {person: day for person, day, outcome, _ in arrived if outcome == "refused"}
    stored = interview.reports.order_by("version")
    assert [(r.author, r.age.label) for r in stored] == [(p, age) for p, _, _, age in reports]
    assert interview.visits.count() == len(arrived) - len(reports)
    assert interview.death.consent_withdrawn_at is None
    if not reports:
        closed = assignee in refused
        assert (interview.state, interview.interviewer) == (
            "refused" if closed else "to_do",
            assignee,
        )
        assert bool(interview.death.address) == (interview.is_reinterview or not closed)
        assert waits(team, interview) == bool(refused and not closed)
        return
    first = reports[0][0]
    age = [age for person, _, _, age in reports if person == first][-1]
    assert (interview.state, interview.interviewer) == ("done", first)
    assert (interview.current_report.age.label, interview.case.report.age.label) == (age, age)
    assert interview.death.age.label == ("unknown" if interview.is_reinterview else age)
    days = {person: day for person, day, _, _ in reports if day}
    refused_since = any(day > max(days.values()) for day in refused.values())
    assert waits(team, interview) == (len(days) > 1 or refused_since)
    shown = [getattr(each, "visit", each).interviewer for each in accounts_of(interview).in_order]
    assert shown == sorted(days | refused, key=(days | refused).get)


def test_the_upgrade_lists_what_was_replaced_or_falsely_withdrawn(team, twice):
    for person in (team.ida, team.jon):
        content = person.username.encode()
        file = Attachment.objects.get(sha256=sha(content))
        store_bytes(actor=person, attachment=file, stream=BytesIO(content))
    choose(team, twice, 2)
    false, true = (team.given_to(team.ida, team.jon) for _ in range(2))
    for interview in (false, true):
        send(team.jon, interview, 9)
        send(team.ida, interview, 2, outcome="refused")
        note_withdrawal(actor=team.ida, death=interview.death)
    send(team.jon, true, outcome="refused")
    # The rows as 0.1.0 left them.
    Report.objects.update(author=None, based_on=None, undecided=False)
    Visit.objects.update(received_at=None, undecided=False)
    Attachment.sent_with.through.objects.all().delete()
    audit(team.boss, "report.returned", fresh(false).current_report)
    Interview.objects.filter(pk=false.pk).update(return_comment="Since when?")

    for step in upgrade.Migration.operations:
        step.code(apps, None)
    assert list(accounts_to_decide(team.boss)) == [twice, false, true]
    assert list(withdrawals_to_decide(team.boss)) == [true]
    current = fresh(twice).current_report
    assert (current.version, current.author, current.basis) == (2, team.ida, 0)
    assert [each.sha256 for each in attachments_of(current)] == [sha(b"ida")]
    assert fresh(false).current_report.events.get().comment == "Since when?"
