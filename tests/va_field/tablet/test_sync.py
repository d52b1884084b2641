import hashlib
from datetime import timedelta
from uuid import uuid4

import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from core.ages import parse_age
from core.models import ApiToken
from core.sources import find_source
from tests.factories import PASSWORD, make_report, make_user
from tests.va_field import answers
from tests.va_field.tablet.requests import URL, item, send, tablet_of
from va_field.erasure.actions import erase_death
from va_field.models import Death, Interview, InterviewState, Report, Visit
from va_field.reports.actions import first_interviews
from va_field.reports.submissions import Particulars

AUDIO = b"synthetic audio bytes"
SHA = hashlib.sha256(AUDIO).hexdigest()
ANNOUNCED = {"sha256": SHA, "kind": "audio", "content_type": "audio/webm;codecs=opus", "size": 21}


def registered(interviewer, area):
    death = Particulars(
        id="r1", name="Synthetic Name", sex="female", age=parse_age("70"), year=2023,
        area=area, address="By the well", interviewer=interviewer,
    )  # fmt: skip
    return first_interviews(find_source("field"), [death], InterviewState.TO_DO)["r1"]


def test_a_retry_stores_nothing_more_and_a_bad_report_holds_up_no_other(tablet):
    good, other = item(), item()
    batch = [good, item(answers.adult(sex="x")), "nonsense", item(questionnaire=99), other]
    for _ in range(2):
        results = send(tablet, *batch)
        assert [r["status"] for r in results] == ["stored", *["rejected"] * 3, "stored"]
    assert list(results[1]["errors"]) == ["sex"]
    assert (Death.objects.count(), Report.objects.count()) == (2, 2)
    assert Report.objects.get(submission_id=good["submission"]).answers == good["answers"]


def test_a_report_is_not_stored_until_its_media_are_whole(tablet, client_of, interviewer):
    sent = item(attachments=[ANNOUNCED])
    url = f"{URL}reports/{sent['submission']}/media/{SHA}/"
    assert send(tablet, sent)[0]["missing"] == [SHA]

    assert tablet.put(url, AUDIO[:9], content_type="audio/webm").status_code == 400
    colleague = make_user("interviewer")
    assert tablet_of(colleague).put(url, AUDIO, content_type="audio/webm").status_code == 404
    assert send(tablet, sent)[0]["status"] == "media_missing"
    assert tablet.put(url, AUDIO, content_type="audio/webm").json()["status"] == "stored"
    assert send(tablet, sent)[0]["status"] == "stored"

    page = f"/reports/{sent['interview']}/media/{SHA}/"
    assert client_of(interviewer).get(page).getvalue() == AUDIO
    assert client_of(interviewer).get(page, headers={"Range": "bytes=10-14"}).getvalue() == b"audio"
    assert client_of(colleague).get(page).status_code == 404


def test_a_file_that_a_browser_would_run_is_refused(tablet):
    svg = ANNOUNCED | {"kind": "photo", "content_type": "image/svg+xml"}
    assert "image/jpeg" in send(tablet, item(attachments=[svg]))[0]["errors"]["attachments"]


def test_a_refusal_leaves_the_death_counted_and_unnamed(tablet, interviewer, area, command):
    task = str(registered(interviewer, area).uuid)
    send(tablet, item(answers.nobody_home(), interview=task))
    assert tablet.get(URL + "worklist/").json()["tasks"][0]["visits"] == 1

    refusal = item(answers.refusal(), interview=task)
    assert [r["status"] for r in send(tablet, refusal, refusal)] == ["stored", "stored"]
    death = Death.objects.get()
    assert (death.name, death.address, death.sex, death.year) == ("", "", "female", 2023)
    assert "Synthetic" not in str(death.registered)
    assert (Visit.objects.count(), tablet.get(URL + "worklist/").json()["tasks"]) == (2, [])
    assert command("mortality_table")["totals"]["uncoded"] == 1


@pytest.mark.parametrize(("told", "counted"), [(None, "70"), (answers.span(58, "years"), "58")])
def test_a_vague_answer_does_not_blur_the_register(tablet, interviewer, area, told, counted):
    task = str(registered(interviewer, area).uuid)
    send(tablet, item(answers.adult(age=told), interview=task))
    assert Death.objects.get().age.label == counted


def test_a_refusal_keeps_nothing_that_was_typed_before_it(tablet):
    send(tablet, item(answers.adult(outcome="refused")))
    assert "Synthetic" not in str(list(Death.objects.values()))
    assert not Report.objects.exists()


def test_work_done_offline_is_kept_after_a_reassignment(tablet, interviewer, area):
    interview = registered(make_user("interviewer", area), area)
    sent = item(interview=str(interview.uuid))
    assert send(tablet, sent)[0]["status"] == "rejected"

    interview.former_interviewers.add(interviewer)
    assert send(tablet, sent)[0]["status"] == "stored"
    assert (Interview.objects.get().interviewer, Death.objects.count()) == (interviewer, 1)


def test_a_reinterviewer_learns_only_the_way_to_the_household(tablet, interviewer, area, client_of):
    first = make_report(make_user("interviewer", area), name="Synthetic Name", age="87")
    again = Interview.objects.create(
        death=first.interview.death, is_reinterview=True, interviewer=interviewer, state="to_do"
    )
    [task] = tablet.get(URL + "worklist/").json()["tasks"]
    assert {key for key, value in task.items() if value} == {
        *("interview", "kind", "name", "area", "area_name")
    }

    send(tablet, item(answers.adult(date_of_death="2024-05"), interview=str(again.uuid)))
    assert Death.objects.get().age.label == "87"
    client = client_of(interviewer)
    assert client.get(f"/reports/{first.interview.uuid}/").status_code == 404
    for page in ("/reports/", f"/reports/{again.uuid}/", "/api/v1/reports/"):
        shown = client.get(page).content.decode()
        assert not any(fact in shown for fact in ("87 years", "14 Mar 2024", "2024-03-14"))


@pytest.mark.parametrize(("state", "status"), [("to_do", 404), ("returned", 404), ("done", 200)])
def test_a_supervisor_is_blind_to_what_they_repeat(interviewer, area, client_of, state, status):
    interviewer.grants.create(role="supervisor")
    first, twin = (make_report(make_user("interviewer", area)).interview for _ in range(2))
    Death.objects.filter(pk=twin.death_id).update(duplicate_of=first.death)
    first.death.interviews.create(is_reinterview=True, interviewer=interviewer, state=state)
    for interview in (first, twin):
        assert client_of(interviewer).get(f"/reports/{interview.uuid}/").status_code == status


def test_a_returned_report_comes_back_with_its_answers(tablet):
    sent = item(duration_seconds=1800)
    send(tablet, sent)
    Interview.objects.update(state="returned", return_comment="When did the cough begin?")
    [task] = tablet.get(URL + "worklist/").json()["tasks"]
    assert (task["comment"], task["answers"]) == ("When did the cough begin?", sent["answers"])

    send(tablet, item(interview=sent["interview"]))
    current = Report.objects.get(is_current=True)
    assert (current.version, current.duration_seconds) == (2, 1800)
    assert tablet.get(URL + "worklist/").json()["tasks"] == []


def test_a_tablet_learns_which_of_its_deaths_are_erased(tablet, interviewer, area):
    erased, moved = (make_report(interviewer).interview for _ in range(2))
    Interview.objects.update(interviewer=make_user("interviewer", area))
    erase_death(actor=None, death=erased.death)
    held = {"interviews": [erased.uuid, moved.uuid, uuid4()]}
    assert tablet.post(URL + "erased/", held).json() == {"erased": [str(erased.uuid)]}
    assert tablet.post(URL + "erased/", {"interviews": ["x"]}).status_code == 400


def test_a_tablets_token_opens_nothing_else_and_expires(tablet):
    assert tablet.get("/api/v1/reports/").status_code == 401
    ApiToken.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert tablet.get(URL + "worklist/").json()["code"] == "expired"


def test_only_an_interviewer_with_the_right_password_signs_a_tablet_in(interviewer):
    def status(user, password):
        sent = {"username": user.username, "password": password}
        return APIClient().post(URL + "devices/", sent).status_code

    assert (status(interviewer, "wrong"), status(make_user("analyst"), PASSWORD)) == (400, 403)
