import re
from typing import Any, cast

from django import forms
from django.utils.safestring import SafeString

from core.models import User
from core.sources import source_names
from costing.engine.study import StudyInputs
from costing.inputs.saved_analyses import SEPARATOR, references_in
from costing.inputs.settings import PARSERS, SETTINGS
from costing.inputs.workbooks import copy_name, own_tables, setting_texts
from costing.models import Study, StudyRun
from costing.runs.pages import TablesField
from costing.studies.analysis_input import AnalysisFinder
from costing.studies.mortality_input import release_choices

MAX_RUNS_OFFERED = 200
MAIN_SETTINGS = ("name", "year", "mortality_source", "mortality_release", "relative_risks")
TEXT_SETTINGS = {each.name: each.help for each in SETTINGS if each.help and each.name != "analyses"}
AS_IN_FILES = ("", "As the files say")


class AnalysesField(forms.MultipleChoiceField):
    def __init__(self) -> None:
        super().__init__(
            label="Analyses to include",
            help_text="Each is shown in the report, and gives the study any risks or fractions.",
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )


class Checkbox(forms.CheckboxInput):
    """A browser sends nothing for a clear box, so a hidden "false" goes before it."""

    def render(self, name: str, *args: Any, **kwargs: Any) -> SafeString:
        cleared = forms.HiddenInput().render(name, "false")
        return cleared + super().render(name, *args, **kwargs)

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        return name not in data or super().value_from_datadict(data, files, name)


def _ticked(label: str, hint: str = "") -> forms.BooleanField:
    return forms.BooleanField(
        label=label, help_text=hint, required=False, initial=True, widget=Checkbox
    )


class StudyForm(forms.Form):
    study_files = TablesField(
        label="Study files",
        help_text="One workbook, or all of the study's CSV files together.",
    )
    mortality_source = forms.ChoiceField(
        required=False, choices=lambda: [AS_IN_FILES, *((name, name) for name in source_names())]
    )
    mortality_release = forms.CharField(label="Or a release", required=False, widget=forms.Select)
    prorate = _ticked("Share out deaths of unknown age or sex, and those not yet coded")
    redistribute = _ticked(
        "Share out deaths with an ill-defined cause, such as R99",
        "Both are for deaths from a source. A release brings its own corrections, and a "
        "study's own deaths are taken as they are.",
    )
    year = forms.IntegerField(
        required=False,
        min_value=1900,
        max_value=2099,
        widget=forms.NumberInput(attrs={"placeholder": AS_IN_FILES[1]}),
    )
    relative_risks = forms.ChoiceField(required=False)
    analyses = AnalysesField()

    def __init__(self, actor: User, *posted: Any) -> None:
        super().__init__(*posted)
        _offer(self.fields["mortality_release"], [AS_IN_FILES, *release_choices(actor)])
        _offer(self.fields["relative_risks"], [AS_IN_FILES, *AnalysisFinder(actor).risk_choices()])
        _offer(self.fields["analyses"], AnalysisFinder(actor).choices())


class CopyForm(forms.Form):
    """Has a field for every setting, which the study's own reader then checks."""

    study_files = TablesField(
        label="Tables to add or replace",
        help_text="A workbook or CSV files. Each table takes the place of the one of its name.",
        required=False,
    )
    remove = forms.MultipleChoiceField(
        label="Tables to leave out", required=False, widget=forms.CheckboxSelectMultiple
    )
    analyses = AnalysesField()
    # The page shows completeness as a share, but a script may still post it as a factor.
    completeness_factor = forms.CharField(required=False)

    def __init__(self, actor: User, study: Study, *posted: Any) -> None:
        inputs = StudyInputs.from_json(study.inputs)
        initial = setting_texts(inputs.settings) | {"name": copy_name(study.name)}
        attached, finder = (
            references_in(inputs.settings.analyses),
            AnalysisFinder(actor, study.limits),
        )
        super().__init__(*posted, initial=initial | {"analyses": attached})  # type: ignore[misc]
        _offer(self.fields["remove"], [(name, name) for name in own_tables(inputs)])
        offered = {name: name for name in attached} | dict(finder.choices())
        _offer(self.fields["analyses"], list(offered.items()))
        sources = [(name, name) for name in source_names()]
        choices = {
            "mortality_source": sources,
            "life_expectancy_source": sources,
            "mortality_release": release_choices(actor),
            "relative_risks": finder.risk_choices(),
        }
        for name, help_text in TEXT_SETTINGS.items():
            field = self.fields[name] = forms.CharField(required=False, help_text=help_text)
            if name in choices:
                current = initial.get(name, "")
                offered = {current: current, "": "None"} | dict(choices[name])
                field.widget = forms.Select(choices=list(offered.items()))

    def main_settings(self) -> list[forms.BoundField]:
        return [self[name] for name in MAIN_SETTINGS]

    def other_settings(self) -> list[forms.BoundField]:
        return [self[name] for name in TEXT_SETTINGS if name not in MAIN_SETTINGS]

    def changed_settings(self) -> dict[str, str]:
        changed = self.changed_data
        texts = (
            name for name in changed if name != "analyses" and name in PARSERS and name in self.data
        )
        settings = {name: self.cleaned_data[name] for name in texts}
        if "analyses" in changed:
            settings["analyses"] = SEPARATOR.join(self.cleaned_data["analyses"])
        return settings


class CompareForm(forms.Form):
    first = forms.ModelChoiceField(StudyRun.objects.none(), required=False)
    second = forms.ModelChoiceField(StudyRun.objects.none(), required=False)

    def __init__(self, actor: User, query: Any) -> None:
        super().__init__(query)
        runs = StudyRun.objects.visible_to(actor).filter(totals__isnull=False)
        # Older runs are reached from their own pages.
        chosen = [pk for pk in query.values() if re.fullmatch("[0-9]{1,9}", pk)]
        names = runs.values_list("pk", "study__name")
        offered = dict([*names[:MAX_RUNS_OFFERED], *names.filter(pk__in=chosen)])
        labels = [(pk, f"{name} (run {pk})") for pk, name in offered.items()]
        for field in self.fields.values():
            cast(Any, field).queryset = runs
            _offer(field, [("", "Choose a run"), *labels])


def _offer(field: Any, choices: list[Any]) -> None:
    field.widget.choices = field.choices = choices
