from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.roles import Permission
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from mortality.uploads import actions as changes
from mortality.uploads.forms import OptionsForm, UploadForm


@requires(Permission.IMPORT_STATISTICS)
@require_http_methods(["GET", "HEAD", "POST"])
def uploads(request: SignedInRequest) -> HttpResponse:
    form = UploadForm(
        request.POST or None, request.FILES or None, initial={"kind": request.GET.get("kind")}
    )
    if form.is_valid():
        with refusals_shown_on(form):
            started = changes.start_upload(actor=request.user, **form.cleaned_data)
            return redirect("mortality:upload", started.pk)
    page = page_of(request, changes.uploads_of(request.user).defer("report"), size=20)
    return render(request, "mortality/uploads/list.html", {"form": form, "page": page})


@requires(Permission.IMPORT_STATISTICS)
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: SignedInRequest, pk: UUID) -> HttpResponse:
    found = get_object_or_404(changes.uploads_of(request.user), pk=pk)
    action = request.POST.get("action")
    form = OptionsForm(request.POST if action == "revise" else None, found)
    problem = ""
    try:
        if action == "discard":
            changes.discard_upload(actor=request.user, upload=found)
            return redirect("mortality:uploads")
        if action == "confirm":
            changes.confirm_upload(actor=request.user, upload=found)
            return redirect("mortality:upload", pk)
        if form.is_valid():
            changes.revise_upload(actor=request.user, upload=found, options=form.cleaned_data)
            return redirect("mortality:upload", pk)
    except Refusal as refusal:
        problem = refusal.message
    context = {"upload": found, "report": found.report, "form": form, "problem": problem}
    return render(request, "mortality/uploads/upload.html", context)
