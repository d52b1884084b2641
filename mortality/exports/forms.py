from typing import Any

from django import forms

from core.models import User
from core.roles import Permission
from core.sources import source_names
from core.tables import NamedBytes
from mortality.cause_lists.registry import cause_list_choices
from mortality.exports.dhis2 import read_mapping
from mortality.exports.orders import ANACOD, DHIS2, RECORDS, TABLE, Order
from mortality.tables.inputs import has_usable_design
from mortality.tables.selection import SWITCHES
from mortality.tabulation.settings import TableSettings

MAX_MAPPING_BYTES = 2_000_000
_OWN_FIELDS = {
    TABLE: ("by", "level", "ages", "causes", "weighted", "count_refused", "format"),
    ANACOD: ("country", "iso3"),
    DHIS2: ("by", "level", "ages", "causes", "mapping", "push"),
    RECORDS: ("level",),
}


class ExportForm(forms.Form):
    source = forms.ChoiceField(choices=lambda: [(name, name) for name in source_names()])
    year = forms.IntegerField(required=False, help_text="Every year, if empty.")
    area = forms.CharField(label="Area code", required=False, help_text="All of yours, if empty.")
    by = forms.CharField(
        label="Split by",
        required=False,
        initial="sex,age,cause",
        help_text="Any of year, area, area_type, sex, age and cause.",
    )
    level = forms.IntegerField(
        label="Level of areas", required=False, min_value=1, help_text="1 is the top."
    )
    ages = forms.CharField(
        label="Age bands", initial="standard", help_text="standard, fit, or starts like 0,1,15,50."
    )
    causes = forms.ChoiceField(label="Cause list", choices=cause_list_choices)
    weighted = forms.BooleanField(
        label="Apply sampling weights, if the source has them", required=False, initial=True
    )
    count_refused = forms.BooleanField(
        label=SWITCHES["count_refused"], required=False, initial=True
    )
    format = forms.ChoiceField(
        choices=[("xlsx", "Workbook with methods"), ("csv", "CSV"), ("json", "JSON")]
    )
    country = forms.CharField(max_length=100)
    iso3 = forms.CharField(label="ISO code", max_length=3, help_text="Three letters, such as SLE.")
    mapping = forms.FileField(
        label="Mapping table",
        help_text="Columns: kind (data_element, org_unit, category_combo, data_set), value, uid.",
    )
    push = forms.BooleanField(label="Also send the values to DHIS2", required=False)

    def __init__(self, *args: Any, kind: str, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind, self.actor = kind, actor
        names = ("source", "year", "area", *_OWN_FIELDS[kind])
        self.fields = {name: self.fields[name] for name in names}
        if not actor.can_in(Permission.SEND_TO_DHIS2, None):
            self.fields.pop("push", None)

    def clean_mapping(self) -> NamedBytes:
        upload = self.cleaned_data["mapping"]
        if upload.size > MAX_MAPPING_BYTES:
            raise forms.ValidationError("A mapping may take 2 MB. Remove the rows not in use.")
        return NamedBytes(upload.name, upload.read())

    def order(self) -> Order:
        given = dict(self.cleaned_data)
        extras = ("format", "country", "iso3", "push")
        own: dict[str, Any] = {name: given.pop(name) for name in extras if name in given}
        if "mapping" in given:
            own["mapping"] = read_mapping(given.pop("mapping"))
        if given.get("weighted"):
            given["weighted"] = has_usable_design(
                actor=self.actor, source_name=given["source"], area_code=given["area"]
            )
        query = {name: str(value) for name, value in given.items() if value is not None}
        return Order(kind=self.kind, settings=TableSettings.from_query(query), **own)
