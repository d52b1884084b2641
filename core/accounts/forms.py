from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password


def password_field(label: str, autocomplete: str = "current-password", **more: Any) -> forms.Field:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, max_length=1000, strip=False, widget=widget, **more)


def code_field(help_text: str) -> forms.Field:
    widget = forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none"})
    return forms.CharField(max_length=40, help_text=help_text, widget=widget)


class SignInForm(forms.Form):
    username = forms.CharField(
        max_length=150,
        widget=forms.TextInput(
            {"autofocus": True, "autocomplete": "username", "autocapitalize": "none"}
        ),
    )
    password = password_field("Password")


class CodeForm(forms.Form):
    code = code_field("The six digits in your authenticator app, or a recovery code.")
    code.widget.attrs["autofocus"] = True


class ForgottenForm(forms.Form):
    who = forms.CharField(label="Username or email address", max_length=254)


class NewPasswordForm(forms.Form):
    new_password1 = password_field(
        "New password",
        "new-password",
        validators=[validate_password],
        help_text="At least 10 characters, and not a common password.",
    )
    new_password2 = password_field("New password again", "new-password")

    def clean_new_password2(self) -> str:
        again = self.cleaned_data["new_password2"]
        if again != self.cleaned_data.get("new_password1", again):
            raise forms.ValidationError("The two passwords differ. Type them again.")
        return again


class ChangePasswordForm(NewPasswordForm):
    old_password = password_field("Present password")
    field_order = ["old_password"]


class EmailForm(forms.Form):
    email = forms.EmailField(required=False, max_length=254, help_text="Leave it empty for none.")
    password = password_field("Your password")


class TurnOnForm(forms.Form):
    code = code_field("The six digits that the app now shows.")
    password = password_field("Your password")


class BothFactorsForm(forms.Form):
    password = password_field("Your password")
    code = code_field("The six digits in your authenticator app, or a recovery code.")


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as Monthly export.")
    days = forms.TypedChoiceField(
        label="Expires after",
        choices=[(7, "7 days"), (30, "30 days"), (90, "90 days"), (365, "A year")],
        coerce=int,
        initial=90,
    )
    password = password_field("Your password")
