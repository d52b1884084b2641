"""WHO's own answers, brought into line with the facts that a correction changed.

Algorithms read only these. The names and calculations are those of the 2016 and 2022 XLSForms.
"""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

from core.ages import DAYS_IN, Age, days_in
from core.errors import Refusal
from core.tables.dates import date_readings
from va_field.models import Report
from va_field.questionnaire.rules import AGE_GROUPS
from va_field.reports.readable_fields import leaf
from va_field.reports.submissions import Submission

_SEXES = {"male": "male", "female": "female", "unknown": "undetermined"}
_GROUPS = {"newborn": "neonate", "child": "child", "adult": "adult"}
_FLAGS = {"neonate": "isNeonatal", "child": "isChild", "adult": "isAdult"}
_OF_AGE = re.compile(
    r"id1002[01]|agein\w+|age_(group|adult|child_\w+|neonate_\w+)"
    r"|(is|displayage)(neonatal|neonate|child|adult)\d?"
)
_OF_DEATH = re.compile(r"id1002[234](_[ab])?")
_BORN = "Id10021"


def in_agreement(report: Report, sent: Submission, *, stated: Age, born: date | None) -> Submission:
    """`stated` and `born` are the age and any date of birth that the tablet's answers give."""
    answers = dict(sent.answers)
    if sent.narrative != report.narrative:
        answers["Id10476"] = sent.narrative
    if sent.sex != report.sex:
        answers["Id10019"] = _SEXES[sent.sex]
    if sent.stillbirth != report.stillbirth:
        answers["Id10114"] = "yes" if sent.stillbirth else "no"
    sent = replace(sent, answers=answers)
    redated = (sent.date_of_death, sent.year) != (report.date_of_death, report.year)
    if sent.age != report.age or born or (redated and answers.get(_BORN)):
        sent = _with_age(report, sent, stated, born)
    elif not redated:
        return sent
    others = _without(_OF_DEATH, sent.answers)
    return replace(sent, answers=others | _death(sent, birth_known=bool(others.get(_BORN))))


def _with_age(report: Report, sent: Submission, stated: Age, born: date | None) -> Submission:
    """A date of birth stays only while it gives the age that the interviewer stands by."""
    births = [born] if born else []
    if not born and sent.age == report.age:
        births = list(date_readings(str(sent.answers.get(_BORN, ""))).values())
    others, died = _without(_OF_AGE, sent.answers), sent.date_of_death
    for birth in births:
        with suppress(Refusal):
            if died and (age := Age.between(birth, died)).within(stated):
                return replace(sent, age=age, answers=others | _age_from_dates(birth, died, age))
    return replace(sent, answers=others | _age_as_stated(sent.age))


def _without(names: re.Pattern[str], answers: dict[str, str]) -> dict[str, str]:
    return {name: text for name, text in answers.items() if not names.fullmatch(leaf(name))}


def _death(sent: Submission, *, birth_known: bool) -> dict[str, str]:
    if not sent.date_of_death:
        # The form writes a year alone as 1 January.
        return {"Id10022": "no"} | ({"Id10024": f"{sent.year}-01-01"} if sent.year else {})
    day = sent.date_of_death.isoformat()
    return {"Id10022": "yes", "Id10023_a" if birth_known else "Id10023_b": day, "Id10023": day}


def _age_from_dates(born: date, died: date, age: Age) -> dict[str, str]:
    days = (died - born).days
    years, rest = divmod(days, DAYS_IN["year"])
    months = rest // DAYS_IN["month"]
    counts: dict[str, float] = {"ageInDays": days, "ageInDaysNeonate": days, "ageInMonths": months}
    counts |= {"ageInYears": years, "ageInYears2": years, "ageInMonthsByYear": 12 * years + months}
    answers = {"Id10020": "yes", _BORN: born.isoformat()} | _flags(_group(age), "1")
    return answers | {name: str(int(count)) for name, count in counts.items()}


def _age_as_stated(age: Age) -> dict[str, str]:
    """A band that no whole number can hold, such as 55-64, gives only its group."""
    group = _group(age)
    answers: dict[str, object] = {"Id10020": "no"}
    if group:
        answers |= {"age_group": group} | _flags(group, "2")
    days, months, years = (_completed(age, unit) for unit in ("day", "month", "year"))
    if group == "neonate" and days is not None:
        answers |= {"age_neonate_days": days, "ageInDaysNeonate": days}
    elif group == "child" and months is not None and months < 24:
        unit, count = ("days", days) if days and days < 60 else ("months", months)
        answers |= {"age_child_unit": unit, f"age_child_{unit}": count}
        answers |= {"ageInMonthsByYear": months, "ageInYears2": months // 12}
    elif group in ("child", "adult") and years is not None:
        child = {"age_child_unit": "years", "age_child_years": years}
        answers |= child if group == "child" else {"age_adult": years}
        answers |= {"ageInMonthsByYear": 12 * years, "ageInYears2": years}
    return {name: str(answer) for name, answer in answers.items()}


def _group(age: Age) -> str:
    return next((_GROUPS[name] for name, span in AGE_GROUPS.items() if age.within(span)), "")


def _flags(group: str, way: str) -> dict[str, str]:
    """The form numbers those from dates 1, and those from the stated group 2."""
    return {
        flag + end: str(int(name == group)) for name, flag in _FLAGS.items() for end in ("", way)
    }


def _completed(age: Age, unit: str) -> int | None:
    count = int((age.start + 0.99) / DAYS_IN[unit])
    return count if age.end <= days_in(count + 1, unit) else None
