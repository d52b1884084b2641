from datetime import timedelta

import pytest
from django.core.management.base import CommandError

from config.administration import first_run
from config.administration.forms import SettingsForm
from core.models import AuditEvent, Programme, User
from tests.factories import PASSWORD, make_area, make_report, make_user

pytestmark = pytest.mark.django_db
FORM = {"name": "First", "username": "first", "password": PASSWORD, "again": PASSWORD}


def test_the_link_makes_one_administrator_and_then_is_dead(client, command):
    link = command("setup_link")["link"].removeprefix("http://127.0.0.1:8000")
    assert b"set-up link" in client.get("/sign-in/").content
    assert client.post(link, FORM, follow=True).redirect_chain == [("/administration/", 302)]
    client.logout()
    assert client.post(link, FORM | {"username": "second"}).status_code == 409
    assert [str(grant) for grant in User.objects.get().held_grants] == [
        "administrator in all areas"
    ]
    assert b"set-up link" not in client.get("/sign-in/").content
    with pytest.raises(CommandError, match="has an administrator"):
        command("setup_link")


def test_a_missing_cut_or_old_key_creates_nobody(client, monkeypatch):
    link = first_run.setup_path()
    assert client.post(link.partition("?")[0], FORM).status_code == 403
    assert client.post(link[:-1], FORM).status_code == 403
    monkeypatch.setattr(first_run, "LIFETIME", timedelta(seconds=-1))
    assert client.post(link, FORM).status_code == 403
    assert not User.objects.exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [({"again": "other"}, b"differ"), ({"password": "short", "again": "short"}, b"too short")],
)
def test_a_mistyped_or_weak_password_leaves_the_link_usable(client, change, message):
    assert message in client.post(first_run.setup_path(), FORM | change).content
    assert first_run.awaits_administrator()


def test_settings_are_checked_saved_and_audited(client_of):
    admin = make_user("administrator")
    client, url = client_of(admin), "/administration/settings/"
    form = {k: v for k, v in SettingsForm(instance=Programme()).initial.items() if v is not None}
    assert client.post(url, form | {"reinterview_percent": 2}).context["form"].errors
    client.post(url, form | {"reinterview_percent": 10})
    assert Programme.current().reinterview_percent == 10
    event = AuditEvent.objects.get(action="programme.changed", actor=admin)
    assert event.details["reinterview_percent"] == 10


@pytest.mark.parametrize("page", ["settings", "languages"])
def test_an_administrator_of_one_area_cannot_change_the_programme(client_of, page):
    client = client_of(make_user("administrator", make_area()))
    assert client.post(f"/administration/{page}/", {"languages": "fr"}).status_code == 403


def test_the_languages_page_shows_a_language_that_nobody_reads(client_of):
    make_user("physician")
    make_report(language="Krio")
    client = client_of(make_user("administrator"))
    page = client.post("/administration/languages/", {"languages": "English, fr"}, follow=True)
    assert [(c.name, c.readers, c.cases_waiting, c.shortfall) for c in page.context["cover"]] == [
        ("English", 1, 0, 2),
        ("French", 1, 0, 2),
        ("Krio", 0, 1, 3),
    ]
