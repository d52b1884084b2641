from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from core.ages import Age, parse_age
from core.errors import Refusal
from core.models import Area, User
from core.sexes import SEX_CHOICES, UNKNOWN_SEX
from core.tables import NamedBytes
from core.tables.limits import MEGABYTE
from va_field.models import Interview, is_counted
from va_field.reports.scope import first_interviews_of, holders_of_interviews, supervised_areas
from va_field.supervision.assignment import interviewers_for
from va_field.supervision.corrections import MAX_REASON
from va_field.supervision.progress import STAGES

MAX_UPLOAD = 5 * MEGABYTE
LEFT_OUT = {
    "duplicate": Q(death__duplicate_of__isnull=False),
    "struck_out": Q(death__struck_at__isnull=False),
}
STAGE_CHOICES = [(stage, stage.replace("_", " ").capitalize()) for stage in [*STAGES, *LEFT_OUT]]


def _area_field(actor: User, **options: Any) -> "forms.ModelChoiceField[Area]":
    return forms.ModelChoiceField(
        supervised_areas(actor), to_field_name="code", required=False, **options
    )


def _person_field(people: QuerySet[User], **options: Any) -> "forms.ModelChoiceField[User]":
    return forms.ModelChoiceField(
        people.only("username", "name"), to_field_name="username", **options
    )


class DeathForm(forms.Form):
    id = forms.CharField(widget=forms.HiddenInput)
    name = forms.CharField(help_text="For a baby with no name, write “Baby of” and the mother's.")
    address = forms.CharField(required=False, help_text="Enough to find the household.")
    sex = forms.ChoiceField(choices=SEX_CHOICES, widget=forms.RadioSelect, initial=UNKNOWN_SEX)
    age = forms.CharField(required=False, help_text="54, 60-69, 7 months or 3 days, if known.")
    date_of_death = forms.DateField(
        required=False, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    )

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["area"] = _area_field(actor)
        self.fields["interviewer"] = _person_field(
            interviewers_for(actor), required=False, empty_label="Assign later"
        )

    def clean_age(self) -> Age:
        try:
            return parse_age(self.cleaned_data["age"])
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from refusal


class ListForm(forms.Form):
    file = forms.FileField(help_text=f"A CSV file or workbook of up to {MAX_UPLOAD >> 20} MB.")
    date_order = forms.ChoiceField(
        label="Dates such as 03/04/2024",
        required=False,
        choices=[("", "Tell from the file"), ("dmy", "Day first"), ("mdy", "Month first")],
    )


def uploaded(file: Any) -> NamedBytes:
    if file.size > MAX_UPLOAD:
        raise Refusal(
            "An upload may take {megabytes} MB. Split the list, or have it imported with "
            "`causeway register_deaths`.",
            code="death_list_too_large",
            field="file",
            megabytes=MAX_UPLOAD >> 20,
        )
    return NamedBytes(file.name, file.read())


class DeathFilter(forms.Form):
    """The filters of the page and of the API."""

    search = forms.CharField(label="Name or id", required=False, max_length=200)
    stage = forms.ChoiceField(choices=[("", "Any"), *STAGE_CHOICES], required=False)

    def __init__(self, data: Any, *, actor: User) -> None:
        super().__init__(data, auto_id="filter_%s")
        self.actor = actor
        # Those who have left still hold interviews, which must be found to be reassigned.
        people = interviewers_for(actor) | holders_of_interviews(actor)
        self.fields["area"] = _area_field(actor, empty_label="Any")
        self.fields["interviewer"] = _person_field(people, required=False, empty_label="Any")

    def interviews(self) -> QuerySet[Interview]:
        found = first_interviews_of(self.actor).order_by("-pk")
        if not self.is_valid():
            return found.none()
        chosen = self.cleaned_data
        found = found.filter(LEFT_OUT.get(chosen["stage"], is_counted("death__")))
        if text := chosen["search"]:
            found = found.filter(Q(death__name__icontains=text) | Q(death__external_id=text))
        if chosen["area"]:
            found = found.filter(death__area__path__startswith=chosen["area"].path)
        if chosen["interviewer"]:
            found = found.filter(interviewer=chosen["interviewer"])
        return found.filter(STAGES.get(chosen["stage"], Q()))


class StrikeForm(forms.Form):
    reason = forms.CharField(
        label="How do you know that it did not happen?",
        max_length=MAX_REASON,
        widget=forms.Textarea({"rows": 3, "dir": "auto"}),
    )


class AssignForm(forms.Form):
    def __init__(self, data: Any, *, actor: User) -> None:
        super().__init__(data, use_required_attribute=False, label_suffix="")
        self.fields["interviewer"] = _person_field(
            interviewers_for(actor),
            label="Assign to",
            error_messages={"required": "Choose an interviewer."},
        )
        self.fields["interviews"] = forms.ModelMultipleChoiceField(
            first_interviews_of(actor), to_field_name="uuid", required=False
        )
