"""A person's email address. Whoever reads its mail can set their password."""

from typing import Any

from celery import shared_task
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string

from core.accounts.reach import require_over
from core.accounts.resets import void_links
from core.audit import audit
from core.errors import Refusal, quoted
from core.models import User

# Every ten minutes, for six hours.
RETRIES: dict[str, Any] = {"default_retry_delay": 600, "max_retries": 36}


def check_email(email: str) -> None:
    try:
        User._meta.get_field("email").clean(email, None)
    except ValidationError as error:
        raise Refusal(
            "{email} is not an email address. Correct it, or leave it empty.",
            code="invalid_email",
            field="email",
            email=quoted(email),
        ) from error


def refuse_change_without_password(user: User, email: str) -> None:
    """For a form that shows people their own address among other things."""
    if email != user.email:
        raise Refusal(
            "Changing your email address needs your password. Change it on your account page.",
            code="email_needs_password",
            field="email",
        )


@transaction.atomic
def change_email(*, actor: User | None, user: User, email: str) -> None:
    """Voids the person's password links, and tells the old address.

    For the actor's own address, `confirm_password` comes first, outside any transaction.
    """
    if actor != user:
        require_over(actor, user)
    check_email(email)
    old = User.objects.select_for_update(no_key=True).get(pk=user.pk).email
    user.email = email
    if old == email:
        return
    user.save(update_fields=["email"])
    void_links(user)
    audit(actor, "user.email_changed", user)
    if old and settings.EMAIL_HOST:
        # Robust: a broker that is down must not make a stored change look as if it had failed.
        transaction.on_commit(
            lambda: tell_old_address.delay(old, user.username, actor == user), robust=True
        )


@shared_task(name="core.tasks.tell_old_address", autoretry_for=(OSError,), **RETRIES)
def tell_old_address(address: str, username: str, by_owner: bool) -> None:
    context = {"username": username, "by_owner": by_owner}
    text = render_to_string("core/accounts/old_address_mail.txt", context)
    send_mail("Your email address in Causeway was changed", text, None, [address])
