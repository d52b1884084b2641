"""What the form on which a WHO interview was made says of it: its edition and its language."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.db.models.fields.json import KT

from core.audit import audit
from core.models import User
from va_field.intake.who_editions import EDITIONS, edition_of_answers
from va_field.intake.who_languages import (
    AS_PUBLISHED,
    FIELD,
    Labels,
    is_placeholder,
    labels_in,
    language_of,
    names_for,
)
from va_field.intake.who_records import Answers
from va_field.models import Form, PulledSubmission, Report
from va_field.signals import languages_named

BATCH = 500


@dataclass(frozen=True)
class Uploaded:
    form_id: str
    version: str
    edition: str
    languages: Labels


@dataclass(frozen=True)
class Origin:
    """What a file, a server or a device shows of the form. Uploaded forms supply the rest."""

    edition: str = ""
    languages: Labels | None = None
    form_id: str = ""
    version: str = ""
    # The answers are the XML itself, which never changes under one instanceID.
    as_sent: bool = False

    def edition_of(self, answers: Answers) -> str:
        """Empty if nothing tells."""
        known = [form.edition for form in self._exact]
        return next(iter(known), self.edition) or edition_of_answers(answers)

    def language_of(self, answers: Answers, edition: str) -> str:
        if FIELD not in answers:
            return ""
        if self.languages:
            return language_of(answers[FIELD], [self.languages])
        forms = self._exact or [form for form in self._uploaded if edition in ("", form.edition)]
        version = answers.get("FormVersion", self.version).removesuffix(".0")
        forms = [form for form in forms if version and form.version == version] or forms
        return language_of(answers[FIELD], [form.languages for form in forms])

    @cached_property
    def _uploaded(self) -> list[Uploaded]:
        return uploaded_forms()

    @cached_property
    def _exact(self) -> list[Uploaded]:
        forms = self._uploaded if self.form_id else []
        return [f for f in forms if (f.form_id, f.version) == (self.form_id, self.version)]


def uploaded_forms() -> list[Uploaded]:
    forms = Form.objects.filter(questionnaire__in=EDITIONS)
    return [
        Uploaded(form_id, version, edition, _languages(pk, uploaded_at))
        for form_id, version, edition, pk, uploaded_at in forms.values_list(
            "form_id", "version", "questionnaire", "pk", "uploaded_at"
        )
    ]


@lru_cache(maxsize=256)
def _languages(pk: int, uploaded_at: datetime) -> Labels:
    """No form is edited, and its questions are slow to read."""
    return labels_in(Form.objects.filter(pk=pk).values_list("questions", flat=True).first() or [])


@transaction.atomic
def name_languages(*, actor: User | None, edition: str) -> int:
    """Label reports that came before their form did. The caller has checked the actor.

    A report keeps a language that an uploaded form, or the form on its server, gives it.
    """
    forms = [form.languages for form in uploaded_forms() if form.edition == edition]
    if all(labels in ({}, AS_PUBLISHED) for labels in forms):
        return 0
    reports = Report.objects.filter(Q(questionnaire=edition) | Q(edition_guessed=True))
    pulled = Exists(PulledSubmission.objects.filter(interview=OuterRef("interview")))
    found = reports.filter(~Q(language=""), answers__has_key=FIELD).values_list(
        "pk", KT(f"answers__{FIELD}"), "language", pulled
    )
    alike = defaultdict(list)
    for pk, answer, language, from_server in found.iterator():
        if is_placeholder(language) or not from_server:
            alike[str(answer), language].append(pk)
    changed = 0
    for (answer, language), pks in alike.items():
        named = names_for(answer, forms)
        if len(named) == 1 and language not in named:
            set_language(pks, was=language, now=named.pop())
            changed += len(pks)
    if changed:
        audit(actor, "reports.languages_named", questionnaire=edition, reports=changed)
    return changed


def set_language(reports: Sequence[int], *, was: str, now: str) -> None:
    """What was said has not changed, so this makes no new version."""
    for start in range(0, len(reports), BATCH):
        batch = reports[start : start + BATCH]
        Report.objects.filter(pk__in=batch).update(language=now)
        languages_named.send(Report, reports=batch, was=was, now=now)
