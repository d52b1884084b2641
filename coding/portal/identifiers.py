"""What is on record about a death's family, and so is masked in what they said."""

import re
from collections.abc import Iterator, Mapping
from functools import partial

from coding.masking.masks import Mask, Told
from va_field.models import Report
from va_field.reports.readable_fields import is_assigned_cause, is_identifier, leaf, who_number
from va_field.reports.transcripts import is_transcribed, names_in

# How many reports on each side of one, in order of arrival, show what its everyday words are.
NEIGHBOURS = 150
# The WHO form's death certificate and national identity numbers.
_WHO_NUMBERS = ("10070", "10073")
_NUMBER_FIELD = re.compile(r"phone|mobile|contact|passport|aadhaar|ssn|tel\b|id\b|no\b|num")


def mask_of(report: Report) -> Mask:
    """From the register, and every version of every interview of the death."""
    reports = Report.objects.filter(interview__death__interviews=report.interview_id)
    names: set[str] = set()
    numbers: set[str] = set()
    addresses: set[str] = set()
    for registered, name, others, address, questionnaire, answers in reports.values_list(
        "interview__death__registered", "name", "other_names", "address", "questionnaire", "answers"
    ):
        addresses.update(filter(None, [registered.get("address"), address]))
        given = _numbers_in(answers) if is_transcribed(questionnaire) else set()
        numbers |= given
        # The WHO form's numbers are stored among its other names.
        names.update(filter(None, [registered.get("name"), name, *set(map(str, others)) - given]))
        if is_transcribed(questionnaire):
            names |= names_in(answers)
    return Mask(names, numbers, addresses, report.language, partial(_told_around, report))


def _numbers_in(answers: Mapping[str, str]) -> set[str]:
    return {str(text).strip() for field, text in answers.items() if _holds_a_number(field)}


def _holds_a_number(field: str) -> bool:
    if number := who_number(field):
        return number in _WHO_NUMBERS
    named = _NUMBER_FIELD.search(leaf(field).replace("_", " "))
    return bool(named) and is_identifier(field) and not is_assigned_cause(field)


def _told_around(report: Report) -> Iterator[Told]:
    near = Report.objects.filter(
        pk__range=(report.pk - NEIGHBOURS, report.pk + NEIGHBOURS),
        is_current=True,
        language=report.language,
    ).exclude(narrative="")
    for narrative, name, others in near.values_list("narrative", "name", "other_names"):
        yield narrative, [name, *map(str, others)]
