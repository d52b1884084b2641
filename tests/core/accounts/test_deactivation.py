import pytest

from core.accounts.people import grant_role, remove_role, set_active
from core.accounts.resets import mail_reset_links, reset_path
from core.models import User
from tests.core.accounts.steps import enrol, is_in, sign_in
from tests.factories import make_area, make_user
from tests.va_field.tablet.test_sync import item, send, tablet_of
from va_field.odk.collect.devices import enrol_device

pytestmark = pytest.mark.django_db


def close_and_reopen(user):
    for active in (False, True):
        set_active(actor=None, user=user, active=active)


def test_reactivating_revives_nothing_that_lay_unused_meanwhile(client, api_of):
    user = make_user("interviewer")
    codes = enrol(user)
    browser, halfway, script = sign_in(user, codes[0]), sign_in(user), api_of(user)
    collect = enrol_device(actor=None, interviewer_id=user.pk)[1]
    user.refresh_from_db()
    link = reset_path(user)
    assert is_in(browser)
    assert client.get(link).status_code == 200

    close_and_reopen(user)

    assert not is_in(browser)
    assert halfway.post("/sign-in/code/", {"code": codes[1]}).url == "/sign-in/"
    assert client.get(link).status_code == 400
    assert script.get("/api/v1/me/").status_code == 401
    assert client.get(f"{collect}/formList").status_code == 403
    assert client.get(reset_path(user)).status_code == 200
    assert is_in(sign_in(user, codes[1]))


def test_an_account_closed_by_release_0_1_0_revives_no_session():
    user = make_user("analyst")
    browser = sign_in(user)
    User.objects.update(is_active=False)
    set_active(actor=None, user=user, active=True)
    assert not is_in(browser)


def test_reactivating_an_active_account_ends_nothing(api_of):
    user = make_user("analyst")
    browser, script = sign_in(user), api_of(user)
    set_active(actor=None, user=user, active=True)
    assert is_in(browser)
    assert script.get("/api/v1/me/").status_code == 200


def test_nothing_issued_to_a_closed_account_works_later(client, command, mailoutbox):
    user = make_user("analyst", email="synthetic@example.org")
    set_active(actor=None, user=user, active=False)
    printed = command("reset_user", user.username)
    mail_reset_links([user.pk])
    set_active(actor=None, user=user, active=True)

    headers = {"Authorization": f"Bearer {printed['token']}"}
    assert client.get("/api/v1/me/", headers=headers).status_code == 401
    assert mailoutbox == []
    assert is_in(sign_in(user, password=printed["password"]))


def test_what_a_tablet_held_arrives_once_its_owner_signs_in_again():
    user = make_user("interviewer", make_area("N"))
    tablet, unsent = tablet_of(user), item()
    close_and_reopen(user)
    # On this answer the app keeps its outbox and asks for the password.
    refused = tablet.post("/api/v1/field/reports/", {"reports": [unsent]})
    assert (refused.status_code, refused.json()["code"]) == (401, "revoked")
    assert send(tablet_of(user), unsent)[0]["status"] == "stored"


def test_taking_a_role_back_revives_no_link(client):
    user = make_user("analyst")
    link = reset_path(user)
    grant_role(actor=None, user=user, role="researcher")
    remove_role(actor=None, grant=user.grants.get(role="researcher"))
    assert client.get(link).status_code == 400
