from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.access import SignedInRequest, requires
from core.audit.search import MANAGE, Found, known_actions, search_trail
from core.models import User
from core.web.forms import refusals_shown_on


def _day(label: str) -> forms.DateField:
    return forms.DateField(
        label=label,
        required=False,
        widget=forms.DateInput({"type": "date"}),
        validators=[MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2999, 12, 31))],
    )


class TrailForm(forms.Form):
    person = forms.CharField(label="Username", required=False, max_length=150)
    action = forms.CharField(
        required=False, max_length=60, widget=forms.TextInput({"list": "actions"})
    )
    record = forms.CharField(label="Record, death or account", required=False, max_length=150)
    since = _day("From")
    until = _day("To")
    before = forms.IntegerField(required=False, min_value=1, max_value=2**63 - 1)

    @property
    def filters(self) -> list[Any]:
        return [field for field in self if field.name != "before"]

    def search(self, actor: User) -> Found | None:
        """None if the form has errors."""
        if self.is_valid():
            with refusals_shown_on(self):
                return search_trail(actor=actor, **self.cleaned_data)
        return None


@requires(MANAGE)
@require_safe
def audit_trail(request: SignedInRequest) -> HttpResponse:
    form = TrailForm(request.GET)
    context = {
        "form": form,
        "found": form.search(request.user),
        "actions": known_actions(),
        "whole_programme": request.user.can_in(MANAGE, None),
    }
    return render(request, "core/audit/trail.html", context)
