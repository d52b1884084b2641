"""The WHO verbal autopsy instruments of 2016 and 2022, as their exports hold them."""

from va_field.intake.who_facts import WhoFacts, derive
from va_field.intake.who_records import flatten, is_who, number

__all__ = ["WhoFacts", "derive", "flatten", "is_who", "number"]
