import pytest
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.models import RecoveryCode
from core.programme import change_settings
from tests.core.accounts.steps import (
    audited,
    code_of,
    enrol,
    give_password,
    is_in,
    sign_in,
    tablet_sign_in,
)
from tests.factories import PASSWORD, make_user

pytestmark = pytest.mark.django_db
PAGE = "/account/two-factor/"


@pytest.fixture
def user():
    return make_user("interviewer")


def test_the_phone_of_these_tests_gives_the_code_in_the_rfc():
    assert code_of(now=1111111109) == "07081804"[-6:]


def test_setting_up_needs_the_password_and_a_code_and_ends_other_sessions(user):
    client, other = sign_in(user), sign_in(user)
    code = code_of(client.get(PAGE).context["key"])
    assert "not your password" in client.post(PAGE, {"code": code, "password": "wrong"}).text
    assert "code is wrong" in client.post(PAGE, {"code": "x", "password": PASSWORD}).text
    assert not TOTPDevice.objects.exists()

    codes = client.post(PAGE, {"code": code, "password": PASSWORD}).context["codes"]
    assert len(set(codes)) == 10
    assert codes[0].replace("-", "") not in str(list(RecoveryCode.objects.values()))
    assert is_in(client)
    assert not is_in(other)


def test_a_password_alone_opens_nothing_and_each_code_works_once(user, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 0
    recovery = enrol(user)[0]
    halfway = sign_in(user)
    assert not is_in(halfway)
    assert halfway.get("/api/v1/me/").status_code == 401
    for code in (code_of(steps=1), recovery.upper()):
        assert is_in(sign_in(user, code))
        assert not is_in(sign_in(user, code))
    assert audited("signin.code_failed") == 2


def test_wrong_codes_make_even_a_right_one_wait(user, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 600
    recovery = enrol(user)[0]
    assert tablet_sign_in(user.username, code="wrong").json()["code"] == "wrong_code"
    for code in (code_of(steps=1), recovery):
        page = sign_in(user).post("/sign-in/code/", {"code": code})
        assert "Try again in 10 minutes" in page.text


def test_a_new_password_ends_a_half_finished_sign_in(user):
    recovery = enrol(user)[0]
    client = give_password(user.username).client
    user.set_password("another synthetic phrase")
    user.save()
    assert client.post("/sign-in/code/", {"code": recovery}).url == "/sign-in/"


def test_a_requirement_holds_at_once_but_a_signed_in_tablet_goes_on(user, client):
    browser, token = sign_in(user), tablet_sign_in(user.username).json()["token"]
    change_settings(actor=None, require_two_factor=True)

    assert browser.get("/account/tokens/new/").url == PAGE
    assert browser.get("/api/v1/me/").status_code == 403
    assert browser.get(PAGE).status_code == browser.get("/field/").status_code == 200
    headers = {"Authorization": f"Bearer {token}"}
    assert client.get("/api/v1/field/worklist/", headers=headers).status_code == 200
    assert tablet_sign_in(user.username).json()["code"] == "set_up_needed"
    enrol(user)
    assert tablet_sign_in(user.username).json()["code"] == "code_needed"
    assert tablet_sign_in(user.username, code=code_of(steps=1)).status_code == 201


def test_renewing_codes_and_removing_the_phone_need_both_factors(user, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 0
    old = enrol(user)
    client = sign_in(user, old[0])
    new = client.post(PAGE, {"password": PASSWORD, "code": old[1]}).context["codes"]
    for password, code, left in [(PASSWORD, old[2], 1), ("no", new[0], 1), (PASSWORD, new[0], 0)]:
        client.post(PAGE, {"password": password, "code": code, "turn_off": ""})
        assert TOTPDevice.objects.count() == left
    assert is_in(client)


def test_the_ways_back_from_a_lost_phone(user, client_of, command):
    on_the_phone = sign_in(user, enrol(user)[0])
    client_of(make_user("administrator")).post(f"/people/{user.pk}/two-factor/remove/")
    assert not is_in(on_the_phone)
    assert is_in(sign_in(user))

    enrol(user)
    assert is_in(sign_in(user, password=command("reset_user", user.username)["password"]))
    assert audited("two_factor.turned_off") == 2
