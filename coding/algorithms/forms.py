from typing import Any

from django import forms

from coding.algorithms.answers import LAYOUTS, QUESTIONNAIRES
from coding.algorithms.imports import parse_pairs
from coding.coordination.forms import SourceForm
from mortality.cause_lists.registry import cause_list_choices, find_cause_list
from mortality.tabulation.causes import CauseList

DEFAULT_LIST = "who-va-2016"


class ComparisonForm(SourceForm):
    causes = forms.ChoiceField(
        label="Cause list",
        required=False,
        choices=lambda: sorted(cause_list_choices(), key=lambda each: each[0] != DEFAULT_LIST),
    )

    def clean_causes(self) -> CauseList:
        return find_cause_list(self.cleaned_data["causes"] or DEFAULT_LIST)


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
