from datetime import timedelta

import pytest
from django.utils import timezone

from coding.allocation import reminders
from coding.allocation.physicians import update_physician
from coding.models import Physician
from tests.factories import make_report, make_user


@pytest.mark.django_db
def test_one_email_a_day_with_counts_only(settings, mailoutbox, monkeypatch):
    make_report(language="en", name="Synthetic Kamara")
    monkeypatch.setattr(reminders, "FIRST_HOUR", 0)
    for name, profile in {"a": {}, "b": {"wants_email": False}, "c": {"languages": "fr"}}.items():
        user = make_user("physician", email=f"{name}@example.org")
        update_physician(actor=user, user=user, **profile)
    settings.EMAIL_HOST = ""
    assert reminders.send_daily_emails() == 0
    settings.EMAIL_HOST = "mail.invalid"
    assert [reminders.send_daily_emails() for _ in range(2)] == [1, 0]
    [email] = mailoutbox
    assert email.to == ["a@example.org"]
    assert email.body.splitlines() == [
        "Cases that you hold: 0",
        "New cases open to you: 1",
        "",
        "You can turn this email off in your profile.",
    ]
    Physician.objects.update(emailed_on=timezone.localdate() - timedelta(days=1))

    def fail(*arguments):
        raise ConnectionRefusedError

    with monkeypatch.context() as outage:
        outage.setattr(reminders, "send_mail", fail)
        assert reminders.send_daily_emails() == 0
    assert reminders.send_daily_emails() == 1
