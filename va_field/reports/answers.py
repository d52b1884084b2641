"""From a questionnaire's answers to a report, and from a report to its questionnaire."""

from collections.abc import Container
from typing import Any

from core.areas.tree import find_area
from core.errors import Refusal
from va_field import questionnaire
from va_field.models import Report
from va_field.questionnaire import Questionnaire
from va_field.reports.submissions import Submission, latest_today

PREFIX = "causeway-"


class InvalidAnswers(Refusal):
    code = "invalid_answers"

    def __init__(self, problems: dict[str, str]) -> None:
        reasons = " ".join(f"{name}: {problem}" for name, problem in problems.items())
        super().__init__("{reasons}", reasons=reasons)
        self.problems = problems


def submission_from(
    version: int,
    answers: dict[str, Any],
    *,
    has_audio: bool,
    excused: Container[str] = (),
    **envelope: Any,
) -> tuple[str, Submission]:
    """The visit's outcome, and the answers as a submission. Every version is accepted.

    `excused` names required questions that may go unanswered.
    """
    if version not in questionnaire.versions():
        raise Refusal(
            "This server has no questionnaire {version}. Ask for the server to be upgraded.",
            code="unknown_questionnaire",
            field="questionnaire",
            version=version,
        )
    form = questionnaire.load(version)
    found = form.problems(answers, has_audio=has_audio, today=latest_today())
    if problems := {name: problem for name, problem in found.items() if name not in excused}:
        raise InvalidAnswers(problems)
    facts = form.facts(answers)
    fields = dict(vars(facts))
    outcome, area_code = fields.pop("outcome"), fields.pop("area_code")
    submission = Submission(
        questionnaire=f"{PREFIX}{version}",
        answers=form.relevant(answers),
        area=find_area(area_code) if area_code else None,
        **fields,
        **envelope,
    )
    submission.check()
    return outcome, submission


def version_of(report: Report) -> int | None:
    """None unless the report was made on Causeway's own questionnaire."""
    own = report.questionnaire.startswith(PREFIX)
    return int(report.questionnaire.removeprefix(PREFIX)) if own else None


def questionnaire_of(report: Report) -> Questionnaire | None:
    version = version_of(report)
    return questionnaire.load(version) if version else None
