from dataclasses import dataclass
from functools import cached_property

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.models.programme import Area
from core.roles import ROLES, Permission
from core.sealing import seal, unseal

WITHOUT_PASSWORD = Q(password__startswith=UNUSABLE_PASSWORD_PREFIX)


@dataclass(frozen=True)
class SessionRules:
    idle_seconds: int
    two_factor_required: bool
    device_id: int | None


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # Tablet keyboards capitalise the first letter.
        return self.get(username__iexact=username)

    def able_to_sign_in(self) -> models.QuerySet["User"]:
        """Those who can be counted on for work: with a password, or a token for the whole API."""
        unexpired = Q(expires_at=None) | Q(expires_at__gte=timezone.now())
        tokens = ApiToken.objects.filter(unexpired, user=OuterRef("pk"), scope="", revoked_at=None)
        return self.filter(~WITHOUT_PASSWORD | Exists(tokens), is_active=True)


class User(AbstractBaseUser):
    username = models.CharField(max_length=150, unique=True)
    name = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    is_active = models.BooleanField(default=True)
    named_only = models.BooleanField(default=False, help_text="Known only from an imported file.")
    # Sessions and password links are signed with these, so a step up ends them all for good.
    session_generation = models.PositiveIntegerField(default=0, db_default=0)
    link_generation = models.PositiveIntegerField(default=0, db_default=0)

    objects = UserManager()

    USERNAME_FIELD = "username"
    # Only on the user of a browser's session.
    session_rules: SessionRules

    class Meta:
        ordering = ["username"]
        constraints = [models.UniqueConstraint(Lower("username"), name="unique_username")]

    def __str__(self) -> str:
        return self.name or self.username

    def get_session_auth_hash(self) -> str:
        of_password = super().get_session_auth_hash()
        if not self.session_generation:
            return of_password
        signed = f"{of_password}/{self.session_generation}"
        return salted_hmac("session generation", signed, algorithm="sha256").hexdigest()

    @cached_property
    def held_grants(self) -> list["RoleGrant"]:
        return list(self.grants.select_related("area")) if self.is_active else []

    def areas_for(self, permission: Permission) -> list[Area | None]:
        """The subtrees in which the permission is held. None is the whole programme."""
        return [grant.area for grant in self.held_grants if permission in ROLES[grant.role]]

    def can(self, permission: Permission) -> bool:
        """Whether the permission is held anywhere."""
        return bool(self.areas_for(permission))

    def can_in(self, permission: Permission, area: Area | None) -> bool:
        """A record with no area is open only to those who cover the whole programme."""
        return any(root is None or root.holds(area) for root in self.areas_for(permission))


class RoleGrant(models.Model):
    """A role, limited to the subtree under `area` if there is one."""

    user = models.ForeignKey(User, models.CASCADE, related_name="grants")
    role = models.CharField(max_length=20, choices=[(role, role.capitalize()) for role in ROLES])
    area = models.ForeignKey(Area, models.PROTECT, null=True, blank=True, related_name="grants")

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(role__in=list(ROLES)), name="known_role"),
            models.UniqueConstraint(fields=["user", "role", "area"], name="unique_area_grant"),
            models.UniqueConstraint(
                fields=["user", "role"], condition=Q(area=None), name="unique_programme_grant"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.role} in {self.area or 'all areas'}"


class ApiToken(models.Model):
    """Only the hash is kept, so a copy of the database signs nobody in."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, blank=True)
    digest = models.CharField(max_length=64, unique=True)
    scope = models.CharField(max_length=10, blank=True, help_text="If set, the one API it opens.")
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Token {self.pk}"

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at < timezone.now()


class Authenticator(TOTPDevice):
    """django-otp's device, with the key encrypted, so that a copy of the database gives no code."""

    PURPOSE = "authenticator keys"
    # What stands in django-otp's own column. It is not hexadecimal, so it can never act as a key.
    NO_KEY = "sealed"

    sealed_key = models.TextField()

    @classmethod
    def offered_to(cls, user: User, key: str) -> "Authenticator":
        """Not yet saved. The key is in hexadecimal."""
        sealed = seal(key, cls.PURPOSE)
        return cls(user=user, name="Authenticator app", key=cls.NO_KEY, sealed_key=sealed)

    @property
    def bin_key(self) -> bytes:
        return bytes.fromhex(unseal(self.sealed_key, self.PURPOSE))


class RecoveryCode(models.Model):
    """Stands in for an authenticator's code, once. Only the hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="recovery_codes")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Recovery code {self.pk}"
