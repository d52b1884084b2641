from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.urls import reverse

from core.access import in_scope
from core.accounts.people import MANAGE
from core.areas.tree import with_code
from core.errors import quoted
from core.models import Area, Programme, RoleGrant, User

LANGUAGES_HINT = "Codes or names, with commas: en, Hindi, Krio."


class FirstAdministratorForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=200)
    username = forms.CharField(max_length=150)
    password = forms.CharField(
        strip=False,
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="At least 10 characters, and not a common password.",
    )
    again = forms.CharField(label="Password again", strip=False, widget=password.widget)

    def clean_again(self) -> str:
        again: str = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError("The two passwords differ. Type them again.")
        return again


class AreaField(forms.CharField):
    """A typed code with suggestions, since a country's villages do not fit in a menu.

    Its page includes `area_suggestions.html`.
    """

    def __init__(self, actor: User, label: str, if_empty: str) -> None:
        whole = actor.can_in(MANAGE, None)
        super().__init__(
            label=label,
            required=not whole,
            help_text=f"Type part of a name and pick its code. {if_empty if whole else ''}",
        )
        self.scope = in_scope(actor, MANAGE, "")
        self.widget.attrs |= {
            "list": "area-suggestions",
            "autocomplete": "off",
            "hx-get": reverse("administration:area_suggestions"),
            "hx-trigger": "input changed delay:200ms",
            "hx-target": "#area-suggestions",
        }

    def clean(self, value: Any) -> Area | None:
        if not (text := super().clean(value)):
            return None
        named = Area.objects.filter(self.scope, name__iexact=text)
        found = list(with_code(text).filter(self.scope)) or list(named[:2])
        if not found:
            raise forms.ValidationError(f"You have no area {quoted(text)}. Pick one's code.")
        if len(found) > 1:
            raise forms.ValidationError(f"Several areas are named {quoted(text)}. Give the code.")
        return found[0]


class AreaForm(forms.Form):
    code = forms.CharField(max_length=100, help_text="As your files write it. It cannot change.")
    name = forms.CharField(max_length=200)
    area_type = forms.ChoiceField(
        label="Type", required=False, choices=[("", "As its parent"), *Area.Type.choices]
    )

    def __init__(self, actor: User, *args: Any, area: Area | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["parent"] = AreaField(actor, "Lies in", "Empty means the top level.")
        if area:
            del self.fields["code"]
            parent = area.parent.code if area.parent else ""
            self.initial = {"name": area.name, "area_type": area.area_type, "parent": parent}
            if area.area_type:
                self.fields["area_type"] = forms.ChoiceField(label="Type", choices=Area.Type)


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=RoleGrant._meta.get_field("role").get_choices())

    def __init__(self, actor: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["area"] = AreaField(actor, "Area", "Empty means the whole programme.")


class DetailsForm(forms.Form):
    name = forms.CharField(max_length=200, required=False)
    email = forms.EmailField(required=False)
    languages = forms.CharField(
        label="Languages, for a physician",
        max_length=1000,
        required=False,
        help_text=f"{LANGUAGES_HINT} Empty means the programme's.",
    )


class NewPersonForm(RoleForm, DetailsForm):
    username = forms.CharField(max_length=150)
    field_order = ["username", "name", "email", "role", "area", "languages"]

    def __init__(self, actor: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(actor, *args, **kwargs)
        self.order_fields(self.field_order)


class SettingsForm(forms.ModelForm):
    class Meta:
        model = Programme
        fields = [field.name for field in Programme._meta.fields if not field.primary_key]
        labels = {"name": "Name of the programme", "reinterview_percent": "Re-interviews (%)"}
        help_texts = {"agreement_rule": "When two physicians' codes count as the same."}


class LanguagesForm(forms.Form):
    languages = forms.CharField(
        label="The programme's languages",
        max_length=200,
        help_text=f"Each physician reads these, unless given their own. {LANGUAGES_HINT}",
    )
