"""The pool of physicians: what each reads, and when and how much they work."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.http import Http404
from django.utils import timezone

from coding.allocation.languages import normalise_all
from coding.models import Physician
from core.access import require
from core.accounts.addresses import check_email
from core.audit import audit
from core.errors import Refusal, listed
from core.models import Programme, RoleGrant, User
from core.roles import Permission, roles_with

MAX_LANGUAGES = 30
EDITABLE = ("languages", "available", "away_until", "daily_cap", "wants_email")
CODING_ROLES = roles_with(Permission.CODE_DEATHS)


@dataclass(frozen=True)
class Reader:
    """A physician as allocation sees them."""

    user: User
    profile: Physician
    languages: list[str]

    @property
    def at_work(self) -> bool:
        return self.profile.works_on(timezone.localdate())

    @property
    def stood_down(self) -> bool:
        """Unlike one who is away or has reached a cap, they get no case until a setting changes."""
        return not self.profile.available or self.profile.daily_cap == 0

    @property
    def takes_cases(self) -> bool:
        return self.at_work and not self.stood_down

    def reads(self, language: str) -> bool:
        return not language or language in self.languages

    def covers(self, area_path: str | None) -> bool:
        roots = self.user.areas_for(Permission.CODE_DEATHS)
        return any(root is None or (area_path or "").startswith(root.path) for root in roots)


def profile_of(user: User) -> Physician:
    return Physician.objects.filter(user=user).first() or Physician(user_id=user.pk)


def languages_of(profile: Physician, programme: Programme) -> list[str]:
    return normalise_all(profile.languages or programme.languages)


def pool() -> list[Reader]:
    """Everyone who may code and can sign in, at work or not, in three queries."""
    return _readers(User.objects.able_to_sign_in())


def without_password() -> list[Reader]:
    """Those who would be in the pool, had they used their password link."""
    return _readers(User.objects.exclude(pk__in=User.objects.able_to_sign_in()))


def _readers(people: QuerySet[User]) -> list[Reader]:
    programme = Programme.current()
    users = (
        people.filter(is_active=True, grants__role__in=CODING_ROLES)
        .distinct()
        .select_related("physician")
        .prefetch_related(
            Prefetch("grants", RoleGrant.objects.select_related("area"), "roles_held")
        )
    )
    readers = []
    for user in users:
        user.held_grants = vars(user)["roles_held"]
        profile = getattr(user, "physician", None) or Physician(user_id=user.pk)
        readers.append(Reader(user, profile, languages_of(profile, programme)))
    return readers


@transaction.atomic
def update_physician(*, actor: User, user: User, **fields: Any) -> Physician:
    """By the physician, or a coordinator whose areas overlap theirs. Only the latter sets a cap."""
    require(actor, Permission.CODE_DEATHS if actor == user else Permission.COORDINATE_CODING)
    if actor != user and not _coordinates(actor, user):
        raise Http404
    address = fields.pop("email", None) if actor == user else None
    if unknown := fields.keys() - EDITABLE:
        raise Refusal(
            "A profile has no {names}. Use {allowed}.",
            code="unknown_profile_field",
            names=listed(sorted(unknown)),
            allowed=listed(EDITABLE),
        )
    profile, _ = Physician.objects.select_for_update().get_or_create(user_id=user.pk)
    if fields.get("daily_cap", profile.daily_cap) != profile.daily_cap:
        require(actor, Permission.COORDINATE_CODING)
    if "languages" in fields:
        fields["languages"] = normalise_all(fields["languages"] or [])
        if len(fields["languages"]) > MAX_LANGUAGES:
            raise Refusal(
                "Give up to {limit} languages.",
                code="too_many_languages",
                field="languages",
                limit=MAX_LANGUAGES,
            )
    if address is not None:
        # Not the account's own address, which gets password links and so needs the password.
        check_email(address := address.strip())
        profile.reminder_address = None if address == user.email else address
    for name, value in fields.items():
        setattr(profile, name, value)
    try:
        profile.clean_fields()
    except ValidationError as error:
        name, messages = next(iter(error.message_dict.items()))
        raise Refusal(
            "{reason}", code="bad_profile_value", field=name, reason=messages[0]
        ) from error
    profile.save()
    audit(actor, "physician.changed", user, **{name: str(value) for name, value in fields.items()})
    return profile


def _coordinates(coordinator: User, physician: User) -> bool:
    grants = physician.grants.filter(role__in=CODING_ROLES).select_related("area")
    return any(
        ours is None or grant.area is None or ours.holds(grant.area) or grant.area.holds(ours)
        for grant in grants
        for ours in coordinator.areas_for(Permission.COORDINATE_CODING)
    )
