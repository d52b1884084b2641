"""What a supervisor who also interviews or codes may not yet see. Filters for `.exclude`."""

from django.db.models import Q

from coding.deciding import FINAL, STAGES
from core.access import in_scope
from core.models import User
from core.roles import Permission
from va_field.models import Interview
from va_field.reports.scope import UNFINISHED, to_repeat


def withheld(actor: User, death: str) -> Q:
    """Deaths that they may yet repeat or code: one report's cause would give away the other's."""
    if not actor.can(Permission.CODE_DEATHS):
        return to_repeat(actor, death)
    undecided = Interview.objects.filter(
        in_scope(actor, Permission.CODE_DEATHS, "death__area"),
        Q(state__in=UNFINISHED) | Q(case__stage__in=[s for s in STAGES if s != FINAL]),
    )
    return to_repeat(actor, death) | Q(**{f"{death}__in": undecided.values("death")})
