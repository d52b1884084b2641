import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from coding.allocation.offers import take_next_case
from coding.workflow.cases import reopen_case
from coding.workflow.reviews import submit_review
from core.accounts.people import grant_role
from tests.coding.work import physicians
from tests.factories import make_area, make_report, make_user

pytestmark = pytest.mark.django_db


def rate(physician, quality, code="A16"):
    review = take_next_case(actor=physician)
    return submit_review(
        actor=physician,
        review_id=review.uuid,
        code=code,
        keywords=["haemoptysis"],
        narrative_quality=quality,
    )


def rated_report(interviewer, *qualities):
    report = make_report(interviewer)
    for physician, quality in zip(physicians(2), qualities, strict=True):
        rate(physician, quality)
    return report


def ratings(api, path="feedback"):
    return [row["ratings"] for row in api.get(f"/api/v1/{path}/").json()["results"]]


def test_ratings_wait_for_both_reviews_and_name_no_physician_or_code(api_of, client_of):
    author, boss, (first, second) = make_user("interviewer"), make_user("supervisor"), physicians(2)
    make_report(author)
    rate(first, "poor", "A16.2")
    assert ratings(api_of(author)) == []
    assert api_of(author).get("/api/v1/feedback/tally/").json()["poor"] == 0
    assert api_of(boss).get("/api/v1/ratings/").json()["results"] == []

    rate(second, "good", "C34.9")
    rate(first, "fair", "A16.2")  # in reconciliation, so not counted
    assert ratings(api_of(author)) == [["good", "poor"]]
    assert ratings(api_of(make_user("interviewer"))) == []
    for user, path in [
        (author, "/coding/feedback/"),
        (author, "/api/v1/feedback/"),
        (boss, f"/coding/ratings/{author.pk}/"),
        (boss, f"/api/v1/ratings/{author.pk}/narratives/"),
    ]:
        seen = client_of(user).get(path).text
        assert "He coughed" in seen
        secrets = (first.username, second.username, "A16.2", "C34.9", "haemoptysis")
        assert not any(secret in seen for secret in secrets)
    [rated] = api_of(author).get("/api/v1/feedback/").json()["results"]
    assert client_of(author).get(f"/reports/{rated['interview']}/").status_code == 200
    assert client_of(first).get("/api/v1/feedback/").status_code == 403
    assert client_of(author).get("/api/v1/ratings/").status_code == 403


def test_a_supervisor_sees_their_own_areas_by_interviewer(api_of, client_of):
    north = make_area()
    near, far = make_user("interviewer", north), make_user("interviewer", make_area())
    for pair in [("good", "poor"), ("good", ""), ("", ""), ("fair", "")]:
        rated_report(near, *pair)
    rated_report(far, "poor", "poor")
    boss = make_user("supervisor", north)
    counts = {"narratives": 3, "good": 2, "fair": 1, "poor": 1}
    assert api_of(boss).get("/api/v1/ratings/").json()["results"] == [
        counts | {"interviewer_id": near.pk, "username": near.username}
    ]
    assert api_of(near).get("/api/v1/feedback/tally/").json() == counts
    assert "25%" in client_of(boss).get("/coding/ratings/").text
    assert client_of(boss).get(f"/coding/ratings/{far.pk}/").status_code == 404


def test_a_supervisor_who_may_yet_adjudicate_sees_nothing(api_of):
    boss, (first, second) = make_user("supervisor"), physicians(2)
    make_report()
    rate(first, "poor", "A16")
    rate(second, "poor", "C34")
    assert api_of(boss).get("/api/v1/ratings/").json()["count"] == 1
    grant_role(actor=None, user=boss, role="physician", area=None)
    assert api_of(boss).get("/api/v1/ratings/").json()["count"] == 0


def test_a_reopened_case_waits_for_its_new_pair(api_of):
    author = make_user("interviewer")
    case = rated_report(author, "poor", "poor").interview.case
    reopen_case(actor=make_user("coordinator"), case_id=case.uuid, reason="A hospital record.")
    first, second = physicians(2)
    rate(first, "good")
    assert ratings(api_of(author)) == []
    rate(second, "fair")
    assert ratings(api_of(author)) == [["good", "fair"]]


def test_a_successor_is_not_rated_for_a_predecessors_narrative(api_of):
    author, successor = make_user("interviewer"), make_user("interviewer")
    interview = rated_report(author, "poor", "poor").interview
    interview.former_interviewers.add(author)
    assert ratings(api_of(author)) == [["poor", "poor"]]
    interview.interviewer = successor
    interview.save()
    assert ratings(api_of(successor)) == []


def test_queries_do_not_grow_with_the_narratives(client_of):
    author = make_user("interviewer")
    browser, counts = client_of(author), set()
    for _ in range(3):
        rated_report(author, "good", "fair")
        with CaptureQueriesContext(connection) as queries:
            assert browser.get("/coding/feedback/").status_code == 200
        counts.add(len(queries))
    assert len(counts) == 1
