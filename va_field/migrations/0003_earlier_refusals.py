"""Refusals that came from servers and from ODK Collect before any was stored."""

from itertools import groupby

from django.db import migrations
from django.db.migrations.state import StateApps


def pull_refusals_again(apps: StateApps, schema_editor: object) -> None:
    """A pull fetches a submission whose version it does not know."""
    pulled = apps.get_model("va_field", "PulledSubmission").objects
    refused = pulled.filter(state="no_consent", interview=None)
    connections = apps.get_model("va_field", "Connection").objects
    connections.filter(pk__in=refused.values("connection")).update(compared_at=None)
    refused.update(version="")


def store_refusals_from_collect(apps: StateApps, schema_editor: object) -> None:
    """Devices do not send a form twice. What is left of one is its ids, its sender and its day."""
    instances = apps.get_model("va_field", "Instance").objects
    refusals = apps.get_model("va_field", "RefusedInterview").objects
    aliases = apps.get_model("va_field", "SubmissionAlias").objects
    grants = apps.get_model("core", "RoleGrant").objects
    # An erased instance has no XML either, but it has also lost its hash.
    refused = instances.filter(interview=None, xml=b"").exclude(sha256="")
    lines = instances.filter(first_id__in=refused.values("first_id")).defer("xml")
    source = apps.get_model("core", "Source").objects.filter(name="field").first()
    for first_id, versions in groupby(lines.order_by("first_id", "pk"), lambda each: each.first_id):
        line = list(versions)
        if source is None or any(each.interview_id or each.held for each in line):
            continue
        keys = {_key(first_id), *(_key(each.instance_id) for each in line)}
        keys.update(
            aliases.filter(source=source, key__in=keys).values_list("external_id", flat=True)
        )
        if source.deaths.filter(external_id__in=keys).exists():
            continue
        worked_in = grants.filter(user=line[0].sent_by_id, role="interviewer")
        areas = list(worked_in.values_list("area", flat=True))
        refusals.get_or_create(
            source=source,
            external_id=_key(first_id),
            defaults={
                "area_id": areas[0] if len(areas) == 1 else None,
                "year": line[0].received_at.year,
            },
        )


def _key(text: str) -> str:
    return f"uuid:{text}" if len(text) == 36 and text.count("-") == 4 else text


class Migration(migrations.Migration):
    dependencies = [("va_field", "0002_refused_interviews")]

    operations = [
        migrations.RunPython(pull_refusals_again, migrations.RunPython.noop),
        migrations.RunPython(store_refusals_from_collect, migrations.RunPython.noop),
    ]
