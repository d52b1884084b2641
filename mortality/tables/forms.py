from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import Exists, OuterRef
from django.http import QueryDict

from core.access import in_scope
from core.models import DEFAULT_SOURCE, Source, User
from core.roles import Permission
from core.sources import source_names
from mortality.cause_lists.registry import cause_list_choices
from mortality.models import DeathCount
from mortality.statistics.standards import STANDARDS
from mortality.tables.inputs import visible_areas
from mortality.tables.selection import OFF, SWITCHES, PortalQuery, switch
from mortality.tabulation.banding import FIT, STANDARD
from mortality.tabulation.settings import (
    DEFAULT_BY,
    DIMENSIONS,
    PRORATABLE,
    TableSettings,
    parse_dimensions,
)
from va_field.models import Death

AGE_CHOICES = {
    FIT: "Fitted to the data",
    STANDARD: "Five-year",
    "0,1,15,30,50,70": "0, 1-14, 15-29, 30-49, 50-69, 70+",
    "0,5,15,50,65": "0-4, 5-14, 15-49, 50-64, 65+",
}
NATIONAL_CHOICES = {
    "": "None",
    "rates": "Rates × census population",
    "fractions": "Fractions × all-cause totals",
}
DIMENSION_LABELS = {"area_type": "Urban or rural"}
COMMON = ("source", "year", "area", "area_type", "sex", "causes", "cause")
LAYOUT = ("ages", "level", "standard", "by")


def _select(label: str) -> forms.CharField:
    return forms.CharField(label=label, required=False, widget=forms.Select)


def _boxes(label: str, names: tuple[str, ...]) -> forms.MultipleChoiceField:
    choices = [(name, DIMENSION_LABELS.get(name, name.capitalize())) for name in names]
    return forms.MultipleChoiceField(
        label=label, required=False, choices=choices, widget=forms.CheckboxSelectMultiple
    )


def _number(label: str, hint: str) -> forms.CharField:
    widget = forms.TextInput({"inputmode": "decimal", "placeholder": hint})
    return forms.CharField(label=label, required=False, widget=widget)


class TableForm(forms.Form):
    """The explorer's controls. `TableSettings` judges their values, as it does for the API."""

    source = _select("Source")
    year = _select("Year")
    area = _select("Area")
    area_type = _select("Urban or rural")
    sex = _select("Sex")
    causes = _select("Cause list")
    cause = _select("Cause")
    ages = _select("Age bands")
    level = _select("Area level")
    standard = _select("Standard population")
    by = _boxes("Split the table by", DIMENSIONS)
    national = _select("National estimates")
    national_source = _select("National figures from")
    completeness = _number("Completeness", "Such as 0.85")
    reference_death_rate = _number("Or a reference death rate", "Per 1,000")
    prorate = _boxes("Prorate deaths of unknown", PRORATABLE)
    weighted = switch(SWITCHES["weighted"])
    count_refused = switch(SWITCHES["count_refused"])
    redistribute = switch("Redistribute ill-defined causes")

    def __init__(self, query: QueryDict, *, actor: User) -> None:
        source = query.get("source") or _source_with_deaths(actor)
        self.portal = PortalQuery(query, actor=actor, source=source)
        data: dict[str, Any] = {"source": source, "ages": FIT, "causes": TableSettings.causes}
        data |= {name: value for name, value in self.portal.query.items() if value}
        for name, default in (("by", list(DEFAULT_BY)), ("prorate", [])):
            data[name] = parse_dimensions(",".join(query.getlist(name, default)))
        # Django would tick a box for any word but "false".
        if data.get("redistribute", "").lower() in OFF:
            del data["redistribute"]
        super().__init__(data, label_suffix="")
        if not self.portal.can_weight and not self["weighted"].value():
            self.fields["weighted"].widget.attrs["disabled"] = True
            self.fields["weighted"].label = "Apply sampling weights (no design)"
        sources = {name: name for name in source_names()}
        areas = list(visible_areas(actor).values_list("code", "name", "path"))
        depth = max((path.count("/") - 1 for *_, path in areas), default=0)
        offers = {
            "source": sources,
            "year": {"": "All years"},
            "area": {"": "All areas", **{code: name for code, name, _ in areas}},
            "area_type": {"": "Both", "urban": "Urban", "rural": "Rural"},
            "sex": {"": "Both", "male": "Male", "female": "Female"},
            "causes": dict(cause_list_choices()),
            "cause": {"": "All causes"},
            "ages": AGE_CHOICES,
            "level": {"": "As recorded", **{str(n): f"Level {n}" for n in range(1, depth + 1)}},
            "standard": {"": "None", **{name: each.title for name, each in STANDARDS.items()}},
            "national": NATIONAL_CHOICES,
            "national_source": {"": "None", **sources},
        }
        for name, choices in offers.items():
            self._offer(name, choices)

    def offer_years(self, years: list[int]) -> None:
        self._offer("year", {"": "All years", **{str(year): str(year) for year in years}})

    def common(self) -> Iterator[forms.BoundField]:
        return (self[name] for name in COMMON)

    def layout(self) -> Iterator[forms.BoundField]:
        return (self[name] for name in LAYOUT)

    def methods(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in COMMON + LAYOUT]

    def methods_in_use(self) -> int:
        """Refusals are counted unless the reader says not, so that is the choice to point out."""
        return sum(
            bool(field.value()) != (field.name == "count_refused") for field in self.methods()
        )

    def query(self) -> QueryDict:
        """Every choice, with the page's defaults spelt out so that other pages agree with it."""
        query = QueryDict(mutable=True)
        for name in self.fields:
            value = self.data.get(name, "")
            if value or name == "by":
                query[name] = value if isinstance(value, str) else ",".join(value)
        return query

    def table_settings(self) -> TableSettings:
        return TableSettings.from_query(self.query())

    def _offer(self, name: str, choices: dict[str, str]) -> None:
        """An address may hold a value that the list does not, such as bands of one's own."""
        asked = self.data.get(name)
        extra = [(asked, asked)] if asked and asked not in choices else []
        self.fields[name].widget.choices = [*choices.items(), *extra]


def _source_with_deaths(actor: User) -> str:
    """The default source, unless the actor would find it empty and another one not."""
    visible = in_scope(actor, Permission.VIEW_TABLES)
    reported, imported = (
        Exists(records.filter(visible, source=OuterRef("pk")))
        for records in (Death.objects.all(), DeathCount.objects.all())
    )
    names = list(Source.objects.filter(reported | imported).values_list("name", flat=True))
    return names[0] if names and DEFAULT_SOURCE not in names else DEFAULT_SOURCE
