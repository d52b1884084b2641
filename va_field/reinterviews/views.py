from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.models import Programme
from core.roles import Permission
from core.web.pagination import page_of
from va_field.reinterviews.allocation import assign_reinterview, candidates
from va_field.supervision.assignment import unassigned_reinterviews


@requires(Permission.SUPERVISE_FIELDWORK)
@require_safe
def waiting(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, unassigned_reinterviews(request.user))
    able = candidates(list(page))
    context = {
        "page": page,
        "rows": [(interview, able[interview.pk]) for interview in page],
        "percent": Programme.current().reinterview_percent,
    }
    return render(request, "va_field/reinterviews/waiting.html", context)


@requires(Permission.SUPERVISE_FIELDWORK)
@require_POST
def assign(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    username = request.POST.get("interviewer", "")
    try:
        interview = assign_reinterview(actor=request.user, interview_id=uuid, username=username)
    except Refusal as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, f"The re-interview is assigned to {interview.interviewer}.")
    return redirect("va_field:reinterviews")
