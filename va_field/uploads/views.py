"""The page that lists refused interviews, and takes back those that were a slip."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.roles import Permission
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from va_field.models import RefusedInterview
from va_field.reports.refusals import SUPERVISE, refusals_of, take_back
from va_field.uploads.actions import uploading
from va_field.uploads.forms import OptionsForm, UploadForm


@requires(Permission.SUPERVISE_FIELDWORK)
@require_http_methods(["GET", "HEAD", "POST"])
def uploads(request: SignedInRequest) -> HttpResponse:
    form = UploadForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        file, source = form.cleaned_data["file"], form.cleaned_data["source"]
        with refusals_shown_on(form):
            started = uploading.start(actor=request.user, file=file, options={"source": source})
            return redirect("va_field:upload", started.pk)
    page = page_of(request, uploading.of(request.user).defer("report"), size=20)
    return render(request, "va_field/uploads/list.html", {"form": form, "page": page})


@requires(Permission.SUPERVISE_FIELDWORK)
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: SignedInRequest, pk: UUID) -> HttpResponse:
    found = get_object_or_404(uploading.of(request.user), pk=pk)
    action = request.POST.get("action")
    form = OptionsForm(request.POST if action == "revise" else None, found)
    problem = ""
    try:
        if action == "discard":
            uploading.discard(actor=request.user, upload=found)
            return redirect("va_field:uploads")
        if action == "confirm":
            uploading.confirm(actor=request.user, upload=found)
            return redirect("va_field:upload", pk)
        if form.is_valid():
            uploading.revise(actor=request.user, upload=found, options=form.options())
            return redirect("va_field:upload", pk)
    except Refusal as refusal:
        problem = refusal.message
    context = {"upload": found, "report": found.report, "form": form, "problem": problem}
    return render(request, "va_field/uploads/upload.html", context)


class SearchForm(forms.Form):
    id = forms.CharField(label="Part of an id", required=False)


class TakeBackForm(forms.Form):
    refusals: "forms.ModelMultipleChoiceField[RefusedInterview]" = forms.ModelMultipleChoiceField(
        None,
        error_messages={
            "required": "Tick the refusals to take back.",
            "invalid_choice": "One of those is no longer listed. Tick the others again.",
        },
    )
    confirm = forms.BooleanField(
        error_messages={"required": "Tick the box below the list to take them back."}
    )

    def __init__(self, request: SignedInRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.fields["refusals"].queryset = refusals_of(request.user)  # type: ignore[attr-defined]


@requires(SUPERVISE)
@require_http_methods(["GET", "HEAD", "POST"])
def refusals(request: SignedInRequest) -> HttpResponse:
    form, search = TakeBackForm(request), SearchForm(request.GET)
    if form.is_valid():
        count = take_back(actor=request.user, refusals=form.cleaned_data["refusals"])
        messages.success(request, f"{count} refusal{pluralize(count, ' is,s are')} taken back.")
        return redirect("va_field:refusals")
    listed = refusals_of(request.user).select_related("source", "area", "unmatched")
    if search.is_valid():
        listed = listed.filter(external_id__icontains=search.cleaned_data["id"])
    context = {
        "page": page_of(request, listed.order_by("-pk")),
        "form": form,
        "search": search,
        "ticked": request.POST.getlist("refusals"),
    }
    return render(request, "va_field/uploads/refusals.html", context)
