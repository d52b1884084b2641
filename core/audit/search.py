"""Searching the trail. Pages follow an index and nothing is counted, so its size hardly matters."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.models import Q, QuerySet
from django.utils import timezone

from core.access import in_scope, require
from core.errors import Refusal
from core.models import AuditEvent, RoleGrant, User
from core.roles import Permission
from core.signals import death_records_wanted

PAGE_SIZE = 50
ACCOUNT = User._meta.label_lower
MANAGE = Permission.MANAGE_PROGRAMME
# One step in the index for each action, where DISTINCT would read every event.
_ACTIONS = """
    WITH RECURSIVE seen(action) AS (
        SELECT MIN(action) FROM core_auditevent
        UNION ALL
        SELECT (SELECT MIN(action) FROM core_auditevent WHERE action > seen.action)
        FROM seen WHERE action IS NOT NULL
    )
    SELECT action FROM seen WHERE action IS NOT NULL
"""


@dataclass(frozen=True)
class Found:
    """`before` asks for the next page, and is None on the last."""

    events: list[AuditEvent]
    before: int | None

    def with_usernames(self) -> list[tuple[AuditEvent, str]]:
        """Each event, and whose account it is about, if anyone's."""
        about = {e.pk: int(e.target_id) for e in self.events if e.target_type == ACCOUNT}
        names = dict(User.objects.filter(pk__in=about.values()).values_list("pk", "username"))
        return [(event, names.get(about.get(event.pk, 0), "")) for event in self.events]


def known_actions() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(_ACTIONS)
        return [action for (action,) in cursor.fetchall()]


def search_trail(
    *,
    actor: User,
    person: str = "",
    action: str = "",
    record: str = "",
    since: date | None = None,
    until: date | None = None,
    before: int | None = None,
) -> Found:
    """Newest first. `action` may be only the start of one."""
    events = _readable_by(actor)
    if person:
        named = User.objects.filter(username__iexact=person)
        events = events.filter(actor__in=list(named.values_list("pk", flat=True)))
    if action:
        events = events.filter(action__in=[a for a in known_actions() if a.startswith(action)])
    if record:
        events = events.filter(_about(record))
    if since:
        events = events.filter(at__gte=_moment(since, time.min))
    if until:
        events = events.filter(at__lte=_moment(until, time.max))
    if before and (last := AuditEvent.objects.filter(pk=before).first()):
        events = events.filter(at__lte=last.at).exclude(at=last.at, pk__gte=last.pk)
    if record:
        # Fetched apart, or the planner may walk the whole trail in order to find a few events.
        events = AuditEvent.objects.filter(
            pk__in=list(events.order_by().values_list("pk", flat=True))
        )
    found = list(events.prefetch_related("actor").order_by("-at", "-pk")[: PAGE_SIZE + 1])
    return Found(found[:PAGE_SIZE], found[PAGE_SIZE - 1].pk if len(found) > PAGE_SIZE else None)


def _readable_by(actor: User) -> QuerySet[AuditEvent]:
    """An area's administrator sees what was done by the people who work nowhere else."""
    require(actor, MANAGE)
    if actor.can_in(MANAGE, None):
        return AuditEvent.objects.all()
    inside = RoleGrant.objects.filter(in_scope(actor, MANAGE))
    elsewhere = RoleGrant.objects.exclude(pk__in=inside).values("user")
    return AuditEvent.objects.filter(actor__in=inside.exclude(user__in=elsewhere).values("user"))


def _about(record: str) -> Q:
    if named := re.fullmatch(r"(\w+\.\w+)[ :]+(\S+)", record):
        return Q(target_type=named[1].lower(), target_id=named[2])
    if account := User.objects.filter(username__iexact=record).first():
        return Q(target_type=ACCOUNT, target_id=str(account.pk))
    try:
        uuid = UUID(record)
    except ValueError:
        raise Refusal(
            "Give a record as the trail shows it, such as va_field.report 12, a username, or the "
            "long id in the address of a report or a case.",
            code="invalid_record",
            field="record",
        ) from None
    about = Q(pk__in=[])
    answers: list[tuple[object, Any]] = list(death_records_wanted.send(None, uuid=uuid))
    for _, queries in answers:
        for records in queries:
            ids = [str(pk) for pk in records.values_list("pk", flat=True)]
            about |= Q(target_type=records.model._meta.label_lower, target_id__in=ids)
    return about


def _moment(day: date, at: time) -> datetime:
    return timezone.make_aware(datetime.combine(day, at))
