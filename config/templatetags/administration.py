from typing import Any

from django import template

from core.accounts.reach import within_reach
from core.accounts.throttling import is_locked
from core.accounts.tokens import api_tokens_of
from core.accounts.two_factor import devices_of
from core.models import User
from core.roles import Permission

register = template.Library()


@register.filter
def administers_all(user: User) -> bool:
    return user.can_in(Permission.MANAGE_PROGRAMME, None)


@register.simple_tag
def access_of(person: User, actor: User) -> dict[str, Any] | None:
    if person == actor or not within_reach(actor, person):
        return None
    return {
        "two_factor": devices_of(person).exists(),
        "tokens": api_tokens_of(person),
        "locked": is_locked(person),
    }
