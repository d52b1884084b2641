"""Release 0.1.0 kept no record of what a match placed, so it is worked out from stored answers.

Names are read here as that release read them, whatever later releases do.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.db import migrations
from django.db.migrations.state import StateApps
from django.db.models import F, Q

AREA_FIELDS = (
    *("area", "village", "ward", "subdistrict", "district"),
    *("county", "province", "state", "region"),
)
NOT_SAID = {"", "-", "dk", "ref", "n/a", "unknown", "invalid date"}
BATCH = 500


def list_interviewers_of_plain_tables(apps: StateApps, schema_editor: object) -> None:
    """They were never listed, since an account of the same name simply took their place."""
    names = apps.get_model("va_field", "Unmatched").objects
    people = apps.get_model("core", "User").objects.filter(named_only=True)
    for person in people.exclude(pk__in=names.exclude(stand_in=None).values("stand_in")):
        defaults = {"name": person.username, "stand_in": person}
        names.get_or_create(kind="interviewer", key=_key(person.username), defaults=defaults)


def date_matches(apps: StateApps, schema_editor: object) -> None:
    """An account that took over a listed name counts as a match, so that it can be undone."""
    events = apps.get_model("core", "AuditEvent").objects.order_by("pk")
    names = apps.get_model("va_field", "Unmatched").objects
    for name in names.filter(~Q(area=None, user=None) | Q(stand_in__named_only=False)):
        made = events.filter(
            action="name.matched", target_type="va_field.unmatched", target_id=str(name.pk)
        )
        if name.stand_in and not name.stand_in.named_only:
            if name.user_id is None:
                name.user = name.stand_in
                made = events.filter(
                    action="user.added", target_type="core.user", target_id=str(name.user_id)
                )
            name.stand_in = None
        if event := made.last():
            name.matched_by_id, name.matched_at = event.actor_id, event.at
        name.save()


def trace_areas(apps: StateApps, schema_editor: object) -> None:
    placements = apps.get_model("va_field", "Placement")
    names = apps.get_model("va_field", "Unmatched").objects.exclude(area=None)
    by_key = {(name.key, name.area_id): name.pk for name in names}
    reports = apps.get_model("va_field", "Report").objects.filter(
        interview__is_reinterview=False, interview__death__area__in=names.values("area")
    )
    homes = _sole_areas(apps)
    untraced: Counter[int] = Counter()
    found, seen = [], set()
    # Latest first: a correction made on the page holds no WHO answers, but the import before does.
    for report in _read(reports.order_by("-version")):
        death, area, sender = report["death"], report["death_area"], report["submitted_by"]
        own = sender is not None and sender == report["interviewer"]
        if death in seen:
            continue
        if answers := _who_answers(report):
            seen.add(death)
            places = _said(answers, *AREA_FIELDS) or _said(answers, "Id10055")
            if name := by_key.get((_key(", ".join(places or _said(answers, "Id10057"))), area)):
                # Until its match, a death lay in the one area of whoever sent it, or in none.
                was = homes.get((sender, "interviewer" if own else "supervisor"))
                found.append(
                    placements(death_id=death, name_id=name, area_id=area, former_area_id=was)
                )
        elif report["version"] == 1 and (not own or report["questionnaire"].startswith("who-")):
            untraced[area] += 1
    placements.objects.bulk_create(found, batch_size=BATCH, ignore_conflicts=True)
    for area, count in untraced.items():
        names.filter(area=area).update(untraced=count)


def trace_interviewers(apps: StateApps, schema_editor: object) -> None:
    model = apps.get_model("va_field", "Unmatched")
    names, links = model.objects.exclude(user=None), model.handed_over.through
    by_key = {(name.key, name.user_id): name.pk for name in names}
    reports = apps.get_model("va_field", "Report").objects.filter(
        version=1, interview__is_reinterview=False, interview__interviewer__in=names.values("user")
    )
    untraced: Counter[int] = Counter()
    found = []
    for report in _read(reports):
        user = report["interviewer"]
        if report["submitted_by"] == user:
            continue  # They sent it themselves, whatever name it holds.
        if answers := _who_answers(report):
            who, code = ("".join(_said(answers, each)) for each in ("Id10010", "Id10010c"))
            if name := by_key.get((_key(f"{who} ({code})" if who and code else who or code), user)):
                found.append(links(unmatched_id=name, interview_id=report["interview_id"]))
        else:
            untraced[user] += 1
    links.objects.bulk_create(found, batch_size=BATCH, ignore_conflicts=True)
    for user, count in untraced.items():
        names.filter(user=user).update(untraced=count)


def _read(reports: Any) -> Iterator[dict[str, Any]]:
    own = ("interview_id", "version", "questionnaire", "answers", "submitted_by")
    rows = reports.values(
        *own,
        death=F("interview__death"),
        death_area=F("interview__death__area"),
        interviewer=F("interview__interviewer"),
    )
    yield from rows.iterator(BATCH)


def _who_answers(report: dict[str, Any]) -> dict[str, str]:
    return report["answers"] if report["questionnaire"].startswith("who-") else {}


def _sole_areas(apps: StateApps) -> dict[tuple[int, str], int | None]:
    grants = apps.get_model("core", "RoleGrant").objects
    areas: dict[tuple[int, str], int | None] = {}
    for user, role, area in grants.values_list("user", "role", "area"):
        areas[user, role] = None if (user, role) in areas else area
    return areas


def _said(answers: dict[str, str], *names: str) -> list[str]:
    return [answers[n] for n in names if str(answers.get(n, "")).lower() not in NOT_SAID]


def _key(name: str) -> str:
    return " ".join(name.split())[:150].lower()[:150]


class Migration(migrations.Migration):
    dependencies = [("va_field", "0010_placements")]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (
            list_interviewers_of_plain_tables,
            date_matches,
            trace_areas,
            trace_interviewers,
        )
    ]
