import pytest

from coding.allocation.offers import take_next_case
from coding.models import Case
from coding.portal.deidentified_reports import attachments_of
from coding.quality.interviewers import standings
from coding.workflow.uncodable import cannot_code
from core.errors import Refusal
from core.models import AuditEvent
from tests.coding.work import edit
from tests.factories import make_report, make_user
from tests.va_field.reports.team import fresh, send, sha
from va_field.erasure.actions import erase_death
from va_field.models import Interview, ReportEvent
from va_field.reports.accounts import accounts_to_decide
from va_field.reports.choices import choose_version, decide_refusal
from va_field.reports.differences import compare_words
from va_field.supervision.corrections import reassign_report, recall_report, return_report
from va_field.supervision.edits import reopen_refusal
from va_field.tablet.worklist import worklist_of


@pytest.fixture
def returned(team):
    interview = team.given_to(team.ida)
    send(team.ida, interview, 2, narrative="He had no fever.", photo=b"card")
    return_report(actor=team.boss, interview=interview, comment="Was there <b>fever</b>?")
    return interview


def test_the_page_keeps_each_version_and_comment_and_shows_what_changed(team, returned, client_of):
    send(team.ida, returned, narrative="He had high fever.", fever="yes")
    return_report(actor=team.boss, interview=returned, comment="For how long?")
    client, url = client_of(team.boss), f"/reports/{returned.uuid}/"
    page = client.get(url).text
    assert "He had <del>no </del><ins>high </ins>fever." in page
    assert page.index("Was there &lt;b&gt;fever") < page.rindex("For how long?")
    assert AuditEvent.objects.filter(action="narrative.read", actor=team.boss).count() == 2
    assert "He had no fever." in client.get(f"{url}versions/1/").text
    assert [client.get(f"{url}versions/{n}/").status_code for n in (0, 3)] == [404, 404]

    erase_death(actor=team.boss, death=returned.death)
    for address in (url, f"{url}versions/1/", f"{url}accounts/", f"/api/v1{url}history/"):
        assert "fever" not in client.get(address).text
    assert set(ReportEvent.objects.values_list("comment", flat=True)) == {""}


def test_the_api_gives_the_same(team, returned, api_of):
    send(team.ida, returned, narrative="He had no fever.", fever="yes")
    api, url = api_of(team.ida), f"/api/v1/reports/{returned.uuid}/"
    steps = [(s["kind"], s["by"], s["version"]) for s in api.get(f"{url}history/").json()]
    assert steps == [("version", "ida", 1), ("returned", "boss", 1), ("version", "ida", 2)]
    changes = api.get(f"{url}versions/2/").json()["changes"]
    [answer] = changes["answers"]
    assert "fever" in answer["question"].lower()
    assert (answer["before"], answer["after"], changes["narrative"]) == ("No", "Yes", [])


def test_a_plain_report_shows_its_changed_facts(team, api_of):
    report = edit(make_report(team.ida), age="60-69")
    url = f"/api/v1/reports/{report.interview.uuid}/versions/2/"
    changed = api_of(team.boss).get(url).json()["changes"]["answers"]
    assert [(each["question"], each["before"]) for each in changed] == [("Age", "58 years")]


@pytest.mark.parametrize(
    ("before", "after", "changed"),
    [("a b\nc", "a  b c", []), ("", "new", ["new"]), ("他发烧三天", "他发烧五天", ["三", "五"])],
)
def test_narratives_are_compared_word_by_word(before, after, changed):
    words = compare_words(before, after)
    assert [each.text for each in words if each.kind != "same"] == changed
    assert "".join(each.text for each in words if each.kind != "removed") == after


def test_a_recalled_report_leaves_the_tablet_and_its_author_may_still_correct_it(
    team, returned, client_of, api_of
):
    page = client_of(team.boss).post(f"/reports/{returned.uuid}/returned/", {"recall": ""})
    assert (page.status_code, worklist_of(team.ida).tasks) == (302, [])
    assert api_of(team.boss).post(f"/api/v1/reports/{returned.uuid}/recall/").status_code == 409
    send(team.ida, returned)
    assert fresh(returned).current_report.version == 2


def test_recalling_a_physicians_return_lets_coding_go_on(team, client_of):
    interview, physician = make_report(team.ida).interview, make_user("physician", None, "house")
    review = take_next_case(actor=physician)
    cannot_code(actor=physician, review_id=review.uuid, route="field", reason="How long?")
    recall_report(actor=team.boss, interview=interview)
    case = Case.objects.get()
    assert (case.hold, case.reviews.filter(state="open").count()) == ("", 2)
    page = client_of(team.boss).get(f"/reports/{interview.uuid}/").text
    assert "How long?" in page
    assert "house" not in page


@pytest.mark.parametrize("order", [("ida", "jon"), ("jon", "ida")])
def test_a_reassigned_report_is_its_new_interviewers_to_correct(team, returned, client_of, order):
    client_of(team.boss).post(f"/reports/{returned.uuid}/returned/", {"interviewer": "jon"})
    [task] = worklist_of(team.jon).tasks
    assert (task.comment, worklist_of(team.ida).tasks) == ("Was there <b>fever</b>?", [])
    assert [row.interviewer for row in standings(actor=team.boss, days=0)] == [team.ida]

    for name in order:
        send(getattr(team, name), returned)
    current = fresh(returned).current_report
    assert (current.author, current.basis, len(attachments_of(current))) == (team.jon, 1, 1)
    assert list(accounts_to_decide(team.boss)) == [returned]


def test_a_correction_that_comes_after_a_recall_replaces_nobody_elses(team, returned, api_of):
    url = f"/api/v1/reports/{returned.uuid}/reassign/"
    assert api_of(team.boss).post(url, {"interviewer": "jon"}).status_code == 204
    recall_report(actor=team.boss, interview=returned)
    send(team.jon, returned)
    late = returned.reports.get(version=2)
    assert (fresh(returned).interviewer, late.undecided, late.basis) == (team.ida, True, 1)


def test_an_interview_made_before_the_reassignment_is_not_taken_for_the_correction(team):
    interview = team.given_to(team.ida, team.jon)
    send(team.ida, interview, 2)
    return_report(actor=team.boss, interview=interview, comment="Since when?")
    reassign_report(actor=team.boss, interview=interview, interviewer=team.jon)
    send(team.jon, interview, 9)
    late = interview.reports.get(version=2)
    assert (late.is_current, late.basis, fresh(interview).state) == (False, 0, "returned")


def test_a_family_that_refuses_the_corrector_leaves_the_report_its_authors(team, returned):
    reassign_report(actor=team.boss, interview=returned, interviewer=team.jon)
    send(team.jon, returned, outcome="refused")
    now = fresh(returned)
    assert (now.state, now.interviewer, now.death.consent_withdrawn_at) == ("done", team.ida, None)
    assert list(accounts_to_decide(team.boss)) == [returned]


def test_a_report_is_not_given_to_its_reinterviewer(team, returned):
    Interview.objects.create(
        death=returned.death, is_reinterview=True, state="to_do", interviewer=team.jon
    )
    with pytest.raises(Refusal, match="blind"):
        reassign_report(actor=team.boss, interview=returned, interviewer=team.jon)


def test_a_removal_follows_the_version_that_made_it(team, returned, client_of):
    reassign_report(actor=team.boss, interview=returned, interviewer=team.jon)
    send(team.jon, returned, photo=b"jon's")
    send(team.ida, returned, item={"corrects": 1, "removed": [sha(b"card"), sha(b"jon's")]})

    def read_by_physicians(version):
        choose_version(actor=team.boss, interview=returned, version=version, latest_version=3)
        return {each.sha256 for each in attachments_of(fresh(returned).current_report)}

    both = {sha(b"card"), sha(b"jon's")}
    assert [read_by_physicians(version) for version in (2, 3, 2, 3)] == [both, set(), both, set()]
    assert returned.attachments.removed().get().sha256 == sha(b"card")
    page = client_of(team.boss).get(f"/reports/{returned.uuid}/accounts/").text
    assert "Use <bdi>jon</bdi>'s report" in page


def test_a_second_interviewer_cannot_remove_the_firsts_files(team):
    interview = team.given_to(team.ida, team.jon)
    send(team.jon, interview, 2, photo=b"card")
    send(team.ida, interview, 3, item={"removed": [sha(b"card")]})
    choose_version(actor=team.boss, interview=interview, version=2, latest_version=2)
    assert interview.attachments.in_use().count() == 1


@pytest.mark.parametrize(
    ("photo", "after"), [(None, "0 (1 removed)"), (b"other", "1 (1 removed, 1 added)")]
)
def test_a_changed_photo_is_a_change(team, returned, api_of, photo, after):
    removal = {"corrects": 1, "removed": [sha(b"card")]}
    send(team.ida, returned, narrative="He had no fever.", photo=photo, item=removal)
    changes = api_of(team.boss).get(f"/api/v1/reports/{returned.uuid}/versions/2/").json()
    assert changes["changes"]["answers"] == [{"question": "Photos", "before": "1", "after": after}]


def test_a_typed_report_corrected_on_the_tablet_shows_only_what_changed(team, api_of, client_of):
    interview = make_report(team.ida, area=team.area, smoking="never").interview
    return_report(actor=team.boss, interview=interview, comment="More, please.")
    [task] = worklist_of(team.ida).tasks
    given = task.answers | {"narrative": "More.", "smoking": "former", "cough": "no"}
    send(team.ida, interview, item={"corrects": 1, "answers": given})
    changes = api_of(team.boss).get(f"/api/v1/reports/{interview.uuid}/versions/2/").json()
    changed = [(each["before"], each["after"]) for each in changes["changes"]["answers"]]
    assert changed == [("Never", "Former"), ("", "No")]

    page = client_of(team.boss).get(f"/reports/{interview.uuid}/").text
    assert f"<bdi>{team.area.name}</bdi>" in page
    assert "<bdi>14 Mar 2024</bdi>" in page
    tabs = 'aria-label="Field work"'
    assert tabs in page
    assert tabs in client_of(team.boss).get(f"/reports/{interview.uuid}/returned/").text
    assert tabs not in client_of(team.ida).get(f"/reports/{interview.uuid}/").text


def test_the_history_says_who_closed_a_refusal_and_who_reopened_it(team, client_of):
    interview = team.given_to(team.ida, team.jon)
    refusal = send(team.ida, interview, 2, outcome="refused")["submission"]
    decide_refusal(actor=team.boss, interview=interview, refusal=refusal, decision="close")
    changes = {"name": "Listed Name", "address": "By the well", "interviewer": team.kim}
    reopen_refusal(actor=team.boss, interview=interview, changes=changes)
    send(team.kim, interview)
    page = client_of(team.boss).get(f"/reports/{interview.uuid}/").text
    steps = ["The family refused", "closed the interview as refused", "reopened the", "Version 1"]
    assert sorted(steps, key=page.index) == steps
