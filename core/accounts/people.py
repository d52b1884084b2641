import re
import secrets
from itertools import chain, count

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from core.access import require_in
from core.accounts import two_factor
from core.accounts.addresses import change_email, check_email, refuse_change_without_password
from core.accounts.reach import require_over
from core.accounts.resets import void_links
from core.accounts.throttling import forget_failures
from core.accounts.tokens import issue_token
from core.audit import audit
from core.errors import Conflict, Refusal, quoted
from core.models import Area, RoleGrant, User
from core.models.people import WITHOUT_PASSWORD
from core.roles import ROLES, Permission, roles_with

# No 0/o or 1/l/i: passwords are read aloud and typed on tablets.
PASSWORD_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"
MANAGE = Permission.MANAGE_PROGRAMME


def generate_password() -> str:
    groups = ("".join(secrets.choice(PASSWORD_ALPHABET) for _ in range(4)) for _ in range(4))
    return "-".join(groups)


def find_user(username: str) -> User:
    if user := User.objects.filter(username__iexact=username, named_only=False).first():
        return user
    raise Refusal(
        "There is no user {username}. Add them with `causeway add_user`.",
        code="unknown_user",
        username=quoted(username),
    )


def free_username(name: str) -> str:
    """For someone known only from an import: their name, marked as such if it is taken."""
    name = User.normalize_username(name)
    marks = chain(["", " (imported)"], (f" (imported {n})" for n in count(2)))
    choices = (name[: 150 - len(mark)] + mark for mark in marks)
    return next(each for each in choices if not User.objects.filter(username__iexact=each))


def administrator_grants() -> QuerySet[RoleGrant]:
    return RoleGrant.objects.filter(role__in=roles_with(MANAGE))


@transaction.atomic
def add_user(
    *,
    actor: User | None,
    username: str,
    password: str | None,
    role: str,
    area: Area | None = None,
    name: str = "",
    email: str = "",
) -> User:
    """With no password, the person cannot sign in until they choose one through a link."""
    require_in(actor, MANAGE, area)
    username = User.normalize_username(username.strip())
    if not re.fullmatch(r"\w[\w.@+' -]{0,149}", username):
        raise Refusal(
            "{username} cannot be a username. Use up to 150 letters, digits and . @ + -",
            code="invalid_username",
            field="username",
            username=quoted(username),
        )
    _check_details(name, email)
    user = User.objects.filter(username__iexact=username).first() or User(username=username)
    if user.pk and not user.named_only:
        raise Conflict(
            "The username {username} is taken. Choose another, or give that user a further role on "
            "their page or with `causeway grant_role`.",
            code="username_taken",
            field="username",
            username=quoted(username),
        )
    if user.pk and actor is not None and not actor.can_in(MANAGE, None):
        raise Conflict(
            "Imported interviews name {username}, and may lie outside your areas. Choose another "
            "username, or ask an administrator of the whole programme.",
            code="username_in_imports",
            field="username",
            username=quoted(username),
        )
    if user.pk:
        # The imported name may be someone else's, so its interviews stay with it until a match.
        user.username = free_username(user.username)
        user.save(update_fields=["username"])
    user = User(username=username, name=name, email=email)
    user.set_password(password)
    user.save()
    audit(actor, "user.added", user)
    _grant(actor, user, role, area)
    return user


@transaction.atomic
def edit_user(*, actor: User | None, user: User, name: str, email: str) -> None:
    require_over(actor, user)
    _check_details(name, email)
    if actor == user:
        refuse_change_without_password(user, email)
    else:
        change_email(actor=actor, user=user, email=email)
    if user.name != name:
        user.name = name
        user.save(update_fields=["name"])
        audit(actor, "user.edited", user, fields=["name"])


def _check_details(name: str, email: str) -> None:
    if len(name) > 200:
        raise Refusal(
            "A name may take 200 characters. Shorten it.", code="name_too_long", field="name"
        )
    check_email(email)


@transaction.atomic
def set_active(*, actor: User | None, user: User, active: bool) -> None:
    """Close or reopen an account. Its password, authenticator, roles and work stay."""
    require_over(actor, user)
    if not active:
        _keep_an_administrator(without=Q(user=user))
    if User.objects.filter(pk=user.pk, is_active=not active).update(is_active=active):
        # On reopening too, for whatever was issued as the account closed, or while it was closed.
        _end_every_sign_in(user)
        audit(actor, "user.reactivated" if active else "user.deactivated", user)
    user.is_active = active
    user.__dict__.pop("held_grants", None)


def _end_every_sign_in(user: User) -> None:
    """Sessions, sign-ins that await a code, password links, and scripts' and devices' tokens."""
    User.objects.filter(pk=user.pk).update(session_generation=F("session_generation") + 1)
    user.refresh_from_db(fields=["session_generation"])
    void_links(user)
    user.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())


@transaction.atomic
def grant_role(*, actor: User | None, user: User, role: str, area: Area | None = None) -> bool:
    """Returns whether the role is new to them."""
    require_in(actor, MANAGE, area)
    require_over(actor, user)
    return _grant(actor, user, role, area)


def _grant(actor: User | None, user: User, role: str, area: Area | None) -> bool:
    if role not in ROLES:
        raise Refusal(
            "{role} is not a role. Choose from: {roles}.",
            code="unknown_role",
            field="role",
            role=quoted(role),
            roles=", ".join(ROLES),
        )
    _, created = RoleGrant.objects.get_or_create(user=user, role=role, area=area)
    if created:
        audit(actor, "role.granted", user, role=role, area=area and area.code)
    user.__dict__.pop("held_grants", None)
    return created


@transaction.atomic
def remove_role(*, actor: User | None, grant: RoleGrant) -> None:
    require_over(actor, grant.user)
    _keep_an_administrator(without=Q(pk=grant.pk))
    audit(actor, "role.removed", grant.user, role=grant.role, area=grant.area and grant.area.code)
    grant.delete()
    void_links(grant.user)
    grant.user.__dict__.pop("held_grants", None)


def _keep_an_administrator(without: Q) -> None:
    grants = administrator_grants().filter(area=None)
    # Locked, so that two administrators cannot remove each other at the same moment.
    list(grants.select_for_update().order_by("pk"))
    able = User.objects.filter(is_active=True).exclude(WITHOUT_PASSWORD)
    grants = grants.filter(user__in=able)
    if grants.filter(without).exists() and not grants.exclude(without).exists():
        raise Conflict(
            "This is the last administrator of the whole programme who can sign in. Appoint "
            "another first, and let them choose a password.",
            code="last_administrator",
        )


@transaction.atomic
def reset_credentials(*, actor: User | None, user: User) -> tuple[str, str]:
    """A new password and token. The old ones, two-factor and every open sign-in stop working."""
    require_in(actor, Permission.MANAGE_PROGRAMME, None)
    password = generate_password()
    user.set_password(password)
    user.save(update_fields=["password"])
    _end_every_sign_in(user)
    two_factor.turn_off(actor=actor, user=user)
    forget_failures(user)
    audit(actor, "user.credentials_reset", user)
    return password, issue_token(actor=actor, user=user).secret


def awaits_administrator() -> bool:
    return not administrator_grants().exists()
