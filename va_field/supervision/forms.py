import re
from calendar import monthrange
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.forms.utils import pretty_name

from core.ages import END_OF_LIFE, Age, parse_age
from core.errors import Refusal
from core.models import Area, User
from core.sexes import SEX_CHOICES, UNKNOWN_SEX
from core.tables.cells import MAX_ID_LENGTH
from core.uploads.pages import FileForm
from core.uploads.workflow import DATE_ORDER_CHOICES
from va_field.models import Interview, InterviewState, is_counted
from va_field.reports.scope import first_interviews_of, holders_of_interviews, supervised_areas
from va_field.supervision.assignment import interviewers_for
from va_field.supervision.corrections import MAX_REASON
from va_field.supervision.edits import FACTS, area_origin, decided_facts
from va_field.supervision.progress import STAGES

MAX_SEARCH_WORDS = 12
LEFT_OUT = {
    "duplicate": Q(death__duplicate_of__isnull=False),
    "struck_out": Q(death__struck_at__isnull=False),
}
STAGE_CHOICES = [(stage, stage.replace("_", " ").capitalize()) for stage in [*STAGES, *LEFT_OUT]]


def searched_for(text: str) -> Q:
    """The interviews of deaths with this id, or with each word in their name or address."""
    if not (words := text.replace(",", " ").split()[:MAX_SEARCH_WORDS]):
        return Q()
    each = (Q(death__name__icontains=word) | Q(death__address__icontains=word) for word in words)
    return Q(*each) | Q(death__external_id=text)


def area_field(actor: User, **options: Any) -> "forms.ModelChoiceField[Area]":
    return forms.ModelChoiceField(
        supervised_areas(actor), to_field_name="code", required=False, **options
    )


def _person_field(people: QuerySet[User], **options: Any) -> "forms.ModelChoiceField[User]":
    return forms.ModelChoiceField(
        people.only("username", "name"), to_field_name="username", **options
    )


class AgeField(forms.CharField):
    def clean(self, value: Any) -> Age:
        try:
            return parse_age(super().clean(value))
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from refusal


class DaysField(forms.CharField):
    """A year, a month or a day, as its first and last day."""

    def clean(self, value: Any) -> tuple[date, date] | None:
        if not (text := super().clean(value)):
            return None
        if found := re.fullmatch(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?", text):
            year, month, day = found.groups()
            with suppress(ValueError):
                first = date(int(year), int(month or 1), int(day or 1))
                last = date(first.year, int(month or 12), 1)
                return first, last.replace(day=int(day or monthrange(last.year, last.month)[1]))
        raise forms.ValidationError("Write a year, month or day: 2024, 2024-03 or 2024-03-14.")


class FactsForm(forms.Form):
    """What a supervisor may say of a death, and who is to visit it."""

    name = forms.CharField(
        required=False, help_text="For a baby with no name, write “Baby of” and the mother's name."
    )
    address = forms.CharField(
        required=False, help_text="Enough to find the household. Needed if there is no name."
    )
    sex = forms.ChoiceField(choices=SEX_CHOICES, widget=forms.RadioSelect, initial=UNKNOWN_SEX)
    age = AgeField(required=False, help_text="54, 60-69, 7 months or 3 days, if known.")
    date_of_death = forms.DateField(
        required=False, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    )

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["area"] = area_field(actor)
        self.fields["interviewer"] = _person_field(
            interviewers_for(actor), required=False, empty_label="Assign later"
        )


class DeathForm(FactsForm):
    id = forms.CharField(widget=forms.HiddenInput, max_length=MAX_ID_LENGTH)


class EditForm(FactsForm):
    """Offers the facts that an edit can change. `decided` has the rest, as label, text and note."""

    def __init__(self, data: Any, *, actor: User, interview: Interview, reopening: bool) -> None:
        death, holder = interview.death, interview.interviewer
        initial = {name: getattr(death, name) for name in FACTS} | {
            "age": death.age.spoken if death.age.known else "",
            "area": death.area and death.area.code,
            "interviewer": holder and holder.username,
        }
        super().__init__(data, initial=initial, actor=actor)
        self.stored_age = death.age
        if interview.state == InterviewState.REFUSED and not reopening:
            del self.fields["name"], self.fields["address"]
        if interview.state != InterviewState.TO_DO and not reopening:
            del self.fields["interviewer"]
        if death.year and not death.date_of_death:
            self.fields["date_of_death"].help_text = f"Known only as {death.date_text}."
        if (report := interview.current_report) and report.age.known:
            self.fields["age"].help_text = f"The report says: {report.age_text}."
        self.decided = []
        for name, text in decided_facts(interview).items():
            # A page that was opened before the report came still sends it, and is told.
            if name not in self.data:
                note = area_origin(interview) if name == "area" else ""
                self.decided.append((pretty_name(name), text, note))
                del self.fields[name]

    def clean_age(self) -> Age:
        """An age known to the day is shown in years, and must not become vaguer by being saved."""
        age: Age = self.cleaned_data["age"]
        return age if "age" in self.changed_data else self.stored_age


class ListForm(FileForm):
    date_order = forms.ChoiceField(
        label="Dates such as 03/04/2024", required=False, choices=DATE_ORDER_CHOICES
    )


class DeathFilter(forms.Form):
    """The filters of the page and of the API."""

    search = forms.CharField(label="Name, address or id", required=False, max_length=200)
    sex = forms.ChoiceField(choices=[("", "Any"), *SEX_CHOICES], required=False)
    age = AgeField(required=False, widget=forms.TextInput({"size": 7, "placeholder": "60-69"}))
    died = DaysField(required=False, widget=forms.TextInput({"size": 9, "placeholder": "2024-03"}))
    stage = forms.ChoiceField(choices=[("", "Any"), *STAGE_CHOICES], required=False)

    def __init__(self, data: Any, *, actor: User) -> None:
        super().__init__(data, auto_id="filter_%s")
        self.actor = actor
        # Those who have left still hold interviews, which must be found to be reassigned.
        people = interviewers_for(actor) | holders_of_interviews(actor)
        self.fields["area"] = area_field(actor, empty_label="Any")
        self.fields["interviewer"] = _person_field(people, required=False, empty_label="Any")

    def interviews(self) -> QuerySet[Interview]:
        found = first_interviews_of(self.actor).order_by("-pk")
        if not self.is_valid():
            return found.none()
        chosen = self.cleaned_data
        found = found.filter(LEFT_OUT.get(chosen["stage"], is_counted("death__")))
        found = found.filter(searched_for(chosen["search"]), *self._facts())
        if chosen["area"]:
            found = found.filter(death__area__path__startswith=chosen["area"].path)
        if chosen["interviewer"]:
            found = found.filter(interviewer=chosen["interviewer"])
        return found.filter(STAGES.get(chosen["stage"], Q()))

    def _facts(self) -> Iterator[Q]:
        """A refusal may have kept no fact at all, so one that it lacks does not rule it out."""
        refused = STAGES["refused"]
        if sex := self.cleaned_data["sex"]:
            yield Q(death__sex=sex) | (refused & Q(death__sex=UNKNOWN_SEX))
        if (age := self.cleaned_data["age"]).known:
            yield Q(death__age_start__lt=age.end, death__age_end__gt=age.start)
            yield refused | ~Q(death__age_start=0, death__age_end=END_OF_LIFE)
        if days := self.cleaned_data["died"]:
            only_year = Q(death__date_of_death=None, death__year=days[0].year)
            yield Q(death__date_of_death__range=days) | only_year | (refused & Q(death__year=None))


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


class LaterReportForm(forms.Form):
    def __init__(self, data: Any, *, actor: User) -> None:
        super().__init__(data)
        self.fields["interview"] = forms.ModelChoiceField(
            first_interviews_of(actor),
            to_field_name="uuid",
            error_messages={"required": "Choose the death that the family reported."},
        )
