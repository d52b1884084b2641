"""The facts that a report keeps in columns, read from the WHO instrument of 2016 or 2022.

Neither edition asks whether a habit had stopped, so tobacco and alcohol are "ever" or "never".
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from core.ages import END_OF_LIFE, NEWBORN, UNKNOWN_AGE, Age, days_in
from core.errors import Refusal
from core.sexes import UNKNOWN_SEX, parse_sex
from core.tables.dates import date_readings
from va_field.intake.who_records import NO_CONSENT, Answers, choice, day, number

GROUPS = {"neonate": NEWBORN, "child": Age(28, days_in(12)), "adult": Age.years(12)}
_FLAGS = {"isNeonatal": "neonate", "isChild": "child", "isAdult": "adult"}
# `ageInMonths` is absent: it holds only the months left over after whole years.
_CALCULATED = {"ageInDays": "day", "ageInYears": "year"}
_STATED = {
    "age_neonate_days": "day",
    "age_neonate_hours": "hour",
    "age_neonate_minutes": "minute",
    "age_child_days": "day",
    "age_child_months": "month",
    "age_child_years": "year",
    "age_adult": "year",
}
HABITS = {"yes": "ever", "no": "never"}
# The instrument has no area. Programmes add fields of these names, here from small to large.
AREA_FIELDS = (
    *("area", "village", "ward", "subdistrict", "district"),
    *("county", "province", "state", "region"),
)
_ASKED_ON = ("Id10012", "today", "start", "end", "SubmissionDate", "_submission_time")
_OTHER_NAMES = ("Id10007", "Id10010", "Id10061", "Id10062", "Id10070", "Id10073")
_NOT_SAID = {"", "-", "dk", "ref", "n/a", "unknown", "invalid date"}
_EDUCATION = {
    "no_formal_education": "none",
    "primary_school": "primary",
    "secondary_school": "secondary",
    "higher_than_secondary_school": "higher",
}


@dataclass(slots=True, kw_only=True)
class WhoFacts:
    """`places` run from small to large."""

    consented: bool
    sex: str
    unreadable_sex: str
    age: Age
    stillbirth: bool
    date_of_death: date | None
    year: int | None
    date_as_written: str
    places: list[str]
    interviewer: str
    interviewer_id: str
    interviewed_on: date | None
    name: str
    other_names: list[str]
    narrative: str
    smoking: str
    smokeless: str
    alcohol: str
    education: str
    months_pregnant: float | None


def derive(answers: Answers, orders: Mapping[str, str | None] | None = None) -> WhoFacts:
    """`orders` gives the order of day and month for each date field that needs one."""
    orders = orders or {}

    def said(*names: str) -> list[str]:
        return [answers[n] for n in names if n in answers and answers[n].lower() not in _NOT_SAID]

    died = (
        day(answers, "Id10023", orders)
        or day(answers, "Id10023_a", orders)
        or day(answers, "Id10023_b", orders)
    )
    year = died.year if died else _year(answers)
    age = _age_at_death(answers, day(answers, "Id10021", orders), died, year)
    stillbirth = choice(answers, "Id10114") == "yes" and age.start == 0
    sex = _sex(answers)
    smoking, smokeless = _tobacco(answers)
    return WhoFacts(
        consented=choice(answers, "Id10013") not in NO_CONSENT,
        sex=sex or UNKNOWN_SEX,
        unreadable_sex="" if sex else "".join(said("Id10019")),
        age=Age(0, 1) if stillbirth else age,
        stillbirth=stillbirth,
        date_of_death=died,
        year=year,
        date_as_written=next(iter(said("Id10023_a", "Id10023_b", "Id10023", "Id10024")), ""),
        places=said(*AREA_FIELDS) or said("Id10055") or said("Id10057"),
        interviewer="".join(said("Id10010")),
        interviewer_id="".join(said("Id10010c")),
        interviewed_on=day(answers, "Id10012", orders),
        name=" ".join(said("Id10017", "Id10018")),
        other_names=said(*_OTHER_NAMES),
        narrative=answers.get("Id10476", ""),
        smoking=smoking,
        smokeless=smokeless,
        alcohol=_alcohol(answers),
        education=_EDUCATION.get(choice(answers, "Id10063"), ""),
        months_pregnant=number(answers, "Id10309"),
    )


def _age_at_death(answers: Answers, born: date | None, died: date | None, year: int | None) -> Age:
    if born and died:
        with suppress(Refusal):
            return Age.between(born, died)
    # The form rounds a birth some months after the death to 0 years.
    elif not answers.get("ageInDays", "").startswith("-"):
        for name, unit in _CALCULATED.items():
            if age := _completed(number(answers, name, coded=False), unit):
                return age
    group = _group(answers)
    for name, unit in _STATED.items():
        # People do die at 88 and at 99.
        age = _completed(number(answers, name, coded=name != "age_adult"), unit)
        if age and age.overlaps(group):
            return Age(max(age.start, group.start), min(age.end, group.end))
    if born and year and not died:
        with suppress(Refusal):
            youngest = Age.between(born, max(born, date(year, 1, 1))).start
            age = Age(youngest, Age.between(born, date(year, 12, 31)).end)
            if age.overlaps(group):
                return Age(max(age.start, group.start), min(age.end, group.end))
    return group


def _group(answers: Answers) -> Age:
    if stated := GROUPS.get(answers.get("age_group", "").lower()):
        return stated
    flagged = [group for flag, group in _FLAGS.items() if answers.get(flag) in ("1", "1.0")]
    return GROUPS[flagged[0]] if len(flagged) == 1 else UNKNOWN_AGE


def _completed(count: float | None, unit: str) -> Age | None:
    if count is None or count > END_OF_LIFE:
        return None
    if unit == "minute":
        count, unit = count / 60, "hour"
    start = days_in(int(count), unit)
    end = max(start + 1, days_in(int(count) + 1, unit))
    return Age(start, end) if end <= END_OF_LIFE else None


def _alcohol(answers: Answers) -> str:
    return HABITS.get(choice(answers, "Id10411"), "")


def _tobacco(answers: Answers) -> tuple[str, str]:
    """Smoking and smokeless use. Id10414 is a yes or no in 2022, and a kind of tobacco in 2016."""
    smoking = HABITS.get(choice(answers, "Id10413"), "")
    any_use, kind = choice(answers, "Id10412"), choice(answers, "Id10414")
    if not smoking and ("cigarettes" in kind or "pipe" in kind):
        smoking = "ever"
    smokeless = HABITS.get(kind, "")
    if "chewing_tobacco" in kind or (any_use, smoking) == ("yes", "never"):
        smokeless = "ever"
    if any_use == "no" and "ever" not in (smoking, smokeless):
        return "never", "never"
    return smoking, smokeless


def _sex(answers: Answers) -> str | None:
    try:
        return parse_sex(answers.get("Id10019", ""))
    except Refusal:
        return None


def years_of_asking(answers: Answers) -> list[int]:
    """The year of the interview, as each field gives it, and then that of the submission."""
    texts = (answers.get(name, "") for name in _ASKED_ON)
    return [year for text in texts if (year := _year_in(text))]


def _year_in(text: str) -> int | None:
    for reading in date_readings(text).values():
        return reading.year
    # Servers and devices write the time of day in more ways than a date of death is written.
    found = re.search(r"\b(19|20)\d\d\b", text)
    return int(found[0]) if found else None


def _year(answers: Answers) -> int | None:
    """The form writes a year alone as 1 January, which is not the day of death."""
    for name in ("Id10024", "Id10023"):
        if text := answers.get(name):
            if re.fullmatch(r"(19|20)\d\d(\.0)?", text):
                return int(text[:4])
            for reading in date_readings(text).values():
                return reading.year
    return None
