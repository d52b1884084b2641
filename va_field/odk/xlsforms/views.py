from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.roles import Permission
from core.web.confirmations import confirmation
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from va_field.models import Form
from va_field.odk.xlsforms import field_classes, library
from va_field.odk.xlsforms.field_classes import Standing
from va_field.odk.xlsforms.library import QUESTIONNAIRES
from va_field.reports.scope import require_whole_programme

supervisors = requires(Permission.SUPERVISE_FIELDWORK)


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file) for file in data or []]


class XlsformForm(forms.Form):
    file = forms.FileField(label="XLSForm", widget=forms.FileInput({"accept": ".xlsx"}))
    media = FilesField(  # type: ignore[assignment]
        required=False, help_text="Its pictures, sounds and lists, if any, as files or a zip."
    )
    questionnaire = forms.ChoiceField(
        label="Reports that it labels",
        required=False,
        choices=[("", "Detect the WHO edition"), *QUESTIONNAIRES.items()],
    )
    serve = forms.BooleanField(label="Serve it to ODK Collect", required=False)


class FieldFilter(forms.Form):
    search = forms.CharField(label="Name or question", required=False)
    standing = forms.ChoiceField(
        label="Class", required=False, choices=[("", "Any"), *Standing.choices]
    )


class ClassForm(forms.Form):
    name = forms.CharField(strip=False)
    safe = forms.NullBooleanField()


@supervisors
@require_http_methods(["GET", "HEAD", "POST"])
def overview(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, library.forms_of(request.user), size=10)
    form = XlsformForm(request.POST, request.FILES) if request.method == "POST" else XlsformForm()
    if form.is_valid():
        with refusals_shown_on(form):
            added = library.add_form(actor=request.user, **form.cleaned_data)
            messages.success(request, f"Stored {added}.")
            return redirect("va_field:forms")
    names = library.QUESTIONNAIRES
    listed = [(each, names.get(each.questionnaire), library.missing_media(each)) for each in page]
    context = {"page": page, "listed": listed, "form": form, "questionnaires": names}
    return render(request, "va_field/odk/xlsforms/list.html", context)


@supervisors
@require_POST
def change(request: SignedInRequest, pk: int, action: Callable[..., object]) -> HttpResponse:
    try:
        action(actor=request.user, pk=pk)
    except Refusal as refusal:
        messages.error(request, refusal.message)
    return redirect("va_field:forms")


@supervisors
@require_POST
def remove(request: SignedInRequest, pk: int) -> HttpResponseBase:
    form = get_object_or_404(library.forms_of(request.user), pk=pk)
    version = f", version {form.version}" if form.version else ""
    return confirmation(
        request,
        question=f"Remove the form “{form.title}”{version}?",
        consequences=_what_removal_does(form),
        button="Remove the form",
        back=reverse("va_field:forms"),
    ) or change(request, pk, library.remove_form)


def _what_removal_does(form: Form) -> list[str]:
    files, (reports, others) = form.media.count(), library.labelled_by(form)
    media = f" and its {files:,} media file{pluralize(files)}" if files else ""
    edition = QUESTIONNAIRES.get(form.questionnaire, form.questionnaire)
    stored = f"{reports:,} stored report{pluralize(reports)} ({edition})"
    return [
        f"The form{media} will be deleted. To bring it back, you need your own copy to upload.",
        f"Physicians read {stored} with the wording of {others:,} other form{pluralize(others)}. "
        "Questions that only this one has will lose their wording."
        if others
        else f"In {stored}, physicians will see field names in place of the questions, as no other "
        "form gives their wording.",
        "No report is removed.",
    ]


@supervisors
@require_http_methods(["GET", "HEAD", "POST"])
def fields(request: SignedInRequest, questionnaire: str) -> HttpResponse:
    decision = ClassForm(request.POST or None)
    if decision.is_valid():
        chosen = decision.cleaned_data
        if chosen["safe"] and (
            asking := _ask_before_showing(request, questionnaire, chosen["name"])
        ):
            return asking
        with refusals_shown_on(decision):
            field_classes.class_field(actor=request.user, questionnaire=questionnaire, **chosen)
            messages.success(request, f"The class of {chosen['name']} is saved.")
            return redirect(request.get_full_path())
    found = field_classes.fields_of(request.user, questionnaire)
    filters = FieldFilter(request.GET)
    if filters.is_valid():
        search, standing = filters.cleaned_data["search"].lower(), filters.cleaned_data["standing"]
        found = [
            field
            for field in found
            if search in f"{field.name} {field.label}".lower() and standing in ("", field.standing)
        ]
    context = {
        "title": library.QUESTIONNAIRES[questionnaire],
        "page": page_of(request, found),
        "filters": filters,
        "decision": decision,
        "sampled": field_classes.SAMPLED_REPORTS,
    }
    return render(request, "va_field/odk/xlsforms/fields.html", context)


def _ask_before_showing(
    request: SignedInRequest, questionnaire: str, name: str
) -> HttpResponse | None:
    require_whole_programme(request.user)
    if questionnaire not in QUESTIONNAIRES:
        raise Http404
    return confirmation(
        request,
        question=f"Show physicians the answers to {name}?",
        consequences=[
            f"They will read it in every report, stored or new ({QUESTIONNAIRES[questionnaire]}).",
            "You can withhold it again, but what they have read cannot be taken back. Go on only "
            "if no answer could name a person or place.",
        ],
        button="Show it",
        back=request.get_full_path(),
    )
