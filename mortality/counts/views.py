from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from core.access import SignedInRequest, requires
from core.roles import Permission
from core.web.pagination import page_of
from mortality.counts.surveillance import periods_visible_to, remove_period


@requires(Permission.VIEW_TABLES)
@require_safe
def periods(request: SignedInRequest) -> HttpResponse:
    user, page = request.user, page_of(request, periods_visible_to(request.user))
    context = {
        "page": page,
        "rows": [(each, user.can_in(Permission.IMPORT_STATISTICS, each.area)) for each in page],
        "may_import": user.can(Permission.IMPORT_STATISTICS),
    }
    return render(request, "mortality/counts/surveillance.html", context)


@requires(Permission.IMPORT_STATISTICS)
@require_POST
def remove(request: SignedInRequest, pk: int) -> HttpResponse:
    period = get_object_or_404(periods_visible_to(request.user), pk=pk)
    remove_period(actor=request.user, period=period)
    until = f" to {period.end}" if period.end else ""
    messages.success(
        request,
        f"Removed the period of {period.area or 'the whole source'} from {period.start}{until}. "
        "To bring it back, upload it again.",
    )
    return redirect("mortality:surveillance")
