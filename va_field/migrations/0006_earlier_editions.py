"""WHO reports whose edition was guessed from a few answers, and whose language was not read.

They are corrected in place, since nothing that was said changes. No other fact depends on the
edition: Id10414 is read by its value, and both editions hold names in the same fields.
"""

from collections import defaultdict

from django.db import migrations
from django.db.migrations.state import StateApps
from django.db.models import Exists, OuterRef, Q

from va_field.intake.who_editions import EDITIONS, edition_of, edition_of_answers
from va_field.intake.who_languages import labels_in, language_of
from va_field.intake.who_records import short_name

BATCH = 500


def correct_reports(apps: StateApps, schema_editor: object) -> None:
    forms = _corrected_forms(apps)
    reports = apps.get_model("va_field", "Report").objects
    who = reports.filter(questionnaire__in=EDITIONS, erased=False).order_by("pk")
    rows = who.values_list("pk", "questionnaire", "language", "answers")
    last, moves = 0, set()
    while batch := list(rows.filter(pk__gt=last)[:BATCH]):
        last, alike = batch[-1][0], defaultdict(list)
        for pk, was, language, answers in batch:
            edition = edition_of_answers(answers)
            labels = [labels for of, labels in forms if edition in ("", of)]
            now = (
                edition or was,
                not edition,
                language or language_of(answers.get("language", ""), labels),
            )
            if now != (was, False, language):
                alike[now].append(pk)
                moves.add((was, now[0]))
        for (edition, guessed, language), pks in alike.items():
            reports.filter(pk__in=pks).update(
                questionnaire=edition, edition_guessed=guessed, language=language
            )
    for was, edition in moves:
        if not who.filter(questionnaire=was).exists():
            _keep_withheld(apps, was, edition)


def _corrected_forms(apps: StateApps) -> list[tuple[str, dict[str, str]]]:
    """One question that a programme had borrowed from 2016 made a form of 2022 count as that."""
    forms = apps.get_model("va_field", "Form").objects.filter(questionnaire__in=EDITIONS)
    found = []
    for pk, was, questions in forms.values_list("pk", "questionnaire", "questions"):
        edition = edition_of(short_name(question["name"]) for question in questions) or was
        forms.filter(pk=pk).update(questionnaire=edition)
        found.append((edition, dict(labels_in(questions))))
    return found


def _keep_withheld(apps: StateApps, was: str, edition: str) -> None:
    """What was withheld under the wrong edition can only have been meant for these reports."""
    classes = apps.get_model("va_field", "FieldClass").objects
    for name in list(classes.filter(questionnaire=was, safe=False).values_list("name", flat=True)):
        classes.get_or_create(questionnaire=edition, name=name, defaults={"safe": False})


def pull_again(apps: StateApps, schema_editor: object) -> None:
    """Central's XML may hold lost answers, and either server's form names the language.

    A pull fetches a submission whose version it does not know. One that is struck out is left,
    since it would be listed as having changed.
    """
    unsure = apps.get_model("va_field", "Report").objects.filter(
        Q(edition_guessed=True) | ~Q(language=""), interview=OuterRef("interview")
    )
    pulled = apps.get_model("va_field", "PulledSubmission").objects.filter(
        Q(connection__kind="central") | Exists(unsure),
        state="stored",
        interview__death__struck_at=None,
        interview__death__erased_at=None,
    )
    connections = apps.get_model("va_field", "Connection").objects
    connections.filter(pk__in=pulled.values("connection")).update(compared_at=None)
    pulled.update(version="")


class Migration(migrations.Migration):
    dependencies = [("va_field", "0005_guessed_editions")]

    operations = [
        migrations.RunPython(correct_reports, migrations.RunPython.noop),
        migrations.RunPython(pull_again, migrations.RunPython.noop),
    ]
