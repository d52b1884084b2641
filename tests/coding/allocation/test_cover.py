"""A physician who cannot take a case is counted on nowhere."""

from datetime import timedelta

import pytest

from coding.allocation.eligibility import stranded_slots
from coding.allocation.offers import take_next_case
from coding.allocation.physicians import pool, update_physician
from coding.workflow.cases import reopen_case
from core.accounts.people import add_user, set_active
from core.accounts.resets import reset_path, set_password
from core.accounts.tokens import issue_token
from core.programme import change_settings
from tests.coding.work import code_next, physicians
from tests.factories import PASSWORD, make_report, make_user

pytestmark = pytest.mark.django_db


def invited(username="invited"):
    return add_user(actor=None, username=username, password=None, role="physician")


def choose_password(user):
    set_password(key=reset_path(user).partition("=")[2], password=PASSWORD)


def test_the_backlog_and_roster_say_who_needs_a_password(client_of, api_of):
    make_report()
    newcomer, coordinator = invited(), make_user("coordinator")
    client = client_of(coordinator)
    assert "invited could take it, but cannot sign in" in client.get("/coding/coordination/").text
    assert "No password yet" in client.get("/coding/coordination/physicians/").text
    [row] = api_of(coordinator).get("/api/v1/coordination/physicians/").json()["results"]
    assert row["can_sign_in"] is False
    choose_password(newcomer)
    assert stranded_slots(None).total == 0


def test_a_reopened_case_does_not_wait_for_a_newcomer_who_cannot_sign_in():
    case, pair, _ = make_report().interview.case, physicians(2), invited()
    for physician in pair:
        code_next(physician, "C34")
    reopen_case(actor=make_user("coordinator"), case_id=case.uuid, reason="A new record.")
    assert take_next_case(actor=pair[0]).case == case


def test_a_token_counts_only_while_it_opens_the_whole_api():
    user = invited()
    issue_token(actor=None, user=user, scope="tablet")
    issue_token(actor=None, user=user, lifetime=timedelta(days=-1))
    assert pool() == []
    issue_token(actor=None, user=user)
    assert [reader.user for reader in pool()] == [user]


def test_a_cap_of_no_cases_strands_them():
    make_report()
    update_physician(actor=make_user("coordinator"), user=make_user("physician"), daily_cap=0)
    assert stranded_slots(None).total == 2


def test_the_checklist_and_languages_page_count_only_those_who_can_take_cases(client_of):
    change_settings(actor=None, languages="en")
    _, _, left, resting = physicians(4)
    set_active(actor=None, user=left, active=False)
    update_physician(actor=resting, user=resting, available=False)
    newcomer, client = invited(), client_of(make_user("administrator"))

    checklist = client.get("/administration/")
    assert "(2 of 3; 1 more with no password yet)" in checklist.text
    assert checklist.context["holders"]["physician"] == 3
    assert not checklist.context["languages_covered"]
    page = client.get("/administration/languages/").text
    for words in ("Needs 1 more", "1 with no password yet", "1 taking no cases"):
        assert words in page

    choose_password(newcomer)
    assert client.get("/administration/").context["languages_covered"]
    assert "Enough" in client.get("/administration/languages/").text
