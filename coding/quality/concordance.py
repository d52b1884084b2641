"""Where two reports of one death agree. What either leaves unknown is not judged."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.ages import Age
from core.sexes import UNKNOWN_SEX
from va_field.models import Report
from va_field.models.interviews import Habit
from va_field.reports.answers import questionnaire_of

# Families recall ages and dates roughly.
AGE_SLACK = 0.1
DATE_SLACK_DAYS = 31
HABITS = {"smoking": "Smoking", "smokeless": "Smokeless tobacco", "alcohol": "Alcohol"}


@dataclass(frozen=True)
class Line:
    topic: str
    first: str
    second: str
    agrees: bool | None


def share_agreeing(lines: Sequence[Line]) -> float | None:
    judged = [line.agrees for line in lines if line.agrees is not None]
    return sum(judged) / len(judged) if judged else None


def compare_facts(a: Report, b: Report) -> list[Line]:
    same_sex = None if UNKNOWN_SEX in (a.sex, b.sex) else a.sex == b.sex
    lines = [
        Line("Sex", a.get_sex_display(), b.get_sex_display(), same_sex),
        Line("Age", a.age_text, b.age_text, _same_age(a, b)),
        Line("Date of death", a.date_text, b.date_text, _same_date(a, b)),
    ]
    for name, topic in HABITS.items():
        habits = getattr(a, name), getattr(b, name)
        first, second = (Habit(habit).label if habit else "Not known" for habit in habits)
        lines.append(Line(topic, first, second, _same_habit(*habits)))
    return lines


def compare_symptoms(a: Report, b: Report) -> list[Line]:
    """Those that either report has. Most are absent from both, which would flatter anyone."""
    labels: dict[str, str] = {}
    found: list[dict[str, bool]] = []
    for report in (a, b):
        form = questionnaire_of(report)
        found.append(form.symptoms(report.answers) if form else {})
        labels |= {name: form.symptom_label(name) for name in found[-1]} if form else {}
    words = {True: "Yes", False: "No", None: "Not known"}
    lines = []
    for name in found[0] | found[1]:
        first, second = found[0].get(name), found[1].get(name)
        if first or second:
            agrees = None if None in (first, second) else first == second
            lines.append(Line(labels.get(name, name), words[first], words[second], agrees))
    return lines


def _same_age(a: Report, b: Report) -> bool | None:
    if a.stillbirth or b.stillbirth:
        return a.stillbirth == b.stillbirth
    if not (a.age.known and b.age.known):
        return None
    younger, older = sorted([a.age, b.age])
    return Age(younger.start, round(younger.end * (1 + AGE_SLACK)) + 1).overlaps(older)


def _same_date(a: Report, b: Report) -> bool | None:
    if a.date_of_death and b.date_of_death:
        return abs((a.date_of_death - b.date_of_death).days) <= DATE_SLACK_DAYS
    return a.year == b.year if a.year and b.year else None


def _same_habit(first: str, second: str) -> bool | None:
    if not (first and second):
        return None
    if Habit.EVER in (first, second):
        return (first == Habit.NEVER) == (second == Habit.NEVER)
    return first == second
