"""The pages of someone who is not yet signed in."""

from time import time

from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods, require_POST
from kombu.exceptions import OperationalError

from core.access import SignedInRequest, public
from core.accounts import forms, resets, sessions, throttling, two_factor
from core.accounts.people import awaits_administrator
from core.audit import audit
from core.errors import Refusal
from core.models import User
from core.web.forms import refusals_shown_on

# Someone whose password was right. They are not signed in until their code is right too.
AWAITED = "awaited"
CODE_SECONDS = 600


@public
def sign_in(request: HttpRequest) -> HttpResponse:
    form = forms.SignInForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            user = throttling.check_password(request, **form.cleaned_data)
            if not two_factor.devices_of(user).exists():
                sessions.begin(request, user)
                return redirect(_destination(request))
            request.session.cycle_key()
            request.session[AWAITED] = {
                "user": user.pk,
                "password": user.get_session_auth_hash(),
                "until": time() + CODE_SECONDS,
                "next": _destination(request),
            }
            return redirect("core:sign_in_code")
    context = {"form": form, "next": _destination(request), "unclaimed": awaits_administrator()}
    return render(request, "core/accounts/sign_in.html", context)


@public
def sign_in_code(request: HttpRequest) -> HttpResponse:
    awaited = request.session.get(AWAITED, {})
    user = User.objects.filter(pk=awaited.get("user", 0), is_active=True).first()
    if not user or awaited["until"] < time() or awaited["password"] != user.get_session_auth_hash():
        messages.info(request, "Give your password again, then the code.")
        return redirect("core:sign_in")
    form = forms.CodeForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            device = two_factor.check_code(user, form.cleaned_data["code"])
            del request.session[AWAITED]
            sessions.begin(request, user, device.pk)
            return redirect(awaited["next"])
    return render(request, "core/accounts/code.html", {"form": form})


@public
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    if isinstance(request.user, User):
        audit(request.user, "signin.ended", request.user)
    logout(request)
    return redirect("core:sign_in")


@public
@require_http_methods(["GET", "POST"])
def session(request: SignedInRequest) -> HttpResponse:
    """For idle.js: how long the session has left. A POST says that its person is at work."""
    if not request.user.is_authenticated:
        return JsonResponse({"user": None})
    if request.method == "POST":
        sessions.stamp(request)
    username, seconds = request.user.username, sessions.seconds_left(request)
    return JsonResponse({"user": username, "seconds": seconds, "csrf": get_token(request)})


@public
def forgotten_password(request: HttpRequest) -> HttpResponse:
    form = forms.ForgottenForm(request.POST or None) if resets.can_mail() else None
    if form and form.is_valid():
        with refusals_shown_on(form):
            throttling.count_reset_request(request)
            try:
                # Queued even for nobody, so that the time taken gives no account away.
                resets.mail_reset_links.delay(resets.people_known_as(form.cleaned_data["who"]))
            except (OperationalError, OSError):
                raise Refusal(
                    "Email cannot be sent just now. Try again later.", code="mail_unavailable"
                ) from None
            messages.info(
                request,
                "If that account has an email address, a link is on its way. "
                "If none comes, ask your administrator for one.",
            )
            return redirect("core:sign_in")
    return render(request, "core/accounts/forgotten.html", {"form": form})


@public
def set_password(request: HttpRequest) -> HttpResponse:
    key = request.GET.get("key", "")
    person = resets.holder_of(key)
    form = forms.NewPasswordForm(request.POST or None)
    if form.is_valid():
        resets.set_password(key=key, password=form.cleaned_data["new_password1"])
        logout(request)
        messages.success(request, "Your password is set. Sign in with it.")
        return redirect("core:sign_in")
    return render(request, "core/accounts/set_password.html", {"form": form, "person": person})


def _destination(request: HttpRequest) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    local = wanted.startswith("/") and wanted.isprintable() and len(wanted) < 2000
    return wanted if local and url_has_allowed_host_and_scheme(wanted, None) else "/"
