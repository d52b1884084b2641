from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.access import SignedInRequest, requires
from core.audit.forms import TrailForm
from core.audit.search import MANAGE, known_actions


@requires(MANAGE)
@require_safe
def audit_trail(request: SignedInRequest) -> HttpResponse:
    form = TrailForm(request.GET)
    context = {
        "form": form,
        "found": form.search(request.user),
        "actions": known_actions(),
        "whole_programme": request.user.can_in(MANAGE, None),
    }
    return render(request, "core/audit/trail.html", context)
