from typing import Any

from django import forms

from coding.models import STAGE_CHOICES
from core.models import Source
from core.sources import find_source, source_names


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class SourceForm(forms.Form):
    source = forms.ChoiceField(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["source"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = self.source_choices()

    def source_choices(self) -> list[tuple[str, str]]:
        return [(name, name) for name in source_names()]

    def clean_source(self) -> Source | None:
        name = self.cleaned_data["source"] or self.source_choices()[0][0]
        return find_source(name) if name else None


class AnySourceForm(SourceForm):
    def source_choices(self) -> list[tuple[str, str]]:
        return [("", "All"), *super().source_choices()]


class WorkForm(AnySourceForm):
    first = forms.DateField(label="First day", required=False, widget=DayInput)
    last = forms.DateField(label="Last day", required=False, widget=DayInput)


class CaseSearchForm(AnySourceForm):
    reference = forms.CharField(required=False, max_length=50)
    stage = forms.ChoiceField(required=False, choices=[("", "All"), *STAGE_CHOICES])
    unheard = forms.BooleanField(label="Coded while a recording would not play", required=False)
    field_order = ["reference", "stage"]


class ReopenForm(forms.Form):
    reason = forms.CharField(widget=forms.Textarea(attrs={"rows": 2}))


class RosterForm(forms.Form):
    languages = forms.CharField(
        required=False,
        max_length=500,
        help_text="Codes or names, with commas: en, hi. Blank means the programme's languages.",
    )
    daily_cap = forms.IntegerField(
        label="New cases a day", min_value=0, required=False, help_text="Blank means no limit."
    )
    available = forms.BooleanField(label="Available for new cases", required=False)
    away_until = forms.DateField(label="Last day away", required=False, widget=DayInput)

    def clean_languages(self) -> list[str]:
        return [
            name for part in self.cleaned_data["languages"].split(",") if (name := part.strip())
        ]


class ReleaseForm(forms.Form):
    review = forms.UUIDField(required=False)


class ChangeForm(forms.Form):
    version = forms.IntegerField()
    choice = forms.ChoiceField(choices=[("recode", "Recode"), ("keep", "Keep")])
