import pytest
from kombu.exceptions import OperationalError

from coding.allocation import reminders
from core.accounts import addresses
from core.accounts.resets import mail_reset_links, reset_path
from core.models import User
from tests.core.accounts.steps import audited, give_password
from tests.factories import PASSWORD, make_report, make_user

pytestmark = pytest.mark.django_db
OLD, NEW = "old@example.org", "new@example.org"
PAGE, API = "/account/email/", "/api/v1/me/email/"


@pytest.fixture
def user(settings):
    settings.EMAIL_HOST = "mail.invalid"
    return make_user("physician", email=OLD)


def address_of(user):
    return User.objects.get(pk=user.pk).email


def test_the_page_needs_the_password_and_tells_the_old_address(
    user, client_of, mailoutbox, run_jobs
):
    browser = client_of(user)
    with run_jobs():
        assert "not your password" in browser.post(PAGE, {"email": NEW, "password": "no"}).text
        assert address_of(user) == OLD
        for _ in range(2):
            browser.post(PAGE, {"email": NEW, "password": PASSWORD})
    assert NEW in browser.get("/account/").text
    [mail] = mailoutbox
    assert mail.to == [OLD]
    assert "Someone who knew its password" in mail.body
    assert audited("user.email_changed") == 1


def test_a_link_stays_void_when_the_old_address_comes_back(user, api_of, client):
    link, api = reset_path(user), api_of(user)
    for email in (NEW, OLD):
        assert api.put(API, {"email": email, "password": PASSWORD}).json()["email"] == email
        assert client.get(link).status_code == 400


def test_guesses_through_the_api_count_with_those_at_sign_in(user, api_of):
    api = api_of(user)
    assert list(api.put(API, {"email": NEW}).json()) == ["password"]
    guesses = [api.put(API, {"email": NEW, "password": "no"}).status_code for _ in range(5)]
    assert guesses == [400, 400, 400, 400, 429]
    assert api.put(API, {"email": NEW, "password": PASSWORD}).status_code == 429
    assert "Too many tries" in give_password(user.username, address="127.0.0.1").text
    assert address_of(user) == OLD


def test_a_physicians_profile_moves_the_daily_email_and_not_the_accounts_address(
    user, client_of, api_of, mailoutbox, monkeypatch
):
    client_of(user).post("/coding/availability/", {"email": "page@example.org", "available": "on"})
    assert address_of(user) == OLD
    changed = api_of(user).patch("/api/v1/availability/", {"email": NEW, "wants_email": True})
    assert (changed.status_code, address_of(user)) == (200, OLD)
    make_report()
    monkeypatch.setattr(reminders, "FIRST_HOUR", 0)
    reminders.send_daily_emails()
    mail_reset_links([user.pk])
    assert [mail.to for mail in mailoutbox] == [[NEW], [OLD]]


def test_an_administrator_changes_anothers_address_but_not_their_own(
    user, client_of, mailoutbox, run_jobs
):
    admin = make_user("administrator", email="admin@example.org")
    with run_jobs():
        for person in (admin, user):
            given = {"name": "Renamed", "email": NEW}
            client_of(admin).post(f"/administration/people/{person.pk}/", given)
    assert (address_of(admin), address_of(user)) == ("admin@example.org", NEW)
    assert User.objects.filter(name="Renamed").count() == 2
    [mail] = mailoutbox
    assert (mail.to, "An administrator changed it" in mail.body) == ([OLD], True)


@pytest.mark.django_db(transaction=True)
def test_the_change_stands_when_the_broker_is_down(user, api_of, monkeypatch):
    def refuse(*_):
        raise OperationalError

    monkeypatch.setattr(addresses.tell_old_address, "delay", refuse)
    assert api_of(user).put(API, {"email": NEW, "password": PASSWORD}).status_code == 200
    assert address_of(user) == NEW
