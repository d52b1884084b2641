"""The versioned questionnaire that drives both the tablet app and the server's validation."""

from va_field.questionnaire.definitions import load, versions
from va_field.questionnaire.facts import Facts
from va_field.questionnaire.form import Questionnaire

__all__ = ["Facts", "Questionnaire", "load", "versions"]
