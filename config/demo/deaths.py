"""Synthetic people, deaths and answers, the same on every run. The symptoms are model-written."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from random import Random
from typing import Any

from config.demo.illnesses import ILLNESSES, Illness
from core.ages import STANDARD_BANDS, Age, days_in
from core.models import Area, User
from va_field import questionnaire
from va_field.reports.answers import PREFIX
from va_field.reports.submissions import Submission

# Lead symptoms in the order in which they began, and the unit in which their onsets are told.
SYMPTOMS = {
    "I21": ("hours", "chest_pain", "breathlessness"),
    "I64": ("days", "paralysis"),
    "I50": ("months", "oedema", "breathlessness"),
    "J44": ("years", "cough", "breathlessness"),
    "C34": ("months", "cough", "cancer_signs"),
    "C15": ("months", "cancer_signs", "wasting"),
    "C53": ("months", "cancer_signs"),
    "A16": ("months", "cough", "fever", "wasting"),
    "B20": ("months", "diarrhoea", "wasting"),
    "B54": ("days", "fever", "seizures"),
    "J18": ("days", "fever", "cough", "breathlessness"),
    "A09": ("days", "diarrhoea"),
    "E43": ("months", "wasting", "oedema"),
    "E14": ("years", "diabetes_signs"),
    "K74": ("months", "jaundice"),
}
OTHER_ANSWERS: dict[str, dict[str, Any]] = {
    "I21": {"chest_pain_sweating": "yes", "chest_pain_spread": ["arm"]},
    "I64": {"past_hypertension": "yes", "paralysis_speech": "yes"},
    "J44": {"cough_sputum": "yes", "breathlessness_wheeze": "yes"},
    "C34": {"cough_coughed_blood": "yes", "cough_weight_loss": "yes"},
    "A16": {"cough_night_sweats": "yes", "cough_evening_fever": "yes"},
    "B54": {"fever_chills": "yes", "fever_height": "high"},
    "E14": {"past_diabetes": "yes", "diabetes_signs_thirst": "yes"},
    "O72": {"pregnancy": "after_delivery", "pregnancy_bleeding": "yes"},
    "V89": {"injury": "yes", "injury_kind": "road", "injury_road_user": "motorcycle"},
    "W74": {"injury": "yes", "injury_kind": "drowning"},
    "X20": {"injury": "yes", "injury_kind": "bite"},
    "P21": {"birth_long_labour": "yes", "newborn_breathed": "no"},
    "P07": {"birth_months": 7, "birth_size": "small"},
    "P36": {"newborn_stopped_suckling": "yes", "newborn_cord": "yes"},
    "P95": {"birth_signs_of_life": "no", "birth_macerated": "yes"},
}
TOBACCO_CAUSES = ("C34", "J44", "C15", "I21")
YEAR = 2024
# Invented: the people of one sex in a district, and their deaths per 1,000, in the standard bands.
PEOPLE = [780, 2900, 3400, 3100, 2800, 2450, 2100, 1750, 1450, 1200, 980, 790, 620, 470, 340, 220,
          125, 60, 25]  # fmt: skip
DEATH_RATES = [52, 6, 1.6, 1.2, 2, 3, 3.8, 4.8, 6.2, 8, 11, 15, 21, 31, 46, 70, 105, 155, 240]
RELATIVE_MORTALITY = {"male": 1.15, "female": 0.9}
NUMBERS = {2: "two", 3: "three", 4: "four", 5: "five", 6: "six", 8: "eight"}
CARE = [
    "The family went first to a healer and then to the health centre.",
    "{He} was taken to the district hospital, but there are no papers.",
    "Medicine was bought at the market. It did not help.",
    "There was no transport, so {he} was not taken anywhere.",
]


def illness_answers(random: Random, illness: Illness, length: int) -> dict[str, Any]:
    """`length` is how long the illness took, in its own unit."""
    unit, *symptoms = SYMPTOMS.get(illness.code, ("",))
    answers: dict[str, Any] = {}
    if illness.code != "P95":
        answers = {"injury": "no"} | dict.fromkeys(random.sample(["fever", "cough"], 1), "no")
    for order, symptom in enumerate(symptoms):
        onset = {"value": max(1, length - order), "unit": unit}
        answers |= {symptom: "yes", f"{symptom}_onset": onset}
    return answers | OTHER_ANSWERS.get(illness.code, {})


def habit_answers(random: Random, illness: Illness, sex: str) -> dict[str, Any]:
    smoked = (0.35 if sex == "male" else 0.08) + 0.35 * (illness.code in TOBACCO_CAUSES)
    habits = ["never", "current", "former"]
    return {
        "smoking": random.choices(habits, [1 - smoked, smoked * 0.75, smoked * 0.25])[0],
        "smokeless": random.choices(habits, [90, 8, 2])[0],
        "alcohol": random.choices(habits, [65, 25, 10])[0],
        "education": random.choices(["none", "primary", "secondary"], [4, 4, 2])[0],
    }


@dataclass(frozen=True)
class SyntheticDeath:
    submission: Submission
    illness: Illness


def synthetic_deaths(random: Random, interviewers: dict[Area, User]) -> list[SyntheticDeath]:
    cells = [
        (area, sex, band)
        for area in interviewers
        for sex, relative in RELATIVE_MORTALITY.items()
        for band, people, rate in zip(STANDARD_BANDS, PEOPLE, DEATH_RATES, strict=True)
        for _ in range(round(people * rate / 1000 * relative * random.uniform(0.7, 1.3)))
    ]
    random.shuffle(cells)
    return [
        _death(random, number, area, interviewers[area], sex, band)
        for number, (area, sex, band) in enumerate(cells, start=1)
    ]


def _death(
    random: Random, number: int, area: Area, interviewer: User, sex: str, band: Age
) -> SyntheticDeath:
    age, group = _age(random, band)
    possible = [illness for illness in ILLNESSES if illness.sex in ("", sex)]
    [illness] = random.choices(possible, [illness.weights[group] for illness in possible])
    died = date(YEAR, 1, 1) + timedelta(days=random.randrange(366))
    person = {"deceased_name": f"Synthetic {random.getrandbits(32):08X}", "sex": sex, **age}
    person |= {"area": area.code, "date_of_death": died.isoformat()}
    if illness.code == "P95":
        person["age_group"] = "stillbirth"
        del person["age"]
    if person["age_group"] == "adult":
        person |= habit_answers(random, illness, sex)
    told = retold(random, illness, person)
    return SyntheticDeath(
        replace(told, id=f"synthetic-{number:04}", area=area, interviewer=interviewer), illness
    )


def retold(random: Random, illness: Illness, person: dict[str, Any]) -> Submission:
    """One interview about the person. No two tellings are quite the same."""
    length = random.choice(list(NUMBERS))
    answers = person | illness_answers(random, illness, length) | {"outcome": "consented"}
    answers["narrative"] = _narrative(random, illness, person["sex"], NUMBERS[length])
    answers["narrative_language"] = "en"
    facts = vars(questionnaire.load(1).facts(answers))
    return Submission(
        id="",
        questionnaire=f"{PREFIX}1",
        answers=answers,
        interviewed_on=facts["date_of_death"] + timedelta(days=random.randint(41, 120)),
        duration_seconds=round(random.lognormvariate(7.5, 0.3)),
        **{name: fact for name, fact in facts.items() if name not in ("outcome", "area_code")},
    )


def _age(random: Random, band: Age) -> tuple[dict[str, Any], int]:
    """The answers for an age in the band, and which of an illness's weights applies to it."""
    if band.start > 0:
        value = round(band.start / days_in(1)) + random.randrange(4 + (band.start >= days_in(5)))
        unit, group = "years", "child" if value < 12 else "adult"
        weight = 1 if value < 15 else 2 if value < 50 else 3
    elif random.random() < 0.55:
        value, unit, group, weight = random.randint(1, 20), "days", "newborn", 0
    else:
        value, unit, group, weight = random.randint(2, 11), "months", "child", 1
    return {"age_group": group, "age": {"value": value, "unit": unit}}, weight


def _narrative(random: Random, illness: Illness, sex: str, length: str) -> str:
    he, his = ("he", "his") if sex == "male" else ("she", "her")
    care = "" if illness.code in ("P95", "W74", "R99") else random.choice(CARE)
    return f"{illness.story}\n\n{care}".strip().format(
        he=he,
        He=he.capitalize(),
        his=his,
        His=his.capitalize(),
        n=length,
        side=random.choice(["left", "right"]),
        at_work=random.choice(["working in the field", "carrying water", "walking home"]),
    )
