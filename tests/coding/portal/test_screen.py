"""What the coding screen shows and stores, through its pages and its API."""

from hashlib import sha256
from io import BytesIO

import pytest

from coding.allocation.offers import hand_back, take_next_case
from coding.portal.deidentified_reports import deidentified
from coding.portal.narratives import passages_of
from core.models import AuditEvent
from tests.coding.work import physicians
from tests.factories import make_report, make_user
from tests.va_field.answers import adult
from va_field.reports.attachments import announce, store_bytes

pytestmark = pytest.mark.django_db


def interviewed(**answers):
    answers = adult(**answers)
    return make_report(
        questionnaire="causeway-1",
        answers=answers,
        narrative=answers["narrative"],
        name=answers["deceased_name"],
        other_names=[answers["respondent_name"]],
    )


def attach(report, content=b"a synthetic recording"):
    digest = sha256(content).hexdigest()
    entry = {"sha256": digest, "kind": "audio", "content_type": "audio/wav", "size": len(content)}
    announce(report.interview, [entry])
    attachment = report.interview.attachments.get(sha256=digest)
    store_bytes(actor=None, attachment=attachment, stream=BytesIO(content))
    return digest


@pytest.fixture
def review():
    interviewed()
    return take_next_case(actor=make_user("physician"))


def test_an_account_masks_typed_answers_and_puts_positive_ones_first():
    report = interviewed(
        deceased_name="Musa No", respondent_name="Fatmata", records_say="Fatmata brought MUSA in."
    )
    account = deidentified(report)
    texts = [finding.text for finding in account.answers]
    # Hypertension, chest pain, sweating with it, cough and breathlessness.
    assert texts[:5] == ["Yes"] * 5
    assert texts.count("Yes") == 5
    assert {"[name] brought [name] in.", "No", "2024"} <= set(texts)
    assert not any(private in str(account) for private in ["Musa", "Fatmata", "market", "03-14"])
    assert [entry.onset_text for entry in account.timeline] == ["6 months", "3 weeks", "2 hours"]


def test_both_physicians_keywords_are_found_as_whole_words():
    keywords = {"a": ["night sweats", "fievre", "("], "b": ["SWEATS", "ough", " "]}
    assert passages_of("Fièvre, cough, night\nsweats.", keywords) == [
        ("Fièvre", ["a"]),
        (", cough, ", []),
        ("night\n", ["a"]),
        ("sweats", ["a", "b"]),
        (".", []),
    ]


@pytest.mark.parametrize("root", ["/coding", "/api/v1"])
def test_media_is_served_only_under_ones_own_live_review(root, review, client_of):
    owner, digest = review.physician, attach(review.case.report)
    elsewhere = attach(make_report(), b"another death's recording")
    client, url = client_of(owner), f"{root}/reviews/{review.uuid}/media/{digest}/"
    assert f'src="media/{digest}/"' in client.get(f"/coding/reviews/{review.uuid}/").text
    part = client.get(url, headers={"Range": "bytes=2-10", "Accept": "audio/*"})
    assert part.getvalue() == b"synthetic"
    assert client.get(url.replace(digest, elsewhere)).status_code == 404
    assert client_of(physicians(1)[0]).get(url).status_code == 404
    hand_back(actor=owner, review_id=review.uuid, reason="I knew him.")
    assert client.get(url).status_code == 409
    assert AuditEvent.objects.get(action="attachment.read").actor == owner


def test_a_confirmation_holds_only_for_the_code_that_was_warned_of(review, client_of):
    client, url = client_of(review.physician), f"/coding/reviews/{review.uuid}/"
    answer = {"code": "R99", "chips": ["pain, crushing"], "keywords": "sweat", "certainty": "low"}
    assert "I confirm R99" in client.post(url, answer | {"confirmed_code": "R54"}).text
    assert client.post(url, answer | {"confirmed_code": "R99"}).status_code == 302
    review.refresh_from_db()
    assert (review.keywords, review.certainty) == (["pain, crushing", "sweat"], "low")


def test_the_api_keeps_a_draft_and_asks_for_confirmation(review, api_of):
    api, url = api_of(review.physician), f"/api/v1/reviews/{review.uuid}/"
    answer = {"code": "R99", "keywords": ["pain"], "certainty": "low", "narrative_quality": "poor"}
    assert api.put(f"{url}draft/", answer, format="json").status_code == 204
    file = api.get(url).json()
    assert (file["draft"], file["report"]["timeline"][0]["onset"]) == (answer, "6 months")
    assert api.post(f"{url}submit/", answer, format="json").json()["warnings"]
    done = api.post(f"{url}submit/", answer | {"confirmed": True}, format="json").json()
    assert done.items() >= answer.items()


def test_a_refused_route_keeps_the_reason(review, client_of):
    given = {"route": "language", "reason": "I cannot read it."}
    page = client_of(review.physician).post(f"/coding/reviews/{review.uuid}/cannot-code/", given)
    assert page.context["cannot_code_form"].errors
    assert 'value="I cannot read it."' in page.text


def test_a_physician_sets_languages_and_availability_but_not_the_cap(client_of, api_of):
    physician = make_user("physician", email="p@example.org")
    make_report(language="fr")
    client, api = client_of(physician), api_of(physician)
    client.post("/coding/availability/", {"languages": "English, French", "email": "p@example.org"})
    assert "p@example.org" in client.get("/coding/availability/").text
    assert "not available" in client.get("/coding/").text
    assert api.post("/api/v1/reviews/next/").status_code == 204
    before = api.get("/api/v1/availability/").json()
    after = api.patch("/api/v1/availability/", {"available": True, "daily_cap": 3}, format="json")
    assert before["languages"] == ["en", "fr"]
    assert after.json() == before | {"available": True}
    assert api.post("/api/v1/reviews/next/").status_code == 200
