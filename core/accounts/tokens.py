import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from core.access import require_in
from core.accounts.reach import require_over_another
from core.audit import audit
from core.errors import Refusal
from core.models import ApiToken, User
from core.roles import Permission

# So that a busy script does not write on every request.
LAST_USED_STEP = timedelta(minutes=5)


@dataclass(frozen=True)
class Issued:
    token: ApiToken
    secret: str


class TokenRefused(Refusal):
    """`code` is "unknown", "revoked" or "expired"."""

    def __init__(self, code: str) -> None:
        template = "This token is {state}. Sign in again, or ask for a new one."
        super().__init__(template, code=code, state=code)


@transaction.atomic
def issue_token(
    *,
    actor: User | None,
    user: User,
    name: str = "",
    scope: str = "",
    lifetime: timedelta | None = None,
) -> Issued:
    if actor != user:
        require_in(actor, Permission.MANAGE_PROGRAMME, None)
    secret = secrets.token_urlsafe(32)
    token = ApiToken.objects.create(
        user=user,
        name=name,
        digest=_digest(secret),
        scope=scope,
        expires_at=timezone.now() + lifetime if lifetime else None,
    )
    audit(actor, "token.issued", token, scope=scope)
    return Issued(token, secret)


def check_token(secret: str, scope: str = "") -> ApiToken:
    """A token with no scope opens every API; one with a scope, only that one."""
    tokens = ApiToken.objects.filter(scope__in=["", scope]).select_related("user")
    token = tokens.filter(digest=_digest(secret)).first()
    if token is None:
        raise TokenRefused("unknown")
    if token.revoked_at or not token.user.is_active:
        raise TokenRefused("revoked")
    if token.expired:
        raise TokenRefused("expired")
    now = timezone.now()
    if not token.scope and (not token.last_used_at or now - token.last_used_at > LAST_USED_STEP):
        ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def api_tokens_of(user: User) -> QuerySet[ApiToken]:
    """Not those of tablets, which supervisors look after."""
    return user.tokens.filter(scope="", revoked_at=None).order_by("-pk")


@transaction.atomic
def revoke_token(*, actor: User | None, token: ApiToken) -> None:
    if actor != token.user:
        require_over_another(actor, token.user)
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit(actor, "token.revoked", token)


def _digest(secret: str) -> str:
    # A token has 256 random bits, so a fast hash is enough.
    return hashlib.sha256(secret.encode()).hexdigest()
