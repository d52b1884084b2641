"""The settings and tables that the econometric methods share."""

import re
from collections.abc import Sequence
from functools import partial

from core.ages import OLDEST_YEARS, parse_age
from core.errors import Refusal, quoted
from core.tables import Column, cells
from costing.engine.rows import Record
from costing.inputs.columns import TABLES, one_of, short_text
from costing.inputs.declarations import Input, Setting
from costing.inputs.settings import PARSERS, whole

MAX_NAMES = 30
MAX_BANDS = 20
MIN_REPLICATES, MAX_REPLICATES = 50, 2000
OWN_COLUMNS = (
    *("sex", "age", "smoking", "weight", "cluster"),
    *("expenditure", "days", "disease", "health"),
)


def names_in(setting: str | None) -> list[str]:
    return [name.strip() for name in re.split("[,;]", setting or "") if name.strip()]


def parse_names(text: str) -> str:
    names = ["_".join(name.lower().split()) for name in names_in(text)]
    if len(names) > MAX_NAMES:
        raise Refusal(f"At most {MAX_NAMES} columns can be named. Leave some out.")
    for name in names:
        if not re.fullmatch(r"\w{1,60}", name):
            raise Refusal(f"{quoted(name)} is not a column name. Use letters, digits and _.")
        if name in OWN_COLUMNS:
            raise Refusal(f"The column {name} already has a part in the model. Leave it out.")
    return ", ".join(dict.fromkeys(names))


def _band_starts(text: str) -> str:
    starts = [whole(0, OLDEST_YEARS)(start) for start in re.split(r"[,;\s]+", text.strip())]
    if len(starts) > MAX_BANDS or starts != sorted(set(starts)):
        raise Refusal(f"Give up to {MAX_BANDS} rising ages at which bands start, like 35, 55, 65.")
    return ", ".join(map(str, starts))


def _replicates(text: str) -> int:
    if 0 < (count := whole(0, MAX_REPLICATES)(text)) < MIN_REPLICATES:
        raise Refusal(f"An interval needs {MIN_REPLICATES} replicates. Write more, or 0 for none.")
    return count


def _age(text: str) -> str:
    if not (age := parse_age(text)).known:
        raise Refusal("The model needs each person's age. Give it, or leave the person out.")
    return age.label


def _level(text: str) -> str:
    return short_text(cells.identifier(text)).lower()


SETTINGS = [
    Setting("covariates", parse_names, "Columns of numbers to adjust for, like income, bmi.", ""),
    Setting("factors", parse_names, "Columns of categories to adjust for, like region.", ""),
    Setting(
        "age_bands",
        _band_starts,
        "The ages at which bands start. Younger people are left out.",
        "35, 55, 65, 75",
    ),
    Setting("sexes", one_of("together", "apart"), "Fit the sexes together or apart.", "together"),
    Setting(
        "service",
        lambda text: short_text(text).lower(),
        "The service of a study that the fractions are for. Empty for any.",
        "",
    ),
    Setting("replicates", _replicates, "Bootstrap replicates, or 0 for no intervals.", 200),
    Setting("seed", PARSERS["seed"], "The same seed gives the same intervals.", 0),
]
_PERSON = [
    *(column for column in TABLES["survey"] if column.name in ("sex", "smoking", "cluster")),
    Column("age", _age),
    Column("weight", cells.count, required=False),
]


def _named_columns(settings: Record) -> list[Column]:
    numbers, factors = names_in(settings["covariates"]), names_in(settings["factors"])
    return [
        *(Column(name, cells.number) for name in numbers),
        *(Column(name, _level, free_text=True) for name in factors if name not in numbers),
    ]


def tables(outcomes: Sequence[Column], described: str) -> list[Input]:
    table = partial(Input, further=_named_columns)
    return [
        table("survey", [*_PERSON, *outcomes], f"A row for each person, with {described}."),
        table(
            "predict",
            _PERSON,
            "People from another survey, whose fractions are wanted in place of the first's.",
            required=False,
        ),
    ]
