import re
from datetime import datetime, timedelta

import pytest

from core.accounts.people import grant_role
from core.accounts.resets import reset_path
from core.accounts.tokens import issue_token
from tests.core.accounts.steps import audited, enrol, is_in, sign_in
from tests.factories import make_area, make_user

pytestmark = pytest.mark.django_db
NEW = "another synthetic phrase"
FORM = {"new_password1": NEW, "new_password2": NEW}
FORGOTTEN = "/sign-in/forgotten/"


@pytest.fixture
def user(settings):
    settings.EMAIL_HOST, settings.PUBLIC_URL = "mail.invalid", "https://causeway.invalid"
    user = make_user("analyst")
    user.email = "synthetic@example.org"
    user.save()
    return user


def test_a_link_works_once_ends_sessions_and_leaves_two_factor_on(user, client, api_of):
    codes = enrol(user)
    browser, script = sign_in(user, codes[0]), api_of(user)
    user.refresh_from_db()
    path = reset_path(user)
    assert "too short" in client.post(path, dict.fromkeys(FORM, "x7")).text
    assert client.post(path, FORM).url == "/sign-in/"

    assert client.get(path).status_code == 400
    assert not any(map(is_in, [client, browser, sign_in(user, password=NEW)]))
    assert script.get("/api/v1/me/").status_code == 401
    assert is_in(sign_in(user, codes[1], NEW))


def test_a_link_lapses_with_time_or_a_new_role(user, client, monkeypatch):
    path = reset_path(user)
    assert client.get(path).status_code == 200
    grant_role(actor=None, user=user, role="administrator")
    assert client.get(path).status_code == 400

    path, later = reset_path(user), datetime.now() + timedelta(days=3, minutes=1)
    monkeypatch.setattr("core.accounts.resets._Keys._now", lambda _: later)
    assert client.get(path).status_code == 400


def test_mail_gives_no_account_away_and_is_throttled(user, client, mailoutbox):
    def ask(who):
        return client.post(FORGOTTEN, {"who": who}, follow=True)

    known, unknown = (list(map(str, ask(w).context["messages"])) for w in (user.email, "nobody"))
    assert known == unknown != []
    [mail] = mailoutbox
    assert client.get(re.search(r"https://causeway.invalid(\S+)", mail.body)[1]).status_code == 200

    for _ in range(18):
        assert "on its way" in ask(user.username).text
    assert len(mailoutbox) == 3
    assert "Try again in 15 minutes" in ask("nobody").text


def test_without_mail_the_page_points_to_the_administrator(user, client, settings, mailoutbox):
    settings.PUBLIC_URL = ""
    assert "Ask your administrator" in client.post(FORGOTTEN, {"who": user.email}).text
    assert mailoutbox == []


def test_an_administrator_acts_only_on_people_wholly_within_their_areas(client_of):
    north, south = make_area(), make_area()
    admin, inside, both = (make_user(r, north) for r in ("administrator", "analyst", "analyst"))
    grant_role(actor=None, user=both, role="physician", area=south)
    client = client_of(admin)
    for person, expected in [
        (inside, [200, 302, 302]),
        (both, [403] * 3),
        (admin, [403] * 3),
        (make_user("analyst", south), [404] * 3),
        (make_user("administrator"), [404] * 3),
    ]:
        token = issue_token(actor=None, user=person).token
        actions = ["reset-link", "two-factor/remove", f"tokens/{token.pk}/revoke"]
        assert [client.post(f"/people/{person.pk}/{a}/").status_code for a in actions] == expected
    assert audited("user.reset_link_made") == audited("token.revoked") == 1
