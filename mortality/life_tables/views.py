from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponseBase, QueryDict
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.models import User
from core.roles import Permission
from core.web.downloads import csv_download
from core.web.figures import current_figures
from core.web.pagination import page_of
from mortality.cause_lists.registry import cause_list_choices
from mortality.life_tables.inputs import life_table
from mortality.life_tables.life_table import LIFE_TABLE, OWN, WHO, LifeTable
from mortality.tables.files import with_notes
from mortality.tables.selection import EstimateForm, portal_settings

TEMPLATE = "mortality/life_tables/page.html"
CAUSES_A_PAGE = 25


class LifeTableForm(EstimateForm):
    causes = forms.CharField(label="Cause list", widget=forms.Select)
    against = forms.ChoiceField(
        label="Years lost against", choices=[(WHO, "WHO standard"), (OWN, "This life table")]
    )
    completeness = forms.FloatField(required=False)
    prorate = forms.MultipleChoiceField(
        label="Prorate unknown",
        required=False,
        choices=[(name, name.capitalize()) for name in ("age", "sex", "cause")],
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, query: QueryDict, *, actor: User) -> None:
        super().__init__(query, actor=actor)
        self.fields["causes"].widget.choices = cause_list_choices()
        self.initial = {**self.initial, "prorate": ",".join(query.getlist("prorate")).split(",")}


@requires(Permission.VIEW_TABLES)
@require_safe
def life_table_page(request: SignedInRequest, part: str | None = None) -> HttpResponseBase:
    context: dict[str, Any] = {"form": LifeTableForm(request.GET, actor=request.user)}
    try:
        compute = partial(
            life_table,
            actor=request.user,
            settings=portal_settings(request.GET, actor=request.user),
            against=request.GET.get("against") or WHO,
        )
        if part:
            return part_download(compute(), part)
        figures = current_figures(request, compute)
    except Refusal as refusal:
        # htmx shows only a successful response.
        status = 200 if request.htmx else 400
        return render(request, TEMPLATE, {**context, "refusal": refusal.message}, status=status)
    if table := figures.value:
        context |= {"table": table, "page": page_of(request, table.years_lost, CAUSES_A_PAGE)}
    return render(request, TEMPLATE, {**context, "figures": figures})


def part_download(table: LifeTable, part: str) -> HttpResponseBase:
    if part == LIFE_TABLE:
        table.require_rows()
    notes = [*table.problems, *table.notes]
    return csv_download(f"{part}.csv", *with_notes(*table.grid(part), notes))
