"""What an administrator does to someone else's sign-in."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from config.administration import consequences
from core.access import SignedInRequest, in_scope, requires
from core.accounts import resets, tokens, two_factor
from core.accounts.account_views import ask_before_revoking
from core.accounts.reach import require_over_another
from core.models import User
from core.roles import Permission
from core.web.confirmations import confirmation


@requires(Permission.MANAGE_PROGRAMME)
@require_POST
def reset_link(request: SignedInRequest, user_id: int) -> HttpResponse:
    person = _person(request, user_id)
    path = resets.make_reset_link(actor=request.user, user=person)
    link = settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
    return render(
        request, "config/administration/reset_link.html", {"person": person, "link": link}
    )


@requires(Permission.MANAGE_PROGRAMME)
@require_POST
def remove_two_factor(request: SignedInRequest, user_id: int) -> HttpResponse:
    person = _person(request, user_id)
    if asking := confirmation(
        request,
        question=f"Turn off two-factor sign-in for {person}?",
        consequences=consequences.of_turning_two_factor_off(person),
        button="Turn off two-factor",
        back=reverse("administration:person", args=[user_id]),
    ):
        return asking
    two_factor.turn_off(actor=request.user, user=person)
    messages.success(request, "Two-factor sign-in is off, and their browsers are signed out.")
    return redirect("administration:person", user_id)


@requires(Permission.MANAGE_PROGRAMME)
@require_POST
def revoke_token(request: SignedInRequest, user_id: int, token_id: int) -> HttpResponse:
    token = get_object_or_404(_person(request, user_id).tokens, pk=token_id, scope="")
    back = reverse("administration:person", args=[user_id])
    if asking := ask_before_revoking(request, token, back):
        return asking
    tokens.revoke_token(actor=request.user, token=token)
    messages.success(request, "The token is revoked.")
    return redirect("administration:person", user_id)


def _person(request: SignedInRequest, user_id: int) -> User:
    visible = User.objects.filter(
        in_scope(request.user, Permission.MANAGE_PROGRAMME, "grants__area"), named_only=False
    )
    person = get_object_or_404(visible.distinct(), pk=user_id)
    require_over_another(request.user, person)
    return person
