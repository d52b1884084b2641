"""Stored deaths meet the wider rule for duplicates, and re-interviews learn when they went out."""

from datetime import datetime

from django.db import migrations
from django.db.migrations.state import StateApps


def scan_deaths_again(apps: StateApps, schema_editor: object) -> None:
    """Each keeps its keys until its turn comes. Pairs that were decided stay decided."""
    apps.get_model("va_field", "Death").objects.filter(scanned=True).update(scanned=False)


def date_assignments(apps: StateApps, schema_editor: object) -> None:
    """The audit trail has the time of each."""
    interviews = apps.get_model("va_field", "Interview").objects
    held = interviews.filter(is_reinterview=True, state="to_do", interviewer__isnull=False)
    undated = set(held.values_list("pk", flat=True))
    events = apps.get_model("core", "AuditEvent").objects.filter(action="interviews.assigned")
    latest: dict[int, datetime] = {}
    for at, details in events.order_by("at", "id").values_list("at", "details").iterator():
        latest |= dict.fromkeys(undated.intersection(details.get("interviews", ())), at)
    for pk, at in latest.items():
        interviews.filter(pk=pk).update(assigned_at=at)


class Migration(migrations.Migration):
    dependencies = [("va_field", "0012_edits_and_reopenings")]

    operations = [
        migrations.RunPython(scan_deaths_again, migrations.RunPython.noop),
        migrations.RunPython(date_assignments, migrations.RunPython.noop),
    ]
