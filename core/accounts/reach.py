"""Whose account an administrator may see, and act on."""

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from core.access import in_scope, require
from core.models import RoleGrant, User
from core.roles import Permission

MANAGE = Permission.MANAGE_PROGRAMME


def people_seen_by(actor: User) -> QuerySet[User]:
    """Those with a role in the administrator's areas."""
    people = User.objects.filter(named_only=False)
    if actor.can_in(MANAGE, None):
        return people
    return people.filter(pk__in=RoleGrant.objects.filter(in_scope(actor, MANAGE)).values("user"))


def people_managed_by(actor: User) -> QuerySet[User]:
    """Those with no role elsewhere: whoever can reset an account can act as its owner."""
    if actor.can_in(MANAGE, None):
        return people_seen_by(actor)
    elsewhere = RoleGrant.objects.exclude(in_scope(actor, MANAGE))
    return people_seen_by(actor).exclude(pk__in=elsewhere.values("user"))


def within_reach(actor: User | None, user: User) -> bool:
    return actor is None or people_managed_by(actor).filter(pk=user.pk).exists()


def require_over(actor: User | None, user: User) -> None:
    require(actor, MANAGE)
    if not within_reach(actor, user):
        raise PermissionDenied(
            "This account reaches beyond your areas. Ask an administrator of the whole programme."
        )


def require_over_another(actor: User | None, user: User) -> None:
    if actor == user:
        # The account page asks for the password first.
        raise PermissionDenied("Change your own sign-in on your account page.")
    require_over(actor, user)
