import pytest

from tests.va_field.reports.team import send
from va_field.reports.accounts import accounts_of, accounts_to_decide


def at(time):
    return {"began_at": f"2024-04-02T{time}:00+03:00"}


def test_interviews_of_one_day_stand_in_the_order_in_which_they_began(team, client_of, api_of):
    interview = team.given_to(team.ida, team.jon)
    send(team.jon, interview, 2, item=at("14:00"))
    send(team.ida, interview, 2, item=at("09:00"))
    steps = api_of(team.boss).get(f"/api/v1/reports/{interview.uuid}/history/").json()
    assert [step["by"] for step in steps] == ["ida", "jon"]

    send(team.ida, interview, narrative="As told to ida, and corrected.")
    page = client_of(team.boss).get(f"/reports/{interview.uuid}/accounts/").text
    assert page.index("As told to ida") < page.index("As told to jon")
    assert "The earliest visit is first" in page


@pytest.mark.parametrize(
    "clock",
    [
        {},
        at("13:55"),
        {"began_at": "soon"},
        {"began_at": "1970-01-01T00:10:00Z"},
        {"began_at": "9999-12-31T23:59:59-12:00"},
        at("09:00") | {"sent_at": "2024-04-02T10:00:00Z"},
    ],
)
def test_the_page_says_when_the_clocks_cannot_tell(team, client_of, clock):
    interview = team.given_to(team.ida, team.jon)
    send(team.jon, interview, 2, item=at("14:00"))
    send(team.ida, interview, 2, item=clock)
    page = client_of(team.boss).get(f"/reports/{interview.uuid}/accounts/").text
    assert "It is not known which visit came first" in page


@pytest.mark.parametrize("refusal_arrives_first", [True, False])
@pytest.mark.parametrize(
    ("time", "standing"),
    [("09:00", "before_interview"), ("13:55", "order_unknown"), ("16:00", "after_interview")],
)
def test_a_refusal_on_the_day_of_the_interview(team, time, standing, refusal_arrives_first):
    interview = team.given_to(team.ida, team.jon)
    visits = [(team.jon, "14:00", "consented"), (team.ida, time, "refused")]
    for person, began, outcome in reversed(visits) if refusal_arrives_first else visits:
        send(person, interview, 2, item=at(began), outcome=outcome)
    assert [each.standing for each in accounts_of(interview).refusals] == [standing]
    assert accounts_to_decide(team.boss).exists() == (standing != "before_interview")
