"""Copies of one submission, which differ although nobody edited it.

Servers give every edit a new instanceID. But ODK Central's tables and OData rewrite numbers, and
leave out each answer whose question the form's current version has moved or dropped.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from core.models import Source
from va_field.intake.arrivals import Arrival, Intake, digest_of
from va_field.intake.who_forms import Origin, set_language
from va_field.intake.who_languages import is_placeholder
from va_field.intake.who_records import Answers
from va_field.models import Report

_NUMBER = r"-?\d{1,20}(\.\d+([eE]-?\d+)?)?"
_NUMBERS = re.compile(rf"{_NUMBER}( {_NUMBER})*")
# OData gives these in place of a line or a shape, and adds an id to each repeat.
_SHAPE = re.compile(rf"LineString|Polygon|({_NUMBER}( {_NUMBER}){{3}}(; ?|$)){{2,}}")
_ADDED = re.compile(r"(.*/)?(__id|accuracies)")


def meet_stored_copies(source: Source, batch: Sequence[Arrival], intake: Intake) -> None:
    """A copy that says no more than the stored one is a repeat. A fuller one replaces it."""
    sent = [each for each in batch if "instanceID" in each.fields.get("answers", ())]
    current = Report.objects.filter(
        is_current=True,
        erased=False,
        # A correction on the tablet of release 0.1.0 is on another questionnaire, and is no copy.
        questionnaire__startswith="who-",
        interview__is_reinterview=False,
        interview__death__source=source,
        interview__death__external_id__in=[each.result.id for each in sent],
    )
    rows = current.values_list("interview__death__external_id", "pk", "digest")
    stored = {key: (pk, digest) for key, pk, digest in rows}
    differing = [
        (each, stored[each.result.id][0])
        for each in sent
        if each.fields["questionnaire"].startswith("who-")
        and each.result.id in stored
        and stored[each.result.id][1] != digest_of([each.fields["answers"]])
    ]
    reports = Report.objects.only("answers", "version").in_bulk([pk for _, pk in differing])
    for arrival, pk in differing:
        _meet(arrival, reports[pk], intake)


def _meet(arrival: Arrival, stored: Report, intake: Intake) -> None:
    was, now = _said(stored.answers), _said(arrival.fields["answers"])
    if was.get("instanceID") != now.get("instanceID"):
        return
    agree = all(was[name] == now[name] for name in was.keys() & now.keys())
    if now.keys() - was.keys():
        if agree:
            # Even if an earlier version is just the same: the present one has lost answers.
            arrival.fields["replaces"] = stored.version
    # A row that disagrees was corrected by hand, which the server's copy must not undo.
    elif agree or (arrival.origin and arrival.origin.as_sent):
        arrival.fields["answers"] = stored.answers
        intake.incomplete += len(now) < len(was)


def _said(answers: Answers) -> dict[str, object]:
    return {
        name: _value(text)
        for name, text in answers.items()
        if not _ADDED.fullmatch(name) and not _SHAPE.fullmatch(text)
    }


def _value(text: str) -> object:
    if _NUMBERS.fullmatch(text):
        numbers = [float(number) if "." in number else int(number) for number in text.split()]
        # OData drops the fourth number of a position, which is its accuracy.
        return numbers[:3] if len(numbers) == 4 and "." in text else numbers
    return text.replace("\r", "")


def learn_from_repeats(batch: Sequence[Arrival]) -> None:
    """A repeat may come with its form or its headings, which the stored copy came without."""
    editions, languages = defaultdict(list), defaultdict(list)
    for arrival in batch:
        report = arrival.result.report
        if arrival.result.outcome != "unchanged" or not report or not arrival.origin:
            continue
        edition = _better_edition(report, arrival.fields, arrival.origin)
        language = _better_language(report, arrival.fields, arrival.origin)
        if (edition or language) and report.digest == digest_of([arrival.fields["answers"]]):
            if edition:
                editions[edition].append(report.pk)
            if language:
                languages[report.language, language].append(report.pk)
    for edition, pks in editions.items():
        Report.objects.filter(pk__in=pks).update(questionnaire=edition, edition_guessed=False)
    for (was, now), pks in languages.items():
        set_language(pks, was=was, now=now)


def _better_edition(stored: Report, fields: dict[str, Any], origin: Origin) -> str:
    edition = "" if fields["edition_guessed"] else fields["questionnaire"]
    outranks = origin.edition and edition != stored.questionnaire
    return edition if stored.edition_guessed or outranks else ""


def _better_language(stored: Report, fields: dict[str, Any], origin: Origin) -> str:
    language = "" if is_placeholder(fields["language"]) else fields["language"]
    outranks = origin.languages and language != stored.language
    return language if is_placeholder(stored.language) or outranks else ""
