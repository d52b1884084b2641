"""The analyst's upload pages and their forms."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.views.decorators.http import require_http_methods

from core.access import SignedInRequest, requires
from core.tables.dates import FIRST_YEAR, LAST_YEAR
from core.uploads.pages import list_page, upload_page
from core.uploads.workflow import DATE_ORDER_CHOICES
from mortality.models import Upload
from mortality.uploads.actions import uploading

HELP = {
    "source": "The set of figures that this file joins, such as registry. A new name starts one.",
    "country": "For a file of several countries.",
    "year": "Leave empty for every year.",
    "where": "Such as race=White. Put ; between conditions.",
    "area": "The code of the area, for rows that give none.",
    "replace": "Remove what earlier files gave for the same years and areas.",
    "date_order": "For periods whose dates are written like 01/02/2024.",
}


class OptionsForm(forms.Form):
    source = forms.SlugField(max_length=50, help_text=HELP["source"])
    country = forms.CharField(max_length=200, required=False, help_text=HELP["country"])
    year = forms.IntegerField(
        min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False, help_text=HELP["year"]
    )
    where = forms.CharField(
        label="Only rows where", max_length=500, required=False, help_text=HELP["where"]
    )
    area = forms.CharField(max_length=200, required=False, help_text=HELP["area"])
    date_order = forms.ChoiceField(
        choices=DATE_ORDER_CHOICES, required=False, help_text=HELP["date_order"]
    )
    replace = forms.BooleanField(required=False, help_text=HELP["replace"])

    def __init__(self, data: Any, upload: Upload) -> None:
        super().__init__(data, initial=upload.options)
        asked = upload.report.get("field")
        if choices := upload.report.get("choices"):
            self.fields[asked] = forms.ChoiceField(
                choices=[("", "Choose…"), *((choice, choice) for choice in choices)]
            )
        unused = {
            Upload.Kind.LIFE_TABLE: ["area", "date_order", "replace"],
            Upload.Kind.DESIGN: ["country", "year", "where", "area", "date_order", "replace"],
            Upload.Kind.SURVEILLANCE: ["country", "year", "where", "area"],
        }
        if upload.kind == Upload.Kind.SURVEILLANCE:
            self.fields["replace"].help_text = "Remove the source's periods that this file lacks."
        for name in unused.get(Upload.Kind(upload.kind), ["date_order"]):
            del self.fields[name]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label="The file holds", choices=Upload.Kind.choices)
    file = forms.FileField(max_length=255, help_text="CSV, tab-separated text or .xlsx.")
    source = forms.SlugField(max_length=50, help_text=HELP["source"])


@requires(uploading.permission)
@require_http_methods(["GET", "HEAD", "POST"])
def uploads(request: SignedInRequest) -> HttpResponse:
    return list_page(request, uploading, UploadForm, "mortality/uploads/list.html")


@requires(uploading.permission)
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: SignedInRequest, pk: UUID) -> HttpResponse:
    return upload_page(request, uploading, pk, OptionsForm, "mortality/uploads/upload.html")
