from base64 import b32decode
from pathlib import Path

import pytest
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import connection
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from core.models import Authenticator
from tests.core.accounts.steps import KEY, code_of, enrol, is_in, sign_in, tablet_sign_in
from tests.factories import PASSWORD, make_user

pytestmark = pytest.mark.django_db
PAGE = "/account/two-factor/"


def test_no_row_holds_the_key_while_it_is_offered_or_after():
    user = make_user("analyst")
    client = sign_in(user)
    shown = client.get(PAGE).context["key"]
    key = b32decode(shown.replace(" ", "")).hex()
    assert key not in str(Session.objects.get().get_decoded())
    client.post(PAGE, {"code": code_of(shown), "password": PASSWORD})
    assert key not in str(Authenticator.objects.values().get())
    assert is_in(sign_in(user, code_of(shown, steps=1)))


def test_a_changed_secret_key_names_the_fix_and_lets_only_a_recovery_code_in(settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 0
    user, earlier = make_user("interviewer"), settings.SECRET_KEY
    codes, code = enrol(user), code_of(steps=1)
    settings.SECRET_KEY = "another"

    client = sign_in(user)
    assert "put the earlier secret key back" in client.post("/sign-in/code/", {"code": code}).text
    assert not is_in(client)
    # Not 400, which the tablet app words as a wrong password.
    refused = tablet_sign_in(user.username, code=code)
    assert (refused.status_code, "recovery code" in refused.json()["detail"]) == (409, True)
    assert is_in(sign_in(user, codes[0]))

    settings.SECRET_KEY = earlier
    assert is_in(sign_in(user, code))


@pytest.mark.django_db(transaction=True)
def test_clear_keys_are_sealed_by_an_upgrade_and_by_a_restore(
    settings, command, tmp_path, monkeypatch
):
    monkeypatch.delenv("CAUSEWAY_SECRET_KEY", raising=False)
    settings.HOME, own_key = tmp_path, settings.SECRET_KEY
    user = make_user("analyst")
    browser = sign_in(user, enrol(user)[0])
    call_command("migrate", "core", "0002", verbosity=0)
    assert TOTPDevice.objects.get().key == KEY.hex()
    # Enough to fill several of SQLite's pages.
    other, keys = make_user("analyst"), [default_key() for _ in range(100)]
    for key in keys:
        TOTPDevice.objects.create(user=other, key=key).verify_token("0")
    command("backup", tmp_path / "backup")

    call_command("migrate", verbosity=0)
    assert is_in(browser)
    assert in_database_files([KEY.hex(), *keys]) == []

    # A restore would otherwise make every table again, which is slow.
    call_command("migrate", "core", "0002", verbosity=0)
    call_command("flush", interactive=False, verbosity=0)
    settings.SECRET_KEY = "the key of a new home"
    command("restore", tmp_path / "backup")
    settings.SECRET_KEY = own_key
    assert in_database_files([KEY.hex(), *keys]) == []
    assert not is_in(sign_in(user))
    assert is_in(sign_in(user, code_of(steps=1)))


def in_database_files(keys):
    stored = str(list(TOTPDevice.objects.values())).encode()
    if connection.vendor == "sqlite":
        path = Path(connection.settings_dict["NAME"])
        stored += b"".join(each.read_bytes() for each in path.parent.glob(f"{path.name}*"))
    return [key for key in keys if key.encode() in stored]
