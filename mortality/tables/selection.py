"""What the pages that show a selection of deaths share: their defaults, and a short filter form."""

from collections.abc import Iterator

from django import forms
from django.http import QueryDict

from core.models import DEFAULT_SOURCE, User
from core.sources import source_names
from mortality.tables.inputs import has_usable_design, visible_areas
from mortality.tabulation.settings import TableSettings

# A form sends the source that its boxes were ticked for, since they do not carry over to another.
TICKED_FOR = "ticked_for"
SWITCHES = {"weighted": "Apply sampling weights", "count_refused": "Count refused interviews"}
OFF = ("0", "false", "no", "off")


class PortalQuery:
    """An address with the portal's defaults spelt out: weights if it can, and refusals counted."""

    def __init__(self, query: QueryDict, *, actor: User, source: str = DEFAULT_SOURCE) -> None:
        self.query = query = query.copy()
        self.source = query.get("source") or source
        area = query.get("area", "")
        # The settings refuse a null character, which a database would fail on.
        self.can_weight = "\0" not in self.source + area and has_usable_design(
            actor=actor, source_name=self.source, area_code=area
        )
        ticked_for = query.get(TICKED_FOR)
        query.pop(TICKED_FOR, None)
        for name, usual in {"weighted": self.can_weight, "count_refused": True}.items():
            chosen = query.get(name, "").strip()
            if not chosen or (ticked_for and (ticked_for != self.source or not usual)):
                chosen = "true" if usual else ""
            query.pop(name, None)
            if chosen:
                query[name] = "false" if chosen.lower() in OFF else chosen

    def hidden(self) -> Iterator[tuple[str, str]]:
        """These go before the boxes: a clear box sends nothing, and the last value wins."""
        yield TICKED_FOR, self.source
        yield "count_refused", "false"
        if self.can_weight:
            yield "weighted", "false"


def portal_settings(query: QueryDict, *, actor: User) -> TableSettings:
    return TableSettings.from_query(PortalQuery(query, actor=actor).query)


def switch(label: str) -> forms.BooleanField:
    return forms.BooleanField(
        label=label, required=False, widget=forms.CheckboxInput({"value": "true"})
    )


class SelectionForm(forms.Form):
    """Only draws the filters: `TableSettings.from_query` reads them, as on every other page."""

    source = forms.CharField(widget=forms.Select)
    year = forms.IntegerField(
        required=False, widget=forms.NumberInput({"placeholder": "All years"})
    )
    area = forms.CharField(required=False, widget=forms.Select)
    area_type = forms.ChoiceField(
        label="Urban or rural",
        required=False,
        choices=[("", "Both"), ("urban", "Urban"), ("rural", "Rural")],
    )
    sex = forms.ChoiceField(
        required=False, choices=[("", "All"), ("male", "Male"), ("female", "Female")]
    )

    def __init__(self, query: QueryDict, *, actor: User) -> None:
        super().__init__(initial={"source": DEFAULT_SOURCE, **query.dict()}, label_suffix="")
        self.fields["source"].widget.choices = [(name, name) for name in source_names()]
        areas = visible_areas(actor).values_list("code", "name")
        self.fields["area"].widget.choices = [("", "All areas"), *areas]
        # Options chosen elsewhere stay in the address when a filter changes.
        self.carried = [
            (name, value)
            for name, values in query.lists()
            for value in values
            if name not in self.fields and name != "page"
        ]


class EstimateForm(SelectionForm):
    """For a page whose figures are weighted and count refusals, as `portal_settings` reads it."""

    def __init__(self, query: QueryDict, *, actor: User) -> None:
        portal = PortalQuery(query, actor=actor)
        super().__init__(portal.query, actor=actor)
        self.carried = [each for each in self.carried if each[0] not in SWITCHES]
        self.carried += portal.hidden()
        for name, label in SWITCHES.items():
            if name != "weighted" or portal.can_weight:
                self.fields[name] = switch(label)
                self.initial[name] = portal.query.get(name) != "false"
