"""The settings and tables, the comparisons that they ask for, and an example with known risks."""

from dataclasses import dataclass
from itertools import combinations
from math import exp
from random import Random

from core.ages import parse_age
from core.errors import Refusal, quoted
from core.icd10.ranges import CodeRanges, parse_code, parse_ranges
from core.sexes import FEMALE, MALE, UNKNOWN_SEX, parse_sex
from core.tables import Column
from costing.engine.fractions import SMOKERS
from costing.engine.rows import Record
from costing.engine.strata import AREA_TYPES
from costing.inputs.columns import one_of, short_text
from costing.inputs.declarations import Input, Inputs, Setting

ADULTS = "30+"
COVARIATES = ("area_type", "alcohol", "education")
MAX_CAUSES = 40
MAX_LEVELS = 20
MAX_PEOPLE = 1_000_000
CAUSE, REFERENCE = "C33-C34", "V01-Y89"
TRUE_RISKS = {"never": 1.0, "current": 4.0, "former": 2.0}
FORMER_SHARE = 0.3
TRUE_EVER = (1 - FORMER_SHARE) * TRUE_RISKS["current"] + FORMER_SHARE * TRUE_RISKS["former"]


def _ranges(text: str) -> str:
    return parse_ranges(text).text


def _ages(text: str) -> str:
    if not (ages := parse_age(text)).known:
        raise Refusal(f"{quoted(text)} is not a band of ages. Write it like 30-69 or 35+.")
    return ages.label


def _level(text: str) -> str:
    return short_text(text).lower()


def _smoking(text: str) -> str:
    return "" if text.strip().lower() == "unknown" else one_of("never", *SMOKERS)(text)


SETTINGS = [
    Setting("cause", _ranges, "ICD-10 ranges of the cause. For several, give the causes table."),
    Setting("reference", _ranges, "ICD-10 ranges of causes that smoking does not affect."),
    Setting("ages", _ages, "The ages to use, like 30-69.", default=ADULTS),
    Setting("source", _level, "Whose deaths to use if there is no deaths table.", default="field"),
]
_PERSON = [
    Column("sex", parse_sex, blank=UNKNOWN_SEX),
    Column("age", lambda text: parse_age(text).label, blank="unknown"),
]
_HABITS = [
    Column("smoking", _smoking, blank=""),
    Column("area_type", one_of(*AREA_TYPES), required=False, blank=""),
    Column("alcohol", _level, required=False, blank=""),
    Column("education", _level, required=False, blank=""),
]
DEATHS = Input(
    "deaths",
    [*_PERSON, Column("icd10", parse_code, blank=None), *_HABITS],
    "One death a row. Without this table, the programme's own deaths are used.",
    required=False,
)
CONTROLS = Input(
    "controls",
    [*_PERSON, *_HABITS],
    "One living person a row. They take the place of the reference causes.",
    required=False,
)
CAUSES = Input(
    "causes",
    [
        Column("cause", short_text),
        Column("icd10", _ranges),
        Column("reference", _ranges, required=False),
    ],
    "Several named causes. An empty reference is that of the settings.",
    required=False,
    key=("cause",),
)
INPUTS = [DEATHS, CONTROLS, CAUSES]


@dataclass(frozen=True)
class Comparison:
    """With no `reference`, deaths from the cause are compared with living controls."""

    name: str
    cause: CodeRanges
    reference: CodeRanges | None


def comparisons(inputs: Inputs) -> list[Comparison]:
    cause, rows = inputs.settings["cause"], inputs.tables.get("causes")
    if bool(cause) == bool(rows):
        raise Refusal("Give either the setting cause, like C33-C34, or a causes table.")
    rows = rows or [{"cause": cause, "icd10": cause}]
    if len(rows) > MAX_CAUSES:
        raise Refusal(f"There are {len(rows):,} causes. Give at most {MAX_CAUSES}.")
    found = [
        Comparison(row["cause"], parse_ranges(row["icd10"]), _reference(row, inputs))
        for row in rows
    ]
    for one, other in combinations(found, 2):
        # A study takes the narrowest of nested causes, and has no way to choose between these.
        if one.cause.width == other.cause.width and one.cause.overlaps(other.cause):
            raise Refusal(
                f"The causes {quoted(one.name)} and {quoted(other.name)} share codes. "
                "Take the shared codes out of one."
            )
    return found


def _reference(row: dict[str, str], inputs: Inputs) -> CodeRanges | None:
    if "controls" in inputs.tables:
        return None
    if not (text := row.get("reference") or inputs.settings["reference"]):
        raise Refusal(
            f"{quoted(row['cause'])} has nothing to be compared with. Give reference causes, "
            "like V01-Y89, or living controls."
        )
    if (reference := parse_ranges(text)).overlaps(parse_ranges(row["icd10"])):
        raise Refusal(
            f"The cause {quoted(row['icd10'])} and the reference {quoted(text)} overlap, so a "
            "death could be in both. Take the shared codes out of one."
        )
    return reference


def check_sizes(inputs: Inputs) -> None:
    if not inputs.tables.get("deaths"):
        raise Refusal("There are no deaths to use. Give a deaths table, or code some deaths first.")
    if inputs.tables.get("controls") == []:
        raise Refusal("The controls table has no usable row. Fill it in, or leave it out.")
    people = [*inputs.tables["deaths"], *inputs.tables.get("controls", [])]
    if len(people) > MAX_PEOPLE:
        raise Refusal(f"There are {len(people):,} people. Give at most {MAX_PEOPLE:,}.")
    for name in COVARIATES:
        if (levels := len({row.get(name) or "" for row in people} - {""})) > MAX_LEVELS:
            raise Refusal(f"{name} has {levels:,} values. Group them into at most {MAX_LEVELS}.")


def people(random: Random, count: int, sex: str, icd10: str | None = None) -> list[Record]:
    """The living, or those who died of `icd10`, each as likely as their rate of dying of it.

    Older people and drinkers both smoke more and die more of the cause, so each confounds.
    """
    kinds, weights = [], []
    for age in range(30, 85):
        for alcohol, share in (("never", 0.6), ("ever", 0.4)):
            drinks = alcohol == "ever"
            smoked = 0.1 + 0.008 * (age - 30) + 0.15 * drinks
            habits = 1 - smoked, smoked * (1 - FORMER_SHARE), smoked * FORMER_SHARE
            for (smoking, risk), prevalence in zip(TRUE_RISKS.items(), habits, strict=True):
                rate = exp(0.01 * age) if icd10 else 1
                if icd10 == "C34":
                    rate = exp(0.06 * age) * risk * (1.5 if drinks else 1)
                kinds.append({"sex": sex, "age": str(age), "smoking": smoking, "alcohol": alcohol})
                weights.append(exp(-0.03 * age) * share * prevalence * rate)
    rest = {"area_type": "", "education": ""} | ({"icd10": icd10} if icd10 else {})
    return [kind | rest for kind in random.choices(kinds, weights, k=count)]


def example() -> Inputs:
    random = Random(7)
    deaths = [
        death
        for sex in (MALE, FEMALE)
        for icd10 in ("C34", "V89")
        for death in people(random, 400, sex, icd10)
    ]
    settings = {"cause": CAUSE, "reference": REFERENCE, "ages": ADULTS, "source": "field"}
    return Inputs(settings, {"deaths": deaths})
