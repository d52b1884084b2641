"""The link that creates the first administrator.

It is signed with the secret key and stored nowhere, so every web process honours it.
"""

from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.core.signing import BadSignature, TimestampSigner
from django.db import transaction
from django.urls import reverse

from core.accounts.people import add_user, awaits_administrator
from core.errors import Conflict
from core.models import Programme, User

LIFETIME = timedelta(hours=24)
SALT = "causeway.first-run"


def setup_path() -> str:
    # In the query, which is not logged as a path is.
    return reverse(
        "administration:first_run", query={"key": TimestampSigner(salt=SALT).sign("setup")}
    )


def require_unclaimed() -> None:
    if not awaits_administrator():
        raise Conflict(
            "This programme has an administrator already. Sign in, or get a new password with "
            "`causeway reset_user`.",
            code="administrator_exists",
        )


def check_key(key: str) -> None:
    require_unclaimed()
    try:
        TimestampSigner(salt=SALT).unsign(key, max_age=LIFETIME)
    except BadSignature as error:
        raise PermissionDenied(
            "This set-up link is incomplete or more than a day old. "
            "Run `causeway setup_link` on the server for a new one."
        ) from error


@transaction.atomic
def add_first_administrator(*, key: str, username: str, name: str, password: str) -> User:
    # Of two requests at once, the second waits here and then finds the link dead.
    Programme.objects.select_for_update().get_or_create(pk=1)
    check_key(key)
    return add_user(
        actor=None, username=username, name=name, password=password, role="administrator"
    )
