"""The facts that a report keeps in columns, read from sound answers."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from core.ages import UNKNOWN_AGE, Age, parse_age
from core.errors import Refusal
from core.sexes import UNKNOWN_SEX
from va_field.questionnaire.rules import (
    AGE_GROUPS,
    NOT_KNOWN,
    Answers,
    age_of,
    days_meant,
    exact_day,
    first_day,
)

OTHER_PEOPLE = ("respondent_name", "family_head_name")


@dataclass(frozen=True, kw_only=True)
class Facts:
    outcome: str
    sex: str
    age: Age
    stillbirth: bool
    date_of_death: date | None
    year: int | None
    area_code: str
    name: str
    address: str
    gps: tuple[float, float] | None
    other_names: list[str]
    narrative: str
    language: str
    smoking: str
    smokeless: str
    alcohol: str
    education: str


def facts_from(answers: Answers) -> Facts:
    def text(name: str) -> str:
        return answers.get(name, "").strip()

    def choice(name: str) -> str:
        return "" if text(name) == NOT_KNOWN else text(name)

    died, gps = first_day(answers.get("date_of_death")), answers.get("gps")
    return Facts(
        outcome=text("outcome"),
        sex=text("sex") or UNKNOWN_SEX,
        age=_age(answers),
        stillbirth=text("age_group") == "stillbirth",
        date_of_death=exact_day(answers.get("date_of_death")),
        year=died.year if died else None,
        area_code=text("area"),
        name=text("deceased_name"),
        address=text("address"),
        gps=(gps["latitude"], gps["longitude"]) if gps else None,
        other_names=[text(name) for name in OTHER_PEOPLE if text(name)],
        narrative=answers.get("narrative", ""),
        language=text("narrative_language"),
        smoking=choice("smoking"),
        smokeless=choice("smokeless"),
        alcohol=choice("alcohol"),
        education=choice("education"),
    )


def _age(answers: Answers) -> Age:
    """The first that fits the age group: the stated age, the dates' or the estimate."""
    if answers.get("age_group") == "stillbirth":
        return Age(0, 1)
    group = AGE_GROUPS.get(answers.get("age_group", ""), UNKNOWN_AGE)
    stated = answers.get("age")
    for age in (
        age_of(stated) if isinstance(stated, dict) else UNKNOWN_AGE,
        _age_from_dates(answers),
        parse_age(answers.get("age_estimate", NOT_KNOWN)),
    ):
        if age.known and age.overlaps(group):
            return Age(max(age.start, group.start), min(age.end, group.end))
    return group


def _age_from_dates(answers: Answers) -> Age:
    """Partly known dates give the range of ages that they allow."""
    born, died = (days_meant(answers.get(name)) for name in ("date_of_birth", "date_of_death"))
    if born and died:
        # Dates that contradict each other give no age, and are no reason to lose an interview.
        with suppress(Refusal):
            youngest = Age.between(born[1], died[0]).start if born[1] <= died[0] else 0
            return Age(youngest, Age.between(born[0], died[1]).end)
    return UNKNOWN_AGE
