"""Uploaded XLSForms: served to ODK Collect, and used to label the answers of reports."""

from django.db.models import QuerySet

from va_field.models import Form


def served_forms() -> QuerySet[Form]:
    """The forms that ODK Collect is offered: at most one version of each."""
    return Form.objects.filter(served=True).defer("xlsform", "questions").order_by("form_id")
