import secrets

from django import forms

from mortality.models.releases import MAX_NAME_LENGTH
from mortality.releases.suppression import DEFAULT_THRESHOLD, MAX_THRESHOLD, MIN_THRESHOLD


class ReleaseForm(forms.Form):
    name = forms.CharField(
        max_length=MAX_NAME_LENGTH,
        help_text="The title in its citation, such as Causes of death in 2024, first edition.",
    )
    # New each time the page is opened, so that only a repeated click sends the same one.
    token = forms.CharField(widget=forms.HiddenInput, required=False, initial=secrets.token_hex)


class PublishForm(forms.Form):
    threshold = forms.IntegerField(
        label="Suppress counts under",
        initial=DEFAULT_THRESHOLD,
        min_value=MIN_THRESHOLD,
        max_value=MAX_THRESHOLD,
    )
