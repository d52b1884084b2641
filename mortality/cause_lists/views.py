from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.icd10.cause_lists import CauseList
from core.roles import Permission
from core.tables import NamedBytes
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from mortality.cause_lists.registry import cause_list_choices, find_cause_list
from mortality.cause_lists.uploads import import_cause_list


class CauseListForm(forms.Form):
    file = forms.FileField(
        help_text="A CSV file or workbook with the columns cause and icd10, such as "
        "“Stroke” and “I60-I69”. The columns title and age are optional."
    )
    name = forms.CharField(help_text="Letters, digits, - and _.")
    title = forms.CharField(required=False)
    citation = forms.CharField(required=False)
    replace = forms.BooleanField(required=False, label="Replace the list of this name")


@requires(Permission.VIEW_TABLES)
@require_http_methods(["GET", "HEAD", "POST"])
def cause_lists(request: SignedInRequest) -> HttpResponseBase:
    form = CauseListForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        upload = form.cleaned_data.pop("file")
        with refusals_shown_on(form):
            saved = import_cause_list(
                actor=request.user, file=NamedBytes(upload.name, upload.read()), **form.cleaned_data
            )
            messages.success(request, "The list is saved.")
            return redirect("mortality:cause_list", saved.name)
    context = {"form": form, "page": page_of(request, cause_list_choices())}
    status = 400 if form.errors else 200
    return render(request, "mortality/cause_lists/index.html", context, status=status)


@requires(Permission.VIEW_TABLES)
@require_safe
def cause_list(request: SignedInRequest, name: str) -> HttpResponseBase:
    found = cause_list_or_404(name)
    context = {"list": found, "page": page_of(request, found.entries, 100)}
    return render(request, "mortality/cause_lists/list.html", context)


def cause_list_or_404(name: str) -> CauseList:
    try:
        return find_cause_list(name)
    except Refusal as refusal:
        raise Http404(refusal.message) from None
