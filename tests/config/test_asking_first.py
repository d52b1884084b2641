"""Each button whose step cannot be undone, pressed as a browser would press it."""

from datetime import timedelta
from html import unescape
from html.parser import HTMLParser

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from config.administration.forms import SettingsForm
from core.models import AuditEvent, Programme
from tests.core.accounts.steps import enrol
from va_field.erasure.retention import erase_expired
from va_field.models import Death, FieldClass, Form, Report

pytestmark = pytest.mark.django_db


class Buttons(HTMLParser):
    """By its text: where the first such button posts, and the hidden fields that go with it."""

    def __init__(self, page):
        super().__init__()
        self.found, self.form, self.fields, self.button = {}, {}, {}, None
        self.feed(page.text)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self.form, self.fields = attrs, {}
        elif tag == "input" and attrs.get("type") == "hidden":
            self.fields |= field_of(attrs)
        self.button = attrs if tag == "button" else None

    def handle_data(self, data):
        if self.button is not None and self.form.get("method") == "post":
            action = self.button.get("formaction") or self.form.get("action")
            self.found.setdefault(data.strip(), (action, self.fields | field_of(self.button)))
        self.button = None


def field_of(attrs):
    return {attrs["name"]: attrs.get("value") or ""} if "name" in attrs else {}


def press(client, page, text, typed=None):
    action, fields = Buttons(page).found[text]
    return client.post(action or page.wsgi_request.get_full_path(), fields | (typed or {}))


def settings_with(**changed):
    usual = SettingsForm(instance=Programme.current()).initial
    return {name: value for name, value in (usual | changed).items() if value is not None}


PERSON, CODER = "administration:person interviewer", "coding:physician physician"
# Who, on which page, presses what; some words of the question; the event that follows a yes.
STEPS = [
    ("analyst-in", "core:account", "Revoke", "your token that a command made", "token.revoked"),
    ("administrator-in", PERSON, "Revoke", "It has never been used", "token.revoked"),
    ("administrator-in", PERSON, "Remove", "their 2 unfinished interviews", "role.removed"),
    ("administrator-in", PERSON, "Deactivate", "Their 1 device, last heard", "user.deactivated"),
    (
        "administrator-in",
        "administration:person physician",
        "Deactivate",
        "Their 1 review in hand",
        "user.deactivated",
    ),
    ("administrator-in", PERSON, "Turn off two-factor", "10 recovery", "two_factor.turned_off"),
    ("coordinator-in", CODER, "Take back", "Take case ", "review.released"),
    ("coordinator-in", CODER, "Take everything back", "Take 1 review back", "review.released"),
    ("coordinator-in", "coding:case final_case", "Reopen", "coded afresh?", "case.reopened"),
    ("coordinator-in", "coding:change changed_case", "Code it afresh", "Two phys", "case.recoded"),
    ("supervisor-national", "va_field:forms", "Remove", "its 1 media file", "form.removed"),
    (
        "supervisor-national",
        "va_field:form_fields questionnaire",
        "Show",
        "cannot be taken back",
        "field.classed",
    ),
    (
        "supervisor-national",
        "va_field:connections",
        "Dismiss",
        "not stored or counted",
        "pull.problem_dismissed",
    ),
    ("analyst-in", "mortality:surveillance", "Remove", "from 2024-01-01", "surveillance.removed"),
    (
        "analyst-in",
        "mortality:release release",
        "Publish despite the overlap",
        "Counts under 7",
        "release.published",
    ),
    ("analyst-in", "mortality:release published_release", "Withdraw", "“B”", "release.withdrawn"),
]


@pytest.mark.one_database
@pytest.mark.parametrize(("who", "where", "button", "words", "event"), STEPS)
def test_the_button_asks_and_only_a_yes_acts(world, client_of, who, where, button, words, event):
    enrol(world.insider("interviewer"))
    Form.objects.update(served=False)
    FieldClass.objects.create(questionnaire="who-2022", name="remarks", safe=False)
    client, (route, *ids) = client_of(world.people[tuple(who.split("-"))]), where.split()
    page = client.get(reverse(route, args=[world.ids[each] for each in ids]))
    events = AuditEvent.objects.filter(action=event)
    before = events.count()

    with CaptureQueriesContext(connection) as queries:
        asked = press(client, page, button, {"reason": "A new record.", "threshold": 7})
    assert words in unescape(asked.text)
    assert [q["sql"] for q in queries if q["sql"].startswith(("INSERT", "UPDATE", "DELETE"))] == []

    assert press(client, asked, asked.context["button"]).status_code == 302
    assert events.count() == before + 1


def test_settings_ask_only_if_they_erase_sooner(world, client_of):
    long_ago = timezone.now() - timedelta(days=4000)
    Report.objects.update(received_at=long_ago)
    Death.objects.update(created_at=long_ago)
    client = client_of(world.people["administrator", "national"])
    page = client.get(reverse("administration:settings"))

    def save(years):
        return press(client, page, "Save settings", settings_with(retention_years=years))

    assert save(None).status_code == 302
    asked = save(5)
    assert Programme.current().retention_years is None
    press(client, asked, "Save and start erasing")
    assert Programme.current().retention_years == 5
    assert f"recordings of {erase_expired()} deaths will be erased for ever" in asked.text
    assert [save(years).status_code for years in (5, 8, 7)] == [302, 302, 200]
