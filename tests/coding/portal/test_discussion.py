"""A message reaches the colleague, even one who has already coded."""

import pytest

from coding.allocation import reminders
from coding.allocation.offers import hand_back, take_next_case
from coding.allocation.physicians import update_physician
from coding.workflow.reviews import send_message
from core.models import RoleGrant, User
from tests.coding.work import code_next, disagreement, physicians
from tests.factories import make_area, make_report

pytestmark = pytest.mark.django_db


@pytest.fixture
def reviews():
    """A reconciliation: the review that has been submitted, and the one that is still held."""
    area = make_area()
    first, second = physicians(2, area)
    disagreement(first, second, area=area)
    return code_next(first, "I64", "second thoughts"), take_next_case(actor=second)


def page_url(review):
    return f"/coding/reviews/{review.uuid}/"


def write(review, text):
    send_message(actor=review.physician, review_id=review.uuid, text=text)


def test_a_colleague_who_has_submitted_is_told_and_can_answer(reviews, client_of):
    done, held = reviews
    reader, writer = client_of(done.physician), client_of(held.physician)
    assert "Your colleague wrote" not in reader.get("/coding/").text
    assert "Not yet read" in writer.post(f"{page_url(held)}messages/", {"text": "Why?"}).text
    assert "Your colleague wrote" in reader.get("/coding/").text
    make_report(area=done.case.interview.death.area)
    next_case = page_url(take_next_case(actor=done.physician))
    assert f"{page_url(done)}#discussion" in reader.get(next_case).text
    assert "Not yet read" in writer.get(page_url(held)).text

    assert "Why?" in reader.get(page_url(done)).text
    assert "Your colleague wrote" not in reader.get(next_case).text
    assert "Not yet read" not in writer.get(page_url(held)).text
    write(done, "He smoked.")
    assert "Your colleague wrote" not in reader.get("/coding/").text
    assert "Your colleague wrote" in writer.get("/coding/").text
    page = writer.get(page_url(held)).text
    assert "He smoked." in page
    assert not any(each in page for each in ("I64", "second thoughts", done.physician.username))


def test_a_reply_that_has_just_come_is_shown_before_the_code_is_taken(reviews, client_of):
    done, held = reviews
    browser = client_of(held.physician)
    answer = {"code": "I21", "keywords": "chest pain", "certainty": "high"}
    write(done, "It was a stroke.")
    page = browser.post(page_url(held), answer).text
    assert "has just written" in page
    assert "It was a stroke." in page
    assert 'value="I21"' in page
    assert browser.post(page_url(held), answer).status_code == 302


def test_the_api_and_the_daily_email_tell_of_it(reviews, api_of, settings, mailoutbox, monkeypatch):
    done, held = reviews
    monkeypatch.setattr(reminders, "FIRST_HOUR", 0)
    settings.EMAIL_HOST = "mail.invalid"
    update_physician(actor=done.physician, user=done.physician, email="a@example.org")
    assert reminders.send_daily_emails() == 0
    write(held, "Was it the lungs?")
    assert reminders.send_daily_emails() == 1
    assert "Cases with an unread message from your colleague: 1" in mailoutbox[0].body
    assert "lungs" not in mailoutbox[0].body

    def unread(review):
        listed = api_of(review.physician).get("/api/v1/reviews/?unread=true").json()
        return [each["id"] for each in listed["results"]]

    assert (unread(done), unread(held)) == ([str(done.uuid)], [])
    api_of(done.physician).get(f"/api/v1/reviews/{done.uuid}/")
    assert unread(done) == []


@pytest.mark.parametrize("absence", ["away", "deactivated", "role lost", "moved", "handed back"])
def test_the_writer_is_told_when_nobody_can_read(absence, reviews, client_of):
    done, held = reviews
    own = done if absence == "handed back" else held
    client, colleague = client_of(own.physician), done.physician
    assert "No colleague is there" not in client.get(page_url(own)).text
    if absence == "away":
        update_physician(actor=colleague, user=colleague, available=False)
    elif absence == "deactivated":
        User.objects.filter(pk=colleague.pk).update(is_active=False)
    elif absence == "role lost":
        RoleGrant.objects.filter(user=colleague).delete()
    elif absence == "moved":
        RoleGrant.objects.filter(user=colleague).update(area=make_area())
    else:
        hand_back(actor=held.physician, review_id=held.uuid, reason="No time.")
    assert "No colleague is there" in client.get(page_url(own)).text
    assert "No colleague is there" in client.post(f"{page_url(own)}messages/", {"text": "?"}).text


def test_a_message_that_comes_too_late_is_refused_and_kept(reviews, client_of):
    done, held = reviews
    write(held, "I agree.")
    answer = {"code": "I64", "keywords": "weak side", "confirmed_code": "I64"}
    client_of(held.physician).post(page_url(held), answer)
    client = client_of(done.physician)
    page = client.post(f"{page_url(done)}messages/", {"text": "One more thing"}).text
    assert "only during reconciliation" in page
    assert "One more thing</textarea>" in page
    assert "Your colleague wrote" not in client.get("/coding/").text


def test_the_guide_opens_at_the_stage(reviews, client_of):
    _, held = reviews
    client, earlier = client_of(held.physician), held.physician.reviews.get(stage="independent")
    guide, anchor = client.get(page_url(held)).context["guide_url"].split("#")
    assert anchor == "when-you-differ"
    assert f'id="{anchor}"' in client.get(guide).text
    assert client.get(page_url(earlier)).context["guide_url"].endswith("#code-a-case")
