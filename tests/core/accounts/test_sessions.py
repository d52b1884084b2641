import time
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from core.programme import change_settings
from tests.core.accounts.steps import audited, is_in, sign_in
from tests.factories import PASSWORD, make_user

pytestmark = pytest.mark.django_db


@pytest.fixture
def at_minute(monkeypatch):
    start = time.time()
    return lambda n: monkeypatch.setattr("core.accounts.sessions.time", lambda: start + 60 * n)


def test_work_keeps_a_session_open_and_polling_does_not(at_minute):
    change_settings(actor=None, idle_minutes=10)
    client = sign_in(make_user("analyst"))
    at_minute(9)
    assert is_in(client)
    at_minute(18)
    assert client.post("/sign-in/session/").json()["seconds"] == pytest.approx(600)
    at_minute(27)
    client.get("/account/", headers={"HX-Request": "true"})
    assert client.get("/sign-in/session/").json()["seconds"] == pytest.approx(60)
    at_minute(29)
    assert client.get("/api/v1/me/").status_code == 401
    assert "you were away" in client.get("/account/", follow=True).text
    assert audited("signin.timed_out") == 1


def test_the_rules_cost_a_request_no_query(client_of, django_assert_num_queries):
    client = client_of(make_user("analyst"))
    with django_assert_num_queries(2):  # The session and its user.
        client.get("/sign-in/session/")


def test_a_token_is_shown_once_used_and_revoked_only_by_its_owner(client, client_of):
    user = make_user("analyst")
    browser, form = client_of(user), {"name": "Export", "days": 30, "password": PASSWORD}
    secret = browser.post("/account/tokens/new/", form).context["issued"].secret
    assert secret not in browser.get("/account/").text

    def use():
        return client.get("/api/v1/me/", headers={"Authorization": f"Bearer {secret}"}).status_code

    assert use() == 200
    token = user.tokens.get()
    assert token.created_at < token.last_used_at < timezone.now()
    assert round((token.expires_at - token.created_at) / timedelta(days=1)) == 30
    revoke = f"/account/tokens/{token.pk}/revoke/"
    assert client_of(make_user("analyst")).post(revoke).status_code == 404
    assert use() == 200
    assert user.tokens.get().last_used_at == token.last_used_at
    browser.post(revoke)
    assert use() == 401


@pytest.mark.parametrize(
    "path",
    ["/", "/sign-in/", "/missing", "/api/v1/me/", "/api/docs/", "/field/", "/static/core/icon.svg"],
)
def test_every_kind_of_response_has_the_strict_policy(client, path):
    policy = client.get(path).headers["Content-Security-Policy"]
    assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
    assert not any(loose in policy for loose in ("unsafe", "*", "http"))


def test_a_stored_file_has_no_address_of_its_own(client_of):
    name = default_storage.save("synthetic/recording.txt", ContentFile(b"private"))
    client = client_of(make_user("administrator"))
    for folder in ("/", "/media/", "/static/", "/static/media/"):
        assert client.get(folder + name).status_code == 404
