from django import template

from config.administration.first_run import awaits_administrator
from core.models import User
from core.roles import Permission

register = template.Library()
register.simple_tag(awaits_administrator)


@register.filter
def administers_all(user: User) -> bool:
    return user.can_in(Permission.MANAGE_PROGRAMME, None)
