"""From a questionnaire's answers to a report, and from a report to its questionnaire."""

from collections.abc import Container
from dataclasses import replace
from typing import Any

from django.utils.dateformat import format as format_date

from core.areas.tree import find_area
from core.errors import Refusal
from core.models import Area
from va_field import questionnaire
from va_field.models import Report
from va_field.questionnaire import Questionnaire
from va_field.questionnaire.form import Answer, Section
from va_field.questionnaire.rules import first_day
from va_field.reports.submissions import Submission, latest_today
from va_field.reports.transcripts import Transcript

PREFIX = "causeway-"
# Each is a question and a column of the same name.
CHOSEN = ("smoking", "smokeless", "alcohol", "education")
# The questions whose answers a report's columns hold.
IN_COLUMNS = frozenset(
    {"outcome", "deceased_name", "sex", "age_group", "age", "age_estimate", "date_of_death", "area"}
    | {"address", "gps", "education", "narrative", "narrative_language"}
)
_WHO_DATES = ("Id10012", "Id10021", "Id10023", "Id10023_a", "Id10023_b")
_DATES = {"date_of_birth", "date_of_death", "delivery_date", *_WHO_DATES}
# By the length of the answer: a day, or only a month.
_DATE_FORMATS = {10: "j M Y", 7: "F Y"}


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


def sections_of(report: Report, transcript: Transcript | None) -> list[Section]:
    """Every answer, for those who may read the whole report."""
    if form := questionnaire_of(report):
        sections = form.describe(report.answers, private=True)
    else:
        sections = transcript.sections() if transcript else []
    return [Section(each.label, list(map(written_out, each.answers))) for each in sections]


def written_out(answer: Answer) -> Answer:
    """An area by its name, and a date as pages write it."""
    text = answer.text
    if answer.name == "area":
        text = Area.objects.filter(code=text).values_list("name", flat=True).first() or text
    elif answer.name in _DATES and len(text) in _DATE_FORMATS and (day := first_day(text)):
        text = format_date(day, _DATE_FORMATS[len(text)])
    return replace(answer, text=text)
