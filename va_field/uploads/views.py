"""The supervisor's pages for uploading reports, and for taking back refused interviews."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods

from core.access import SignedInRequest, requires
from core.models import DEFAULT_SOURCE
from core.uploads.pages import list_page, upload_page
from core.uploads.workflow import DATE_ORDER_CHOICES
from core.web.pagination import page_of
from va_field.models import RefusedInterview, ReportUpload
from va_field.reports.refused_interviews import SUPERVISE, refusals_of, take_back
from va_field.uploads.actions import uploading

SOURCE_HELP = "The set of deaths that these reports join. A new name starts one."
COLUMNS = [
    "id", "sex", "age", "date_of_death", "narrative", "interviewer", "area", "language", "name",
]  # fmt: skip


class UploadForm(forms.Form):
    file = forms.FileField(max_length=255, help_text="CSV, .xlsx, JSON, or a zip with its media.")
    source = forms.SlugField(max_length=50, initial=DEFAULT_SOURCE, help_text=SOURCE_HELP)


class OptionsForm(forms.Form):
    source = forms.SlugField(max_length=50, help_text=SOURCE_HELP)
    date_order = forms.ChoiceField(
        choices=DATE_ORDER_CHOICES, required=False, help_text="For dates such as 03/04/2021."
    )

    def __init__(self, data: Any, upload: ReportUpload) -> None:
        mapping = upload.options.get("columns", {})
        super().__init__(data, initial=upload.options | mapping)
        self.maps_columns = bool(mapping or upload.report.get("field") == "columns")
        for name in COLUMNS:
            widget = forms.TextInput({"placeholder": name})
            self.fields[name] = forms.CharField(max_length=200, required=False, widget=widget)

    def column_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in COLUMNS]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        columns = {name: heading for name in COLUMNS if (heading := given.pop(name, ""))}
        return given | {"columns": columns}


@requires(uploading.permission)
@require_http_methods(["GET", "HEAD", "POST"])
def uploads(request: SignedInRequest) -> HttpResponse:
    return list_page(request, uploading, UploadForm, "va_field/uploads/list.html")


@requires(uploading.permission)
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: SignedInRequest, pk: UUID) -> HttpResponse:
    return upload_page(request, uploading, pk, OptionsForm, "va_field/uploads/upload.html")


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
