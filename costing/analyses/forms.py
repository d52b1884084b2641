"""What each method takes: as plain data for its page, the API and the command, and as a form."""

from typing import Any

from django import forms

from costing.analyses.own_deaths import can_supply
from costing.engine.rows import Record
from costing.inputs.columns import MAX_TEXT_LENGTH
from costing.inputs.writer import as_typed
from costing.methods import MODULES, find_method
from costing.methods.method import Method
from costing.runs.pages import TablesField

MAX_SETTING_LENGTH = 2000


def all_described() -> list[Record]:
    return [described(find_method(name)) for name in MODULES]


def described(method: Method) -> Record:
    return {
        "name": method.name,
        "title": method.title,
        "summary": method.summary,
        "citation": method.citation,
        "settings": [
            {"name": s.name, "help": s.help, "required": s.required, "default": as_typed(s.default)}
            for s in method.settings
        ],
        "tables": [
            {
                "name": table.name,
                "help": table.help,
                "required": table.required,
                "supplied": can_supply(method.name, table.name),
                "columns": [column.name for column in table.columns if column.required],
                "optional_columns": [
                    column.name for column in table.columns if not column.required
                ],
            }
            for table in method.inputs
        ],
    }


class AnalysisForm(forms.Form):
    """Has a field for every setting, which the method's own parser then checks."""

    name = forms.CharField(max_length=MAX_TEXT_LENGTH, required=False)
    tables = TablesField(
        help_text="One workbook, or all the CSV files together.",
        required=False,
    )

    def __init__(self, method: Method, *posted: Any) -> None:
        super().__init__(*posted)
        self.fields["name"].widget.attrs["placeholder"] = method.title
        self._fields_of = {setting.name: f"setting_{setting.name}" for setting in method.settings}
        for setting in method.settings:
            default = "Required" if setting.required else as_typed(setting.default)
            self.fields[self._fields_of[setting.name]] = forms.CharField(
                label=setting.name,
                help_text=setting.help,
                required=False,
                max_length=MAX_SETTING_LENGTH,
                widget=forms.TextInput(attrs={"placeholder": default}),
            )

    def setting_fields(self) -> list[forms.BoundField]:
        return [self[field] for field in self._fields_of.values()]

    def typed_settings(self) -> dict[str, str]:
        return {name: self.cleaned_data[field] for name, field in self._fields_of.items()}
