from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from core.access import SignedInRequest, require_in, requires
from core.roles import Permission
from core.web.confirmations import confirmation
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
    require_in(request.user, Permission.IMPORT_STATISTICS, period.area)
    until = f" to {period.end}" if period.end else ""
    which = f"the period of {period.area or 'the whole source'} from {period.start}{until}"
    if asking := confirmation(
        request,
        question=f"Remove {which}?",
        consequences=[
            f"Rates from the source {period.source.name} may change, since they count an area's "
            "people only for the days of its periods. Frozen releases stay as they are.",
            "To bring it back, you must upload it again.",
        ],
        button="Remove the period",
        back=reverse("mortality:surveillance"),
    ):
        return asking
    remove_period(actor=request.user, period=period)
    messages.success(request, f"Removed {which}. To bring it back, upload it again.")
    return redirect("mortality:surveillance")
