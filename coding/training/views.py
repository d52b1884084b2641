from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from coding.models import PracticeCase
from coding.training import exercises
from coding.training.exercises import MAX_TEXT_LENGTH
from coding.training.practice import (
    answer_case,
    answers_of,
    answers_to,
    read_exercise,
    results_of,
    score_of,
    trainees_of,
    waiting_for,
)
from coding.workflow.reviews import NeedsConfirmation
from core.access import SignedInRequest, requires
from core.ages import parse_age
from core.errors import Refusal
from core.icd10.search import MAX_QUERY_LENGTH
from core.roles import Permission
from core.sexes import SEX_CHOICES
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of

physicians_only = requires(Permission.CODE_DEATHS)
coordinators_only = requires(Permission.COORDINATE_CODING)


class AttemptForm(forms.Form):
    code = forms.CharField(label="Underlying cause", max_length=MAX_QUERY_LENGTH)
    confirmed_code = forms.CharField(required=False)

    @property
    def confirmed(self) -> bool:
        """A confirmation holds only for the code that was warned about."""
        return bool(self.cleaned_data["confirmed_code"] == self.cleaned_data["code"])


class PracticeCaseForm(forms.Form):
    sex = forms.ChoiceField(choices=SEX_CHOICES, widget=forms.RadioSelect)
    age = forms.CharField(help_text="Such as 54, 3 days or 6 months.", max_length=50)
    narrative = forms.CharField(
        help_text="Shown as written: leave out real names and places.",
        max_length=MAX_TEXT_LENGTH,
        widget=forms.Textarea({"rows": 8, "dir": "auto"}),
    )
    reference_code = forms.CharField(max_length=MAX_QUERY_LENGTH)
    explanation = forms.CharField(
        help_text="Why this code and not its rivals. A physician reads it after answering.",
        max_length=MAX_TEXT_LENGTH,
        widget=forms.Textarea({"rows": 5, "dir": "auto"}),
    )

    @classmethod
    def values_of(cls, case: PracticeCase | None) -> dict[str, Any]:
        if case is None:
            return {}
        return {name: getattr(case, name) for name in cls.base_fields} | {"age": case.age.label}

    @property
    def code(self) -> forms.BoundField:
        """The field under the name that the ICD-10 search looks for."""
        return self["reference_code"]

    def clean_age(self) -> object:
        try:
            return parse_age(self.cleaned_data["age"])
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from None


def _progress(request: SignedInRequest) -> dict[str, object]:
    waiting = waiting_for(request.user)
    return {
        "score": score_of(request.user),
        "waiting": waiting.count(),
        "next_id": waiting.values_list("uuid", flat=True).first(),
    }


@physicians_only
@require_safe
def practice(request: SignedInRequest) -> HttpResponse:
    context = {"page": page_of(request, answers_of(request.user)), **_progress(request)}
    return render(request, "coding/training/practice.html", context)


@physicians_only
def exercise(request: SignedInRequest, case_id: UUID) -> HttpResponse:
    form, warnings = AttemptForm(request.POST or None), []
    if form.is_valid():
        code = form.cleaned_data["code"]
        with refusals_shown_on(form):
            try:
                answer_case(
                    actor=request.user, case_id=case_id, code=code, confirmed=form.confirmed
                )
                return redirect("coding:exercise", case_id)
            except NeedsConfirmation as doubt:
                warnings = doubt.warnings
    context = {
        "exercise": read_exercise(actor=request.user, case_id=case_id),
        "form": form,
        "warnings": warnings,
        **_progress(request),
    }
    return render(request, "coding/training/exercise.html", context)


@coordinators_only
@require_safe
def cases(request: SignedInRequest) -> HttpResponse:
    context = {"page": page_of(request, exercises.all_cases(request.user))}
    return render(request, "coding/training/cases.html", context)


@coordinators_only
@require_safe
def scores(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, trainees_of(request.user))
    context = {"page": page, "results": results_of(page)}
    return render(request, "coding/training/results.html", context)


@coordinators_only
def edit(request: SignedInRequest, case_id: UUID | None = None) -> HttpResponse:
    case = exercises.read_case(actor=request.user, case_id=case_id) if case_id else None
    form = PracticeCaseForm(request.POST or None, initial=PracticeCaseForm.values_of(case))
    if form.is_valid():
        with refusals_shown_on(form):
            saved = exercises.write_case(actor=request.user, case_id=case_id, **form.cleaned_data)
            messages.success(request, f"{saved} is saved.")
            return redirect("coding:training")
    page = page_of(request, answers_to(request.user, case)) if case else None
    return render(request, "coding/training/edit.html", {"case": case, "form": form, "page": page})


@coordinators_only
@require_POST
def retire(request: SignedInRequest, case_id: UUID) -> HttpResponse:
    retired = "restore" not in request.POST
    case = exercises.set_retired(actor=request.user, case_id=case_id, retired=retired)
    messages.success(request, f"{case} is {'retired' if retired else 'back in use'}.")
    return redirect("coding:training")
