"""Causeway's questionnaire from Collect, which cannot be asked to correct a form and send again."""

from datetime import date, datetime
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

from django.db.models import Q

from core.models import Area
from va_field import questionnaire
from va_field.models import Instance
from va_field.odk.collect.filled_forms import Filled
from va_field.questionnaire.rules import NOT_KNOWN, exact_day
from va_field.questionnaire.xlsform import answers_from, version_of
from va_field.reports.answers import InvalidAnswers, submission_from
from va_field.reports.removed_files import revise_files
from va_field.reports.submissions import MAX_LENGTHS, latest_today
from va_field.reports.visits import CONSENTED, record_visit


def store(instance: Instance, filled: Filled) -> None:
    """Sets the instance's interview, its media, and what was wrong with its answers."""
    version = version_of(filled.version)
    answers, media = answers_from(filled.answers, version)
    interview_id = interview_id_of(instance)
    problems = _mend(answers, version, has_audio=bool(media["audio"]))
    if "outcome" in problems:
        # Without it, nothing says that the family consented.
        raise InvalidAnswers({"outcome": problems["outcome"]})
    outcome, submission = submission_from(
        version,
        answers,
        has_audio=bool(media["audio"]),
        excused=problems.keys() - answers.keys(),
        id=str(interview_id),
        submission_id=uuid5(NAMESPACE_URL, instance.instance_id),
        interviewed_on=_day(filled),
        began_at=_start(filled),
        # An edit's end is when it was edited.
        duration_seconds=None if filled.deprecated_id else _seconds(filled),
    )
    instance.interview = record_visit(
        actor=instance.sent_by, interview_id=interview_id, outcome=outcome, submission=submission
    )
    instance.media = [*media["audio"], *media["photo"]] if outcome == CONSENTED else []
    instance.problem = InvalidAnswers(problems).message
    stored = instance.interview.reports.filter(submission_id=submission.submission_id)
    if filled.deprecated_id and (report := stored.first()):
        # An edit names every file that the form still has.
        earlier = instance.interview.instances.values_list("media", flat=True)
        revise_files(
            actor=instance.sent_by,
            report=report,
            removed=Q(name__in=[name for names in earlier for name in names]),
            sent=Q(name__in=instance.media),
        )


def interview_id_of(instance: Instance) -> UUID:
    return uuid5(NAMESPACE_URL, instance.first_id)


def is_refusal(filled: Filled) -> bool:
    return filled.answers.get("outcome") == "refused"


def _mend(answers: dict[str, Any], version: int, *, has_audio: bool) -> dict[str, str]:
    """Take out the answers that fail validation, and say what was wrong with each."""
    form, found = questionnaire.load(version), dict[str, str]()
    # Taking one answer out changes which others apply.
    while True:
        problems = form.problems(answers, has_audio=has_audio, today=latest_today())
        if not (new := {name: text for name, text in problems.items() if name not in found}):
            break
        found |= new
        for name in new:
            answer = answers.pop(name, None)
            if name == "age_group":
                # Left blank, it would take the symptoms with it.
                answers[name] = NOT_KNOWN
            elif name == "narrative" and answer:
                answers[name] = answer[: MAX_LENGTHS["narrative"]]
    if "area" in answers and not Area.objects.filter(code=answers["area"]).exists():
        del answers["area"]
        found["area"] = "No area has this code, so the interviewer's area stands in for it."
    return found


def _day(filled: Filled) -> date | None:
    """As the device wrote it, whatever its time zone."""
    return exact_day((filled.answers.get("start") or filled.answers.get("today", ""))[:10])


def _start(filled: Filled) -> datetime | None:
    try:
        start = datetime.fromisoformat(filled.answers["start"])
    except (KeyError, ValueError):
        return None
    return start if start.tzinfo else None


def _seconds(filled: Filled) -> int | None:
    try:
        start, end = (datetime.fromisoformat(filled.answers[name]) for name in ("start", "end"))
        elapsed = end - start
    except (KeyError, ValueError, TypeError):
        return None
    # A draft that was finished on another day says nothing of the interview's length.
    return elapsed.seconds if elapsed.days == 0 else None
