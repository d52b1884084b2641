from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F

from core.models import AuditEvent
from tests.core.accounts.steps import audited, give_password, is_in, tablet_sign_in
from tests.factories import PASSWORD, make_user

pytestmark = pytest.mark.django_db


def minutes_pass(minutes):
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))


def test_five_failures_anywhere_lock_one_person_at_one_address_for_a_while(client_of):
    user, colleague = make_user("interviewer", username="one"), make_user("physician")
    give_password("one", "wrong"), give_password("ONE", "wrong"), give_password("ｏne", "wrong")
    assert tablet_sign_in("one", "wrong").json()["code"] == "wrong_password"
    form = {"name": "x", "days": 7, "password": "wrong"}
    client_of(user).post("/account/tokens/new/", form, REMOTE_ADDR="192.0.2.1")

    assert "Try again in 15 minutes" in give_password("one").text
    assert is_in(give_password(colleague.username).client)
    assert is_in(give_password("one", address="192.0.2.2").client)
    minutes_pass(11)
    refused = tablet_sign_in("one")
    assert refused.status_code == 429
    assert "4 minutes" in refused.json()["detail"]
    assert 180 < int(refused.headers["Retry-After"]) <= 240
    minutes_pass(4)
    assert is_in(give_password("one").client)
    assert [audited(f"signin.{a}") for a in ("failed", "locked", "succeeded")] == [5, 1, 3]


def test_a_right_password_clears_the_count():
    user = make_user("analyst")
    for _ in range(2):
        for _ in range(4):
            give_password(user.username, "wrong")
        assert is_in(give_password(user.username).client)


def test_failures_from_many_addresses_add_up(monkeypatch, command):
    monkeypatch.setattr("core.accounts.throttling.FAILURES_PER_ACCOUNT", 3)
    user = make_user("analyst")
    for last in "234":
        give_password(user.username, "wrong", f"192.0.2.{last}")
    assert "Too many tries" in give_password(user.username).text
    password = command("reset_user", user.username)["password"]
    assert is_in(give_password(user.username, password).client)


def test_an_unknown_name_is_locked_alike_and_nothing_typed_is_kept(caplog):
    for _ in range(5):
        last = give_password("misplaced-secret", PASSWORD)
    assert "Try again in 15 minutes" in last.text
    kept = f"{[*AccessAttempt.objects.values(), *AuditEvent.objects.values()]}{caplog.text}"
    assert "192.0.2.1" in kept
    assert "misplaced" not in kept
    assert PASSWORD not in kept


@pytest.mark.parametrize(
    ("wanted", "given"), [("/account/?a=1", "/account/?a=1"), ("//a.invalid/", "/"), ("x", "/")]
)
def test_signing_in_leads_only_to_a_page_of_this_site(wanted, given):
    assert give_password(make_user("analyst").username, next=wanted).url == given


def test_an_administrator_sees_a_lock_and_whose_failures_led_to_it(client_of):
    user, client = make_user("interviewer", username="one"), client_of(make_user("administrator"))
    person = f"/administration/people/{user.pk}/"
    for _ in range(5):
        assert "Locked out" not in client.get(person).text
        give_password("one", "wrong")
    assert "Locked out" in client.get(person).text
    trail = client.get("/audit/", {"record": "ONE", "action": "signin.failed"}).text
    assert trail.count("Not signed in") == trail.count("<bdi>one</bdi>") == 5
