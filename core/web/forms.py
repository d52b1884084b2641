from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.forms import BaseForm, Select
from django.forms.renderers import TemplatesSetting

from core.errors import Refusal


class FormRenderer(TemplatesSetting):
    """`{{ form }}` and `{{ form.name.as_field_group }}` in the house style."""

    form_template_name = "core/web/form.html"
    field_template_name = "core/web/field.html"

    def get_template(self, template_name: str) -> Any:
        is_select = template_name == Select.template_name
        return super().get_template("core/web/select.html" if is_select else template_name)


@contextmanager
def refusals_shown_on(form: BaseForm) -> Iterator[None]:
    """Turn a refusal into an error on the form, so that what was typed is shown again."""
    try:
        yield
    except Refusal as refusal:
        form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
