from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.access import SignedInRequest, public, requires
from core.roles import Permission
from core.web.pagination import page_of
from va_field.tablet import assets
from va_field.tablet.devices import revoke_tablet, tablets_supervised_by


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
    page = page_of(request, tablets_supervised_by(request.user))
    return render(request, "va_field/tablet/tablets.html", {"page": page})


@requires(Permission.SUPERVISE_FIELDWORK)
@require_POST
def revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    revoke_tablet(actor=request.user, tablet_id=pk)
    messages.success(request, "The tablet is cut off. If it is found, sign it in again.")
    return redirect("va_field:tablets")
