"""What the lists of deaths say of each row."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.va_field.reports.team import Team, fresh, send
from va_field.reports.choices import decide_refusal
from va_field.reports.withdrawals import note_withdrawal
from va_field.supervision.edits import reopen_refusal
from va_field.supervision.progress import progress_of

DEATHS = "/fieldwork/deaths/"


@pytest.fixture
def team(db):
    return Team()


@pytest.fixture
def rows(team, client_of):
    client = client_of(team.boss)
    return lambda url=DEATHS: client.get(url).text.split("<tbody>")[1].split("</tbody>")[0]


def test_a_late_refusal_is_shown_as_what_it_is(team, rows):
    interview = team.given_to(team.ida, team.jon)
    refusal = send(team.ida, interview, 3, outcome="refused")["submission"]
    assert reverse("va_field:accounts", args=[interview.uuid]) in rows()
    assert "Reopened" not in rows()

    decide_refusal(actor=team.boss, interview=interview, refusal=refusal, decision="go_on")
    assert "The family refused <bdi>ida</bdi>" in rows()
    assert not any(text in rows() for text in ("Reopened", "Waits for your choice"))

    decide_refusal(actor=team.boss, interview=interview, refusal=refusal, decision="close")
    assert ("<bdi>ida</bdi>" in rows(), "jon" in rows()) == (True, False)
    assert [row.key for row in progress_of(team.boss).by_interviewer if row.deaths] == ["ida"]

    reopen_refusal(actor=team.boss, interview=interview, changes={"name": "Ama"})
    assert "Reopened after a refusal" in rows()


def test_assigning_all_passes_over_a_family_whose_withdrawal_waits(team, rows, client_of):
    held, other = (team.given_to(team.ida) for _ in range(2))
    team.ida.interviews.update(interviewer=None)
    note_withdrawal(actor=None, death=held.death)
    assert (rows().count("Consent withdrawn"), rows().count("checkbox")) == (1, 1)
    client_of(team.boss).post(DEATHS, {"interviewer": "jon", "all_unassigned": ""})
    assert [fresh(each).interviewer for each in (held, other)] == [None, team.jon]


def test_a_month_without_its_day_is_shown_at_no_query_a_row(team, rows):
    def died(when):
        send(team.ida, team.given_to(team.ida), 3, date_of_death=when)

    def queries(url):
        with CaptureQueriesContext(connection) as made:
            assert "Dec 2023" in rows(url)
        return len(made)

    died("2024-01-02")
    died("2023-12")
    pages = (DEATHS, "/fieldwork/duplicates/", "/reports/", "/import/placing/?now_in=N")
    before = [queries(url) and queries(url) for url in pages]
    died("2023-12")
    assert [queries(url) and queries(url) for url in pages] == before
