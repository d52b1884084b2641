"""A supervisor's view of which fields physicians read, and changes to it."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import TextChoices
from django.http import Http404
from django.utils.text import Truncator

from core.audit import audit
from core.errors import Refusal, quoted
from core.models import User
from va_field.models import FieldClass, Form, Report
from va_field.odk.xlsforms.library import QUESTIONNAIRES
from va_field.reports.readable_fields import is_identifier, shown_by_default
from va_field.reports.scope import require_whole_programme
from va_field.reports.transcripts import transcribe

SAMPLED_REPORTS = 200
EXAMPLES = 3


class Standing(TextChoices):
    UNCLASSED = "unclassed", "Withheld until classed"
    WITHHELD = "withheld", "Classed as withheld"
    SAFE = "safe", "Classed as safe"
    SHOWN = "shown", "Shown by default"
    CLOSED = "closed", "Shown unless free text"
    IDENTIFIER = "identifier", "Identifier"


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    # Empty for a field that is in no form.
    type: str
    standing: Standing
    examples: list[str]

    @property
    def shown(self) -> bool:
        return self.standing in (Standing.SAFE, Standing.SHOWN)


def fields_of(actor: User | None, questionnaire: str) -> list[Field]:
    """Those of every form, then those seen only in recent reports or in an earlier decision."""
    _require_known(actor, questionnaire)
    questions: dict[str, dict[str, Any]] = {}
    forms = Form.objects.filter(questionnaire=questionnaire).order_by("-pk")
    for asked in forms.values_list("questions", flat=True):
        for question in asked:
            questions.setdefault(question["name"], question)
    seen = _recent_answers(questionnaire)
    if seen:
        audit(actor, "fields.sampled", questionnaire=questionnaire)
    classed = dict(
        FieldClass.objects.filter(questionnaire=questionnaire).values_list("name", "safe")
    )
    names = [*questions, *sorted((seen.keys() | classed.keys()) - questions.keys())]
    return [_field(n, questions, classed.get(n), seen.get(n, [])) for n in names]


@transaction.atomic
def class_field(*, actor: User | None, questionnaire: str, name: str, safe: bool | None) -> None:
    """`safe=None` returns the field to its default."""
    _require_known(actor, questionnaire)
    name = name.lower()
    if not 0 < len(name) <= 200 or "\0" in name:
        raise Refusal(
            "Give the field's name, of up to 200 characters.", code="bad_field_name", field="name"
        )
    if safe and is_identifier(name):
        raise Refusal(
            "{name} identifies a person or place, so it is always withheld.",
            code="field_always_withheld",
            name=quoted(name),
        )
    key: dict[str, Any] = {"questionnaire": questionnaire, "name": name}
    if safe is None:
        FieldClass.objects.filter(**key).delete()
    else:
        FieldClass.objects.update_or_create(defaults={"safe": safe}, **key)
    audit(actor, "field.classed", questionnaire=questionnaire, name=name, safe=safe)


def _require_known(actor: User | None, questionnaire: str) -> None:
    require_whole_programme(actor)
    if questionnaire not in QUESTIONNAIRES:
        raise Http404


def _recent_answers(questionnaire: str) -> dict[str, list[str]]:
    seen: dict[str, list[str]] = {}
    reports = Report.objects.filter(questionnaire=questionnaire, is_current=True).order_by("-pk")
    for answers in reports.values_list("answers", flat=True)[:SAMPLED_REPORTS]:
        for name, value in answers.items():
            values = seen.setdefault(name.lower(), [])
            if len(values) < EXAMPLES and value not in values:
                values.append(value)
    return seen


def _field(
    name: str, questions: dict[str, dict[str, Any]], safe: bool | None, values: list[str]
) -> Field:
    question = questions.get(name)
    if is_identifier(name):
        standing, values = Standing.IDENTIFIER, []
    elif safe is not None:
        standing = Standing.SAFE if safe else Standing.WITHHELD
    elif shown_by_default(name, question):
        standing = Standing.SHOWN
    elif not question and any(x.shown for x in transcribe({name: "yes"}, questions, {}).lines):
        # With no question to go by, each answer is judged as it is read.
        standing = Standing.CLOSED
    else:
        standing = Standing.UNCLASSED
    labels = question["label"] if question else {}
    return Field(
        name=name,
        label=labels.get("en") or next(iter(labels.values()), ""),
        type=question["type"] if question else "",
        standing=standing,
        examples=[Truncator(str(value)).chars(60) for value in values],
    )
