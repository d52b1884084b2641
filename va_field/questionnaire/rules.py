"""Which questions apply, and what is wrong with an answer. The tablet app has the same rules.

Answers come from outside, so they may be any JSON.
"""

import re
from calendar import monthrange
from datetime import date
from typing import Any

from core.ages import DAYS_IN, NEWBORN, Age, days_in
from core.errors import listed

Answers = dict[str, Any]
Condition = dict[str, Any]
Question = dict[str, Any]
NOT_KNOWN = "dk"
DAYS_PER = {"minutes": DAYS_IN["hour"] / 60} | {f"{unit}s": days for unit, days in DAYS_IN.items()}
AGE_GROUPS = {"newborn": NEWBORN, "child": Age(NEWBORN.end, days_in(12)), "adult": Age.years(12)}
TOO_OLD = days_in(126)
_DATE = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d))?)?", re.ASCII)
EARLIEST_YEAR = 1900
MAX_AREA_LENGTH = 200
_GPS_RANGES = {"latitude": (-90, 90), "longitude": (-180, 180), "accuracy": (0, 1e9)}
# PostgreSQL stores neither a null character nor half of a surrogate pair.
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


def holds(condition: Condition | None, answers: Answers) -> bool:
    if condition is None:
        return True
    if "all" in condition:
        return all(holds(each, answers) for each in condition["all"])
    if "any" in condition:
        return any(holds(each, answers) for each in condition["any"])
    if "not" in condition:
        return not holds(condition["not"], answers)
    answer = answers.get(condition["question"])
    chosen = answer if isinstance(answer, list) else [answer]
    return any(value in chosen for value in condition["in"])


def is_blank(answer: object) -> bool:
    return answer is None or answer == [] or (isinstance(answer, str) and not answer.strip())


def walk(sections: list[dict[str, Any]], answers: Answers) -> tuple[list[Question], Answers]:
    """The questions that apply, and their answers. Any other answer counts as absent."""
    asked: list[Question] = []
    kept: Answers = {}
    for section in sections:
        if not holds(section.get("relevant"), kept):
            continue
        for question in section["questions"]:
            if holds(question.get("relevant"), kept):
                asked.append(question)
                if not is_blank(answer := answers.get(question["name"])):
                    kept[question["name"]] = answer
    return asked, kept


def first_day(answer: object) -> date | None:
    """The earliest day that `2024`, `2024-03` or `2024-03-14` may mean; None for anything else."""
    if not isinstance(answer, str) or not (match := _DATE.fullmatch(answer)):
        return None
    try:
        return date(*(int(part) for part in match.groups("1")))
    except ValueError:
        return None


def exact_day(answer: object) -> date | None:
    day = first_day(answer)
    return day if day and day.isoformat() == answer else None


def days_meant(answer: object) -> tuple[date, date] | None:
    """The first and last day that a date may mean."""
    if not (first := first_day(answer)):
        return None
    if len(str(answer)) == len("2024"):
        return first, first.replace(month=12, day=31)
    return first, exact_day(answer) or first.replace(day=monthrange(first.year, first.month)[1])


def days(duration: Any) -> float | None:
    return duration["value"] * DAYS_PER[duration["unit"]] if isinstance(duration, dict) else None


def age_of(duration: dict[str, Any]) -> Age:
    """An age is in completed units, so `54 years` lasts until the 55th birthday."""
    count, unit = duration["value"], DAYS_PER[duration["unit"]]
    start = days_in(count * unit, "day")
    return Age(start, max(start + 1, days_in((count + 1) * unit, "day")))


def problem_with(question: Question, answer: Any, options: list[str], today: date) -> str | None:
    match question["type"]:
        case "text" | "long_text" | "area":
            return _text(answer, question.get("max_length", MAX_AREA_LENGTH))
        case "integer":
            return _whole_number(question, answer)
        case "select_one":
            return None if answer in options else f"Choose one of: {listed(options)}."
        case "select_many":
            fits = isinstance(answer, list) and all(each in options for each in answer)
            return None if fits else f"Give a list chosen from: {listed(options)}."
        case "date":
            return _date(answer, today)
        case "duration":
            return _duration(question, answer)
        case "gps":
            return _gps(answer)
    return "Send recordings and photos as attachments, not as answers."


def age_problem(answers: Answers) -> str | None:
    """For an age and an age group that are each sound."""
    if not isinstance(answers.get("age"), dict):
        return None
    age = age_of(answers["age"])
    if age.start >= TOO_OLD:
        return "The age is over 125 years. Correct the number or its unit."
    if not age.overlaps(AGE_GROUPS[answers["age_group"]]):
        return (
            "The age does not fit the age group: a newborn is under 28 days, a child under "
            "12 years, and an adult 12 or older. Correct one of the two."
        )
    return None


def _text(answer: object, limit: int) -> str | None:
    if not isinstance(answer, str):
        return "Give this answer as text."
    if len(answer) > limit:
        return f"This may take {limit:,} characters. Shorten it."
    if _UNSTORABLE.search(answer):
        return "This holds a broken character, which cannot be stored. Type it again."
    return None


def _whole_number(question: Question, answer: object) -> str | None:
    if type(answer) is int and question["min"] <= answer <= question["max"]:
        return None
    return f"Give a whole number from {question['min']} to {question['max']}."


def _date(answer: object, today: date) -> str | None:
    if answer == NOT_KNOWN:
        return None
    if not (day := first_day(answer)):
        return "Give a real date as 2024-03-14, 2024-03 or 2024, or say that it is not known."
    if day > today or day.year < EARLIEST_YEAR:
        return f"This date is in the future or before {EARLIEST_YEAR}. Correct it."
    return None


def _duration(question: Question, answer: object) -> str | None:
    if answer == NOT_KNOWN:
        return None
    if not isinstance(answer, dict) or answer.keys() != {"value", "unit"}:
        return "Give a number and its unit, or say that it is not known."
    if answer["unit"] not in question["units"]:
        return f"Choose one of these units: {listed(question['units'])}."
    return _whole_number(question, answer["value"])


def _gps(answer: object) -> str | None:
    if isinstance(answer, dict) and answer.keys() <= _GPS_RANGES.keys():
        position = answer | {"accuracy": answer.get("accuracy") or 0}
        if all(
            type(position.get(name)) in (int, float) and low <= position[name] <= high
            for name, (low, high) in _GPS_RANGES.items()
        ):
            return None
    return "This is not a latitude and longitude. Take the position again, or remove it."
