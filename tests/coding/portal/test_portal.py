"""The physician's pages and API, side by side."""

import re

import pytest
from django.test import Client

from coding.allocation.offers import take_next_case
from coding.workflow.reviews import send_message
from core.models import AuditEvent
from tests.coding.work import code_next, disagreement, edit, physicians, state_of
from tests.factories import make_area, make_report, make_user

pytestmark = pytest.mark.django_db

BODY = {"code": "C34", "keywords": ["cough"], "reason": "Away.", "text": "Why?"}
BODY |= {"route": "language", "language": "fr"}
# Method, path, the owner's status, and the most queries that it may take.
OWN_ROUTES = [
    ("get", "/coding/reviews/{}/", 200, 9),
    ("post", "/coding/reviews/{}/", 302, 14),
    ("get", "/coding/reviews/{}/discussion/", 200, 5),
    ("post", "/coding/reviews/{}/messages/", 200, 14),
    ("post", "/coding/reviews/{}/hand-back/", 302, 18),
    ("post", "/coding/reviews/{}/draft/", 204, 11),
    ("post", "/coding/reviews/{}/cannot-code/", 302, 23),
    ("post", "/api/v1/reviews/{}/cannot-code/", 204, 23),
    ("get", "/api/v1/reviews/{}/", 200, 9),
    ("post", "/api/v1/reviews/{}/submit/", 200, 13),
    ("post", "/api/v1/reviews/{}/messages/", 200, 14),
    ("post", "/api/v1/reviews/{}/hand-back/", 204, 18),
]
SHARED_ROUTES = [
    ("get", "/coding/", 200, 7),
    ("get", "/coding/availability/", 200, 4),
    ("get", "/api/v1/availability/", 200, 4),
    ("post", "/coding/next/", 302, 15),
    ("get", "/coding/icd10/?code=malaria", 200, 3),
    ("get", "/api/v1/reviews/?state=submitted", 200, 5),
    ("post", "/api/v1/reviews/next/", 200, 19),
    ("get", "/api/v1/icd10/?q=malaria", 200, 3),
]


def call(client, method, url):
    if method == "get":
        return client.get(url)
    json = {"content_type": "application/json"} if url.startswith("/api") else {}
    return client.post(url, BODY, **json)


def everything_seen(client, review):
    """Each page and API answer that does not end the review, less the random CSRF tokens."""
    routes = [(method, path) for method, path, *_ in OWN_ROUTES + SHARED_ROUTES]
    seen = [
        call(client, method, path.format(review.uuid))
        for method, path in routes
        if method == "get" or path.endswith("next/")
    ]
    seen.append(client.get("/api/v1/reviews/"))
    if review.stage == "independent":
        seen += [call(client, m, p.format(review.uuid)) for m, p in routes if "messages" in p]
    return re.sub(r"\b[A-Za-z0-9]{64}\b", "", "".join(f"{r.status_code}{r.text}" for r in seen))


@pytest.mark.parametrize(("method", "path", "status", "queries"), OWN_ROUTES)
def test_a_review_is_its_owners_alone(
    method, path, status, queries, client_of, django_assert_max_num_queries
):
    owner, colleague = physicians(2)
    disagreement(owner, colleague)
    url = path.format(take_next_case(actor=owner).uuid)
    assert call(client_of(colleague), method, url).status_code == 404
    assert call(client_of(make_user("analyst")), method, url).status_code == 403
    assert call(Client(), method, url).status_code == (401 if "/api/" in url else 302)
    client = client_of(owner)
    with django_assert_max_num_queries(queries):
        assert call(client, method, url).status_code == status


@pytest.mark.parametrize(("method", "url", "status", "queries"), SHARED_ROUTES)
def test_other_routes_are_for_physicians(
    method, url, status, queries, client_of, django_assert_max_num_queries
):
    physician = make_user("physician")
    for _ in range(5):
        make_report()
        code_next(physician, "C34")
    make_report()
    as_coordinator = call(client_of(make_user("coordinator")), method, url)
    assert as_coordinator.status_code == (200 if "icd10" in url else 403)
    client = client_of(physician)
    with django_assert_max_num_queries(queries):
        assert call(client, method, url).status_code == status


@pytest.mark.parametrize("stage", ["independent", "reconciliation"])
def test_a_colleagues_review_changes_nothing_that_one_sees(stage, client_of):
    me, colleague = physicians(2)
    disagreement(me, colleague) if stage == "reconciliation" else make_report()
    review, client = take_next_case(actor=me), client_of(me)
    before = everything_seen(client, review)
    code_next(colleague, "J44.9", "wheeze")
    assert everything_seen(client, review) == before
    assert "He coughed" in before
    assert colleague.username not in before


def test_the_second_reviewer_sees_what_the_first_did(client_of):
    make_report()
    views = []
    for physician in physicians(2):
        review = take_next_case(actor=physician)
        seen = everything_seen(client_of(physician), review)
        seen = seen.replace(str(review.uuid), "").replace(physician.username, "")
        views.append(re.sub(r"\d\d:\d\d[:.\d]*", "", seen))
        code_next(physician, "J44.9", "wheeze")
    assert views[0] == views[1]


def test_physicians_see_no_name_place_or_interviewer(client_of):
    area, text = make_area("Kenema"), "Musa Kamara, or Moses, <b>fell</b>."
    report = make_report(id="household-17", name="Moses Kamara", area=area)
    latest = edit(report, text, name="Musa Kamara", area=area)
    physician = make_user("physician")
    client, review = client_of(physician), take_next_case(actor=physician)
    seen = everything_seen(client, review)
    assert "[name], or [name], &lt;b&gt;fell" in seen
    assert not re.search("Musa|Moses|Kamara|Kenema|household-17|interview", seen)
    reads = AuditEvent.objects.filter(action="narrative.read", target_id=latest.pk, actor=physician)
    assert reads.count() == seen.count("[name], or") == 3


def test_the_adjudicator_sees_the_whole_history(api_of):
    first, second, third = physicians(3)
    case = disagreement(first, second)
    send_message(actor=second, review_id=take_next_case(actor=second).uuid, text="The sweats.")
    code_next(first, "C34.9")
    review = second.reviews.get(state="held")
    api_of(second).post(f"/api/v1/reviews/{review.uuid}/submit/", {**BODY, "code": "A15"})
    api = api_of(third)
    file = api.post("/api/v1/reviews/next/").json()
    assert [(o["stage"], o["by"], o["code"], o["keywords"]) for o in file["history"]] == [
        ("independent", "Physician A", "C34", ["smoker"]),
        ("independent", "Physician B", "A16", ["night sweats"]),
        ("reconciliation", "Physician A", "C34.9", ["cough"]),
        ("reconciliation", "Physician B", "A15", ["cough"]),
    ]
    assert [(r["by"], r["text"]) for r in file["discussion"]] == [("Physician B", "The sweats.")]
    url = f"/api/v1/reviews/{file['review']['id']}/submit/"
    assert "no code C34.7" in api.post(url, {**BODY, "code": "C34.7"}).json()["code"][0]
    assert api.post(url, BODY).json()["final_code"] == "C34"
    assert state_of(case) == ("final", "C34")
    assert api.post("/api/v1/reviews/next/").status_code == 204


def test_a_refused_code_keeps_the_keywords_then_submit_and_next(client_of):
    make_report()
    make_report(narrative="She fell from a tree.")
    physician = make_user("physician")
    client = client_of(physician)
    url = client.post("/coding/next/").url
    answer = {"code": "C34.7", "keywords": "cough, weight loss\nblood", "next": ""}
    page = client.post(url, answer).text
    assert "ICD-10 has no code C34.7" in page
    assert "cough, weight loss" in page
    assert "She fell from a tree." in client.post(url, answer | {"code": "c349"}, follow=True).text
    review = physician.reviews.get(state="submitted")
    assert (review.code, review.keywords) == ("C34.9", ["cough", "weight loss", "blood"])


def test_physicians_are_told_of_a_stillbirth(api_of):
    make_report(age="0 days", stillbirth=True)
    file = api_of(make_user("physician")).post("/api/v1/reviews/next/").json()
    assert file["report"]["age"] == "stillborn"
