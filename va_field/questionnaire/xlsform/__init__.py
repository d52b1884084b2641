"""The questionnaire as an XLSForm for ODK Collect, and Collect's answers read back."""

from va_field.questionnaire.xlsform.answers import answers_from
from va_field.questionnaire.xlsform.workbook import FORM_ID, version_of, xform, xlsform

__all__ = ["FORM_ID", "answers_from", "version_of", "xform", "xlsform"]
