"""Entry checks, drafts, reports that cannot be coded, reopening and the daily email."""

from datetime import timedelta

import pytest
from django.http import Http404
from django.utils import timezone

from coding.allocation import deadlines
from coding.allocation.deadlines import expire_overdue
from coding.allocation.offers import take_next_case
from coding.allocation.physicians import update_physician
from coding.models import Case, Physician
from coding.workflow.reopening import cannot_code, reopen_case, set_language
from coding.workflow.reviews import NeedsConfirmation, save_draft, submit_review
from core.errors import Conflict, Refusal
from tests.coding.work import (
    code_next,
    count_final_causes,
    decisions_of,
    edit,
    physicians,
    state_of,
)
from tests.factories import make_area, make_report, make_user
from va_field.models import Interview

pytestmark = pytest.mark.django_db


@pytest.fixture
def report():
    return make_report(language="en", name="Synthetic Kamara")


@pytest.fixture
def mine(report):
    """The arguments that name a physician and the review they hold."""
    physician = make_user("physician")
    return {"actor": physician, "review_id": take_next_case(actor=physician).uuid}


def counted():
    return [(cell["icd10"], cell["deaths"]) for cell in count_final_causes()]


def test_an_impossible_code_is_refused_and_an_ill_defined_one_confirmed(mine):
    with pytest.raises(Refusal) as refusal:
        submit_review(**mine, code="C53", keywords=["bleeding"], confirmed=True)
    assert refusal.value.field == "code"
    with pytest.raises(NeedsConfirmation) as asked:
        submit_review(**mine, code="R99", keywords=["unclear"])
    review = submit_review(**mine, code="R99", keywords=["x"], certainty="low", confirmed=True)
    assert (review.confirmed_warnings, review.certainty) == (asked.value.warnings, "low")


def test_a_draft_is_bounded_and_lasts_until_submission(mine):
    draft = {"code": "lung can", "keywords": ["cough"], "certainty": "high"}
    save_draft(**mine, draft=draft)
    for bad in ({"code": "x" * 201}, {"keywords": "x"}, {"certainty": []}, {"more": 1}, []):
        with pytest.raises(Refusal):
            save_draft(**mine, draft=bad)
    assert take_next_case(actor=mine["actor"]).draft == draft
    assert submit_review(**mine, code="C34", keywords=["cough"]).draft == {}


def test_a_returned_report_waits_for_its_correction_and_stays_counted(report, mine):
    for _ in range(2):
        cannot_code(**mine, route="field", reason="How long was the cough?")
    interview, other = Interview.objects.get(), make_user("physician")
    assert (interview.state, interview.return_comment) == ("returned", "How long was the cough?")
    assert take_next_case(actor=other) is None
    assert counted() == [(None, 1)]
    corrected = edit(report)
    assert code_next(other, "C34").case.report == corrected
    code_next(mine["actor"], "C34")
    assert counted() == [("C34", 1)]


def test_an_unanswered_return_resumes_and_takes_two_physicians_to_close(mine):
    other = make_user("physician")
    theirs = take_next_case(actor=other)
    cannot_code(**mine, route="field", reason="Too short.")
    assert code_next(other, "R99") == theirs
    Case.objects.update(hold_until=timezone.now())
    expire_overdue()
    assert counted() == [(None, 1)]
    mine["review_id"] = take_next_case(actor=mine["actor"]).uuid
    with pytest.raises(Conflict, match="no correction came"):
        cannot_code(**mine, route="field", reason="Still too short.")
    code_next(mine["actor"], "R99")
    assert counted() == [("R99", 1)]


def test_a_report_with_no_interviewer_stays_with_the_physician(mine):
    Interview.objects.update(interviewer=None)
    with pytest.raises(Conflict, match="R99"):
        cannot_code(**mine, route="field", reason="Too short.")
    assert take_next_case(actor=mine["actor"]).uuid == mine["review_id"]


def test_a_case_moves_to_readers_of_another_language(report, mine):
    english, krio = physicians(2)
    update_physician(actor=krio, user=krio, languages="kri")
    cannot_code(**mine, route="language", reason="It is in Krio.", language="Krio")
    assert take_next_case(actor=english) is None
    case = take_next_case(actor=krio).case
    set_language(actor=make_user("coordinator"), case_id=case.uuid, language="English")
    assert take_next_case(actor=english).case == case


def test_reopening_keeps_the_death_and_the_earlier_decision(report):
    case, coordinator, pair = report.interview.case, make_user("coordinator"), physicians(2)
    reopening = {"case_id": case.uuid, "reason": "Hospital records arrived."}
    for physician in pair:
        with pytest.raises(Conflict, match="still being coded"):
            reopen_case(actor=coordinator, **reopening)
        code_next(physician, "C34")
    with pytest.raises(Http404):
        reopen_case(actor=make_user("coordinator", make_area()), **reopening)
    reopen_case(actor=coordinator, **reopening)
    assert counted() == [(None, 1)]
    for physician in pair:
        code_next(physician, "A16")
    assert state_of(case) == ("final", "A16")
    assert [(d[0], d[3]) for d in decisions_of(case)] == [(1, "C34"), (2, "A16")]
    assert list(case.reopenings.values_list("round", "by")) == [(1, coordinator.pk)]


def test_an_imported_case_cannot_be_reopened(command, write):
    command(
        "import_codings", write("id,sex,age,code_1,code_2\n1,male,50,C34,C34\n"), "--year", 2020
    )
    with pytest.raises(Conflict, match="no report"):
        reopen_case(actor=make_user("coordinator"), case_id=Case.objects.get().uuid, reason="Why")


def test_one_email_a_day_with_counts_only(report, settings, mailoutbox, monkeypatch):
    monkeypatch.setattr(deadlines, "FIRST_HOUR", 0)
    for name, profile in {"a": {}, "b": {"wants_email": False}, "c": {"languages": "fr"}}.items():
        user = make_user("physician")
        update_physician(actor=user, user=user, email=f"{name}@example.org", **profile)
    settings.EMAIL_HOST = ""
    assert deadlines.send_daily_emails() == 0
    settings.EMAIL_HOST = "mail.invalid"
    assert [deadlines.send_daily_emails() for _ in range(2)] == [1, 0]
    [email] = mailoutbox
    assert email.to == ["a@example.org"]
    assert email.body.splitlines() == [
        "Cases that you hold: 0",
        "New cases open to you: 1",
        "",
        "You can turn this email off in your profile.",
    ]
    Physician.objects.update(emailed_on=timezone.localdate() - timedelta(days=1))

    def fail(*arguments):
        raise ConnectionRefusedError

    with monkeypatch.context() as outage:
        outage.setattr(deadlines, "send_mail", fail)
        assert deadlines.send_daily_emails() == 0
    assert deadlines.send_daily_emails() == 1
