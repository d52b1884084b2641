"""WHO answers as openVA and SmartVA-Analyze read them. See docs/reference/algorithms.md."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

from django.db.models import QuerySet

from core.access import in_scope, require
from core.audit import audit
from core.errors import Refusal
from core.models import Source, User
from core.roles import Permission
from va_field.models import Report, is_counted
from va_field.reports.scope import to_repeat

OPENVA, SMARTVA = "openva", "smartva"
LAYOUTS = {OPENVA: "openVA (pycrossva, CrossVA)", SMARTVA: "SmartVA-Analyze"}
QUESTIONNAIRES = {"who-2016": "WHO 2016", "who-2022": "WHO 2022"}
BATCH = 500
_ID_COLUMNS = {OPENVA: ["meta-instanceID"], SMARTVA: ["sid", "instanceID"]}
# One such cell would make a reader take a whole column of ages for text.
_FAILED_CALCULATIONS = ("nan", "invalid date")
_WHOLE_NUMBER = re.compile(r"(\d+)\.0+")


class AnswerFile(NamedTuple):
    name: str
    deaths: int
    lines: Iterator[str]


def export_answers(
    *, actor: User | None, source: Source, questionnaire: str, layout: str
) -> AnswerFile:
    """The current report of each counted death's first interview, read as it is sent.

    Those that are erased, or whose family has withdrawn consent, are left out.
    """
    require(actor, Permission.EXPORT_RECORDS)
    reports = Report.objects.filter(
        is_counted("interview__death__"),
        in_scope(actor, Permission.EXPORT_RECORDS, "interview__death__area"),
        is_current=True,
        erased=False,
        interview__death__consent_withdrawn_at=None,
        questionnaire=questionnaire,
        interview__is_reinterview=False,
        interview__death__source=source,
    )
    if actor:
        reports = reports.exclude(to_repeat(actor, "interview__death"))
    deaths = reports.count()
    if not deaths:
        raise Refusal(
            "The source {source} has no {questionnaire} reports in your areas. Choose another "
            "source or questionnaire.",
            code="no_who_reports",
            source=source,
            questionnaire=QUESTIONNAIRES[questionnaire],
        )
    audit(actor, "answers.exported", source, form=questionnaire, layout=layout, deaths=deaths)
    lines = _answer_lines(layout, questionnaire, _answers(reports))
    return AnswerFile(f"{source}-{questionnaire}-{layout}.csv", deaths, lines)


def _answers(reports: QuerySet[Report]) -> Iterator[Any]:
    """Paged by interview, so that a report edited during the download appears once."""
    rows = reports.order_by("interview_id").values_list(
        "interview_id", "interview__death__uuid", "answers"
    )
    last = 0
    while batch := list(rows.filter(interview_id__gt=last)[:BATCH]):
        yield from (row[1:] for row in batch)
        last = batch[-1][0]


@cache
def _fields_of(questionnaire: str) -> dict[str, bool]:
    """The form's fields, and whether each one's answers may leave Causeway."""
    with (Path(__file__).parent / "fields.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if questionnaire in row["forms"].split()]
    return {row["field"]: row["exported"] == "yes" for row in rows}


def _answer_lines(
    layout: str, questionnaire: str, deaths: Iterable[tuple[object, Mapping[str, object]]]
) -> Iterator[str]:
    """CSV for programs. It has no byte-order mark, which they would read into the first name."""
    fields, ids = _fields_of(questionnaire), _ID_COLUMNS[layout]
    prefix = "va-" if layout == OPENVA else ""
    yield _line([*ids, *(prefix + name for name in fields)])
    keys = [name.lower() if exported else None for name, exported in fields.items()]
    for death_id, answers in deaths:
        given = {name.lower(): answer for name, answer in answers.items()}
        values = (_value(given[key]) if key in given else "" for key in keys)
        yield _line([*[death_id] * len(ids), *values])


def _value(answer: object) -> str:
    """No choice, age or duration begins with a sign, so neither a formula nor -3 days is sent."""
    text = "" if answer is None else str(answer).strip()
    if not text[:1].isalnum() or text.lower() in _FAILED_CALCULATIONS:
        return ""
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


def _line(values: Iterable[object]) -> str:
    line = StringIO()
    csv.writer(line).writerow(values)
    return line.getvalue()
