"""A person's own password, email address, two-factor sign-in and API tokens."""

from base64 import b32encode
from datetime import timedelta
from textwrap import wrap

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import date
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import default_key

from core.access import SignedInRequest, requires
from core.accounts import addresses, forms, sessions, tokens, two_factor
from core.accounts.throttling import confirm_password
from core.audit import audit
from core.models import ApiToken, Authenticator
from core.sealing import seal, unseal
from core.web.confirmations import confirmation
from core.web.forms import refusals_shown_on

# Sealed, since sessions are kept in the database.
OFFERED_KEY = "sealed_offered_key"


@requires()
def account(request: SignedInRequest) -> HttpResponse:
    user, form = request.user, forms.ChangePasswordForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            confirm_password(request, user, form.cleaned_data["old_password"], "old_password")
            user.set_password(form.cleaned_data["new_password1"])
            with transaction.atomic():
                user.save(update_fields=["password"])
                audit(user, "user.password_changed", user)
            update_session_auth_hash(request, user)
            messages.success(request, "Your password is changed. Other browsers are signed out.")
            return redirect("core:account")
    context = {"form": form, "tokens": tokens.api_tokens_of(user)}
    return render(request, "core/accounts/account.html", context)


@requires()
def email(request: SignedInRequest) -> HttpResponse:
    user = request.user
    form = forms.EmailForm(request.POST or None, initial={"email": user.email})
    if form.is_valid():
        with refusals_shown_on(form):
            confirm_password(request, user, form.cleaned_data["password"], "password")
            addresses.change_email(actor=user, user=user, email=form.cleaned_data["email"])
            messages.success(request, "Your email address is saved.")
            return redirect("core:account")
    return render(request, "core/accounts/email.html", {"form": form})


@sessions.before_two_factor
@requires()
def two_factor_page(request: SignedInRequest) -> HttpResponse:
    return _manage(request) if request.user.session_rules.device_id else _set_up(request)


def _set_up(request: SignedInRequest) -> HttpResponse:
    import segno

    sealed = request.session.setdefault(OFFERED_KEY, seal(default_key(), Authenticator.PURPOSE))
    key = unseal(sealed, Authenticator.PURPOSE)
    form = forms.TurnOnForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            confirm_password(request, request.user, form.cleaned_data["password"], "password")
            code = form.cleaned_data["code"]
            device, codes = two_factor.turn_on(actor=request.user, key=key, code=code)
            del request.session[OFFERED_KEY]
            request.session[sessions.DEVICE] = device.pk
            request.session.cycle_key()
            return render(request, "core/accounts/recovery_codes.html", {"codes": codes})
    offered = Authenticator.offered_to(request.user, key)
    context = {
        "form": form,
        "image": segno.make_qr(offered.config_url).png_data_uri(scale=5),
        "key": " ".join(wrap(b32encode(offered.bin_key).decode(), 4)),
    }
    return render(request, "core/accounts/turn_on.html", context)


def _manage(request: SignedInRequest) -> HttpResponse:
    user, form = request.user, forms.BothFactorsForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            confirm_password(request, user, form.cleaned_data["password"], "password")
            two_factor.check_code(user, form.cleaned_data["code"])
            if "turn_off" not in request.POST:
                codes = two_factor.renew_recovery_codes(actor=user)
                return render(request, "core/accounts/recovery_codes.html", {"codes": codes})
            two_factor.turn_off(actor=user, user=user)
            request.session[sessions.DEVICE] = None
            messages.success(request, "The old phone's codes no longer work.")
            return redirect("core:account")
    return render(request, "core/accounts/two_factor.html", {"form": form})


@requires()
def new_token(request: SignedInRequest) -> HttpResponse:
    user, form, issued = request.user, forms.TokenForm(request.POST or None), None
    if form.is_valid():
        with refusals_shown_on(form):
            given = form.cleaned_data
            confirm_password(request, user, given["password"], "password")
            lifetime = timedelta(days=given["days"])
            issued = tokens.issue_token(
                actor=user, user=user, name=given["name"], lifetime=lifetime
            )
    return render(request, "core/accounts/new_token.html", {"form": form, "issued": issued})


@requires()
@require_POST
def revoke_token(request: SignedInRequest, token_id: int) -> HttpResponse:
    token = get_object_or_404(request.user.tokens, pk=token_id, scope="")
    if asking := ask_before_revoking(request, token, back=reverse("core:account")):
        return asking
    tokens.revoke_token(actor=request.user, token=token)
    messages.success(request, "The token is revoked.")
    return redirect("core:account")


def ask_before_revoking(
    request: SignedInRequest, token: ApiToken, back: str
) -> HttpResponse | None:
    whose = "your" if token.user == request.user else f"{token.user}'s"
    which = f"“{token.name}”" if token.name else "that a command made"
    used = token.last_used_at and date(timezone.localtime(token.last_used_at), "j M Y, H:i")
    return confirmation(
        request,
        question=f"Revoke {whose} token {which}?",
        consequences=[
            f"It was last used on {used}." if used else "It has never been used.",
            "Any script that uses it stops working. It cannot be brought back.",
        ],
        button="Revoke the token",
        back=back,
    )
