from typing import Any

from django import forms
from django.http import HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from coding.algorithms.answers import LAYOUTS, QUESTIONNAIRES, export_answers
from coding.algorithms.imports import import_algorithm_causes, parse_pairs
from coding.coordination.forms import SourceForm
from core.access import SignedInRequest, requires
from core.roles import Permission
from core.tables import NamedBytes
from core.uploads.pages import table_report
from core.web.downloads import CSV, file_download
from core.web.forms import refusals_shown_on
from core.web.navigation import menu_of


class CausesForm(SourceForm):
    file = forms.FileField(help_text="A CSV file or workbook with one row a death.")
    algorithms = forms.CharField(
        help_text="Each name and its column, such as InterVA-5=cause1, InSilicoVA=cause2."
    )
    id_column = forms.CharField(required=False, help_text="Unless it is id, sid or instanceID.")
    recode = forms.CharField(
        label="Corrections", required=False, help_text="Causes to read as others, such as P63=P36."
    )

    def clean_algorithms(self) -> Any:
        return parse_pairs(self.cleaned_data["algorithms"])

    def clean_recode(self) -> Any:
        return parse_pairs(self.cleaned_data["recode"])


class AnswersForm(SourceForm):
    questionnaire = forms.ChoiceField(choices=QUESTIONNAIRES)
    layout = forms.ChoiceField(choices=LAYOUTS)


@requires(Permission.COORDINATE_CODING)
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: SignedInRequest) -> HttpResponseBase:
    form, imported = CausesForm(request.POST or None, request.FILES or None), None
    if form.is_valid():
        given = dict(form.cleaned_data)
        file, id_column = given.pop("file"), given.pop("id_column")
        with refusals_shown_on(form):
            imported = import_algorithm_causes(
                actor=request.user,
                file=NamedBytes(file.name, file.read()),
                rename={"id": id_column} if id_column else None,
                **given,
            )
    context = {
        "form": form,
        "imported": imported,
        "report": imported and table_report(imported.table),
    }
    return coordination_page(request, "coding/algorithms/upload.html", context)


@requires(Permission.EXPORT_RECORDS)
@require_http_methods(["GET", "HEAD", "POST"])
def answers(request: SignedInRequest) -> HttpResponseBase:
    form = AnswersForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            file = export_answers(actor=request.user, **form.cleaned_data)
            return file_download(file.name, file.lines, CSV)
    status = 400 if form.errors else 200
    return render(request, "coding/algorithms/answers.html", {"form": form}, status=status)


def coordination_page(
    request: SignedInRequest, template: str, context: dict[str, Any]
) -> HttpResponseBase:
    """The address is under Mortality, but the page is one of Coordination's tabs."""
    (current,) = (item for item in menu_of(request.user) if item.url_name == "coding:overview")
    status = 400 if context["form"].errors else 200
    return render(request, template, context | {"menu_current": current}, status=status)
