from datetime import date
from uuid import uuid4

import pytest

from core.accounts.people import grant_role
from core.errors import Conflict
from core.models import Programme, User
from tests.factories import make_area, make_report, make_submission, make_user
from va_field.erasure.actions import erase_death
from va_field.models import Death, Interview
from va_field.reinterviews.allocation import allocate_reinterviews
from va_field.reinterviews.draws import draw_reinterviews
from va_field.reports.holders import hand_over
from va_field.reports.visits import record_visit
from va_field.reports.withdrawals import confirm_consent, note_withdrawal
from va_field.supervision.corrections import return_report
from va_field.tablet.worklist import erased_among, returned_to, worklist_of

API, PAGE = "/api/v1/reinterviews/", "/fieldwork/reinterviews/"


@pytest.fixture
def team(db, api_of):
    class Team:
        area = make_area()
        boss = make_user("supervisor", area)
        first = make_user("interviewer", area, "first")
        second = make_user("interviewer", area, "second")
        api = api_of(boss)

    Programme.objects.update_or_create(pk=1, defaults={"reinterview_percent": 100})
    return Team


def drawn(team, **facts):
    death = make_report(team.first, **facts).interview.death
    draw_reinterviews()
    allocate_reinterviews()
    return Interview.objects.get(death=death, is_reinterview=True)


def visit(interviewer, interview, outcome):
    said = make_submission(submission_id=uuid4(), interviewed_on=date(2024, 5, 1))
    record_visit(actor=interviewer, interview_id=interview.uuid, outcome=outcome, submission=said)


def test_only_one_that_can_be_found_goes_out(team):
    leads = [{"name": "Nana"}, {"name": "李"}, {"address": "Mill"}, {"gps": (5.6, -0.2)}]
    nothing = [{}, {"name": "No name", "address": "?"}, {"name": "Baby, not named"}]
    holders = [drawn(team, **facts).interviewer for facts in leads + nothing]
    assert holders == [team.second] * 4 + [None] * 3


def test_one_that_is_held_goes_out_with_its_directions(team, client_of, command):
    held, client = drawn(team, address="unknown"), client_of(team.boss)
    assert command("draw_reinterviews")["need_directions"] == 1
    assert "has nothing to find the household by" in client.get("/fieldwork/").text
    assert "Add directions" in client.get(PAGE).text
    sent = {"interviews": [held.uuid], "interviewer": "second"}
    for url in (f"{API}{held.uuid}/assign/", "/api/v1/fieldwork/assignments/"):
        assert team.api.post(url, sent).status_code == 409
    url = f"{API}{held.uuid}/directions/"
    assert team.api.put(url, {"directions": "Not known"}).status_code == 400

    client.post(f"{PAGE}{held.uuid}/", {"directions": "Behind the school"})
    [task] = worklist_of(team.second).tasks
    assert (task.address, task.age) == ("Behind the school", None)
    assert team.api.put(url, {"directions": "Before it"}).json()["address"] == "Before it"


def test_lists_and_quality_figures_tell_the_stages_apart(team, client_of, api_of):
    _, missed, refused, erased, done = (drawn(team, name=f"Kofi {n}") for n in range(5))
    drawn(team)
    for interview, outcome in ((missed, "nobody_home"), (refused, "refused"), (done, "consented")):
        visit(team.second, interview, outcome)
    erase_death(actor=team.boss, death=erased.death)
    rows = team.api.get(API).json()["results"]
    stages = ["needs_directions", "nobody_home", "to_do", "refused", "erased", "done"]
    assert [row["stage"] for row in rows] == stages
    assert [(row["interviewer"], bool(row["assigned_at"])) for row in rows[:2]] == [
        (None, False),
        ("second", True),
    ]
    assert team.api.get(API, {"stage": "refused", "search": "second"}).json()["count"] == 1
    assert api_of(make_user("supervisor", make_area())).get(API).json()["count"] == 0
    assert team.api.post(f"{API}{erased.uuid}/reopen/").status_code == 409
    assert "Nobody home × 1" in client_of(team.boss).get(PAGE).text

    [row] = team.api.get("/api/v1/field-quality/interviewers/").json()["results"]
    assert (row["selected"], row["repeated"]) == (5, 1)
    assert row["not_done"] == [{"stage": stage, "count": 1} for stage in stages[:4]]


def test_it_moves_only_to_someone_blind(team, client_of):
    interview = drawn(team, name="Kofi")
    third, url = make_user("interviewer", team.area, "third"), f"{API}{interview.uuid}/"
    assert team.api.get(url).json()["eligible"] == ["second", "third"]
    page = client_of(team.boss).get(f"{PAGE}{interview.uuid}/")
    assert page.context["able"] == [third]
    assert team.api.post(f"{url}assign/", {"interviewer": "first"}).status_code == 400
    assert team.api.post(f"{url}assign/", {"interviewer": "third"}).status_code == 204
    assert [len(worklist_of(each).tasks) for each in (team.second, third)] == [0, 1]
    visit(third, interview, "consented")
    assert team.api.post(f"{url}assign/", {"interviewer": "second"}).status_code == 409


def test_a_refused_one_reopens_but_not_to_a_holder_who_has_since_read_the_first(team, client_of):
    interview = drawn(team, name="Kofi")
    url = f"{API}{interview.uuid}/reopen/"
    assert team.api.post(url).status_code == 409
    visit(team.second, interview, "refused")
    client_of(team.boss).post(f"{PAGE}{interview.uuid}/", {"reopen": "", "interviewer": "second"})
    assert len(worklist_of(team.second).tasks) == 1

    visit(team.second, interview, "refused")
    grant_role(actor=None, user=team.second, role="supervisor", area=team.area)
    first = interview.death.interviews.get(is_reinterview=False)
    client_of(User.objects.get(pk=team.second.pk)).get(f"/reports/{first.uuid}/")
    assert team.api.post(url, {"interviewer": "second"}).status_code == 400
    assert team.api.post(url).json()["stage"] == "unassigned"
    assert (interview.visits.count(), interview.former_interviewers.count()) == (2, 0)


def test_nobody_is_sent_while_a_withdrawal_waits(team, client_of):
    held, returned = drawn(team, name="Kofi"), drawn(team, name="Esi")
    first = returned.death.interviews.get(is_reinterview=False)
    return_report(actor=team.boss, interview=first, comment="Which fever?")
    hand_over([returned], None)
    undrawn = make_report(team.first, name="Yaw").interview.death
    deaths, client = [held.death, returned.death, undrawn], client_of(team.boss)
    for death in deaths:
        note_withdrawal(actor=None, death=death)

    assert (draw_reinterviews().draw, allocate_reinterviews()) == (None, 0)
    assert [worklist_of(each).tasks for each in (team.first, team.second)] == [[], []]
    assert not returned_to(team.first)
    assert erased_among([held.uuid]) == []  # Only that would take a draft off the tablet.
    assert [row["stage"] for row in team.api.get(API).json()["results"]] == ["withdrawn"] * 2
    for page in (PAGE, f"{PAGE}{held.uuid}/"):
        assert "Nobody is sent" in client.get(page).text
    sent = {"interviews": [returned.uuid], "interviewer": "second"}
    for url in (f"{API}{returned.uuid}/assign/", "/api/v1/fieldwork/assignments/"):
        assert team.api.post(url, sent).status_code == 409
    with pytest.raises(Conflict, match="withdrawn consent"):
        return_report(actor=team.boss, interview=first, comment="And the cough?")

    for death in deaths:
        confirm_consent(actor=team.boss, death=death)
    draw_reinterviews()
    allocate_reinterviews()
    assert [len(worklist_of(each).tasks) for each in (team.first, team.second)] == [1, 3]


def test_a_withdrawal_on_a_duplicate_holds_the_visit_but_not_work_already_done(team):
    held, copy = drawn(team, name="Kofi"), make_report(team.first, name="Kofi").interview.death
    Death.objects.filter(pk=copy.pk).update(duplicate_of=held.death)
    note_withdrawal(actor=None, death=copy)
    assert worklist_of(team.second).tasks == []
    visit(team.second, held, "consented")
    assert team.api.get(f"{API}{held.uuid}/").json()["stage"] == "done"
