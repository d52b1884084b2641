"""The forms of the coding screen, and of a physician's own settings."""

import re
from typing import Any

from django import forms

from coding.allocation.offers import MAX_REASON_LENGTH
from coding.models import Certainty, NarrativeQuality
from coding.workflow.reviews import MAX_MESSAGE_LENGTH
from core.icd10.search import MAX_QUERY_LENGTH

ROUTES = [("field", "Return it to the field"), ("language", "Send it to another language")]
# The Arabic and East Asian commas and semicolons too.
SEPARATORS = re.compile(r"[,;\n،؛，、；]")


class Chips(forms.MultipleChoiceField):
    """Any number of texts under one name, each kept whole."""

    def valid_value(self, value: str) -> bool:
        return "\0" not in value


class DraftForm(forms.Form):
    code = forms.CharField(label="Underlying cause", max_length=MAX_QUERY_LENGTH, required=False)
    chips = Chips(required=False)
    keywords = forms.CharField(
        help_text="Select words in the narrative, or type them and press Enter.",
        required=False,
        widget=forms.TextInput({"dir": "auto", "autocomplete": "off", "data-key": "K"}),
    )
    certainty = forms.ChoiceField(
        choices=Certainty.choices, required=False, widget=forms.RadioSelect({"data-key": "R"})
    )
    narrative_quality = forms.ChoiceField(
        choices=NarrativeQuality.choices,
        required=False,
        widget=forms.RadioSelect({"data-key": "Q"}),
    )

    def answer(self) -> dict[str, Any]:
        """Words that were typed but not yet made a chip count as well."""
        given = self.cleaned_data
        keywords = [*given["chips"], *SEPARATORS.split(given["keywords"])]
        return {
            "code": given["code"],
            "keywords": [keyword.strip() for keyword in keywords if keyword.strip()],
            "certainty": given["certainty"],
            "narrative_quality": given["narrative_quality"],
        }


class ReviewForm(DraftForm):
    code = forms.CharField(label="Underlying cause", max_length=MAX_QUERY_LENGTH)
    confirmed_code = forms.CharField(required=False)

    @classmethod
    def from_draft(cls, draft: dict[str, Any]) -> "ReviewForm":
        return cls(initial=draft | {"chips": draft.get("keywords", []), "keywords": ""})

    def answer(self) -> dict[str, Any]:
        # A confirmation holds only for the code whose warnings were shown.
        confirmed = self.cleaned_data["confirmed_code"] == self.cleaned_data["code"]
        return super().answer() | {"confirmed": confirmed}


class MessageForm(forms.Form):
    text = forms.CharField(
        label="Message to your colleague",
        max_length=MAX_MESSAGE_LENGTH,
        widget=forms.Textarea({"rows": 2, "dir": "auto", "data-key": "M"}),
    )


class HandBackForm(forms.Form):
    reason = forms.CharField(
        label="Why you hand it back",
        help_text="Another physician gets the case. It will not return to you.",
        max_length=MAX_REASON_LENGTH,
        widget=forms.TextInput({"dir": "auto", "data-key": "H"}),
    )


class CannotCodeForm(forms.Form):
    route = forms.ChoiceField(
        label="What should happen", choices=ROUTES, widget=forms.RadioSelect({"data-key": "U"})
    )
    reason = forms.CharField(
        label="Why it cannot be coded",
        help_text="The field team may read this, so suggest no cause.",
        max_length=MAX_REASON_LENGTH,
        widget=forms.TextInput({"dir": "auto"}),
    )
    language = forms.CharField(
        label="The narrative's language",
        help_text="Only to send it to another language: such as fr or Krio.",
        max_length=35,
        required=False,
    )


class AvailabilityForm(forms.Form):
    languages = forms.CharField(
        label="Languages that you read",
        help_text="Such as: en, French, Krio. Leave it empty for the programme's languages.",
        max_length=1000,
        required=False,
    )
    available = forms.BooleanField(label="Give me new cases", required=False)
    away_until = forms.DateField(
        help_text="You get no new case until then.",
        required=False,
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
    )
    email = forms.EmailField(
        required=False,
        help_text="For the daily email alone. Password links go to your account's address.",
    )
    wants_email = forms.BooleanField(label="Email me daily when work is waiting", required=False)

    def clean_languages(self) -> list[str]:
        return list(filter(None, map(str.strip, SEPARATORS.split(self.cleaned_data["languages"]))))
