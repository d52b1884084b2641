from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from core.access import SignedInRequest, public, requires
from core.roles import Permission
from core.web.confirmations import confirmation
from core.web.pagination import page_of
from va_field.tablet import assets
from va_field.tablet.devices import IN_USE, SCOPE, revoke_tablet, tablets_supervised_by

UNSENT_IN_APP = (
    "Unsent work stays on the tablet, encrypted under its PIN, and its worklist is removed at its "
    "next contact. If it turns up, the interviewer signs in on it again and that work is sent."
)
UNSENT_IN_COLLECT = (
    "Unsent forms stay on the device, and Causeway cannot hide them from whoever has it. If it "
    "turns up, make a new QR code and give its address to the same project in Collect to send them."
)


@public
@require_safe
def shell(request: HttpRequest) -> HttpResponse:
    return HttpResponse(assets.shell())


@public
@require_safe
def manifest(request: HttpRequest) -> HttpResponse:
    return HttpResponse(assets.manifest(), content_type="application/manifest+json")


@public
@require_safe
def service_worker(request: HttpRequest) -> HttpResponse:
    return HttpResponse(assets.service_worker(), content_type="text/javascript")


@requires(Permission.SUPERVISE_FIELDWORK)
def tablets(request: SignedInRequest) -> HttpResponse:
    supervised, unused = tablets_supervised_by(request.user), "unused" in request.GET
    in_use = Q(state=IN_USE)
    context = {
        "page": page_of(request, supervised.filter(~in_use if unused else in_use)),
        "unused": unused,
        "others": supervised.exclude(in_use).count(),
    }
    return render(request, "va_field/tablet/tablets.html", context)


@requires(Permission.SUPERVISE_FIELDWORK)
@require_POST
def revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    tablet = get_object_or_404(tablets_supervised_by(request.user), pk=pk)
    device = f"{tablet.token.user}'s device “{tablet}”"
    if asking := confirmation(
        request,
        question=f"Revoke {device}?",
        consequences=[
            "It can then neither fetch nor send, for any area. Their other devices go on working.",
            UNSENT_IN_APP if tablet.token.scope == SCOPE else UNSENT_IN_COLLECT,
        ],
        button="Revoke",
        back=reverse("va_field:tablets"),
    ):
        return asking
    revoke_tablet(actor=request.user, tablet_id=pk)
    messages.success(request, f"Revoked {device}.")
    return redirect("va_field:tablets")
