"""The tables of a study: their columns, and the rules that hold within and between their rows."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from core.ages import parse_age
from core.errors import Refusal, quoted
from core.icd10.ranges import parse_code, parse_ranges
from core.sexes import UNKNOWN_SEX, parse_sex
from core.tables import Column, cells
from costing.engine.cells import COMPONENTS, HEALTHCARE, MORBIDITY
from costing.engine.fractions import SMOKERS
from costing.engine.risks import LEVELS, overlapping_rows
from costing.engine.rows import Record
from costing.engine.strata import AREA_TYPES
from costing.inputs.declarations import Input, RowFault
from costing.inputs.glossary import TABLE_HELP

MAX_TEXT_LENGTH = 200
# Three percentages, each rounded to one decimal, can disagree by this much.
ROUNDING_PCT = 0.15
# Above any real value, and low enough that no product of them overflows.
CEILINGS = {"years": 130, "days_per_worker": 366, "current": 1000, "former": 1000, "ever": 1000}
CEILING = 1e18
# Smokers who cost less than they would have give a fraction under 0.
LOWEST_FRACTION_PCT = -1000
MAX_AGE_BANDS = 200
# A survey's people may be alike. The other two are checked for repeats when they are derived.
MAY_REPEAT = {"survey", "risk_ratios", "price_index"}
ALTERNATIVE_TO = {"current_pct": "ever_pct", "current": "ever", "expenditure": "use_per_person"}


def short_text(text: str) -> str:
    if len(text) > MAX_TEXT_LENGTH:
        raise Refusal(f"{quoted(text)} is over {MAX_TEXT_LENGTH} characters. Shorten it.")
    return " ".join(text.split())


def one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if (choice := text.strip().lower()) not in choices:
            raise Refusal(f"{quoted(text)} is not known here. Write {' or '.join(choices)}.")
        return choice

    return parse


def _known_sex(text: str) -> str:
    if (sex := parse_sex(text)) == UNKNOWN_SEX:
        raise Refusal("This table needs a known sex. Write male or female.")
    return sex


def _band(text: str) -> str:
    if not (age := parse_age(text)).known:
        raise Refusal("This table needs an age band, like 35-39 or 35+.")
    return age.label


def _codes(text: str) -> str:
    try:
        return parse_code(text)
    except Refusal:
        return parse_ranges(text).text


def _service(text: str) -> str:
    return short_text(text).lower()


def amount(name: str, *, required: bool = True) -> Column:
    return Column(name, cells.percent if name.endswith("_pct") else cells.count, required=required)


def _amounts(*names: str) -> list[Column]:
    return [amount(name) for name in names]


def _optional(*names: str) -> list[Column]:
    return [amount(name, required=False) for name in names]


def parse_year(text: str) -> int:
    if not re.fullmatch(r"(19|20)[0-9]{2}([.,]0+)?", text):
        raise Refusal(f"{quoted(text)} is not a year. Write one year, like 2020.")
    return int(text[:4])


_AREA_TYPE = Column("area_type", one_of(*AREA_TYPES), required=False, blank="")
_STRATUM = [Column("sex", _known_sex), Column("age", _band), _AREA_TYPE]
_CAUSE = [*_STRATUM, Column("icd10", _codes)]
_PRICE_YEAR = Column("price_year", parse_year, required=False)
_SCOPE = [
    Column("service", _service, required=False, blank=""),
    Column("component", one_of(*COMPONENTS), required=False, blank=""),
]
_PREVALENCE = [
    *_STRATUM,
    *_optional("current_pct", "former_pct", "ever_pct", "sample_size"),
    *_optional("current_se_pct", "former_se_pct", "ever_se_pct"),
]
_RISKS = [
    Column("cause", short_text),
    *_CAUSE,
    *_optional(*SMOKERS),
    *_SCOPE,
    Column("level", one_of(*LEVELS), required=False, blank=LEVELS[0]),
    *_optional(*(f"{kind}_{end}" for kind in SMOKERS for end in ("lower", "upper"))),
]
_SPENDING = [
    *_CAUSE,
    Column("service", _service),
    *_optional("expenditure", "use_per_person", "unit_cost"),
    _PRICE_YEAR,
]

TABLES = {
    "prevalence": _PREVALENCE,
    "relative_risks": _RISKS,
    "fractions": [
        Column("component", one_of(HEALTHCARE, MORBIDITY)),
        Column("service", _service, required=False, blank=""),
        *_STRATUM,
        Column("saf_pct", cells.number),
        *(
            Column(name, cells.number, required=False)
            for name in ("current_pct", "former_pct", "saf_lower_pct", "saf_upper_pct")
        ),
    ],
    "deaths": [
        Column("sex", parse_sex, blank=UNKNOWN_SEX),
        Column("age", lambda text: parse_age(text).label, blank="unknown"),
        _AREA_TYPE,
        Column("icd10", _codes, blank=None),
        *_amounts("deaths"),
        *_optional("sample_deaths"),
    ],
    "death_rates": [*_CAUSE, *_amounts("rate_per_100000"), *_optional("sample_deaths")],
    "all_cause_deaths": [*_STRATUM, *_amounts("deaths")],
    "population": [*_STRATUM, *_amounts("population")],
    "pvle": [*_STRATUM, *_amounts("pvle"), _PRICE_YEAR],
    "life_expectancy": [*_STRATUM, *_amounts("years")],
    "healthcare": _SPENDING,
    "work_loss": [
        *_CAUSE,
        *_amounts("employed_pct", "days_per_worker", "daily_earnings"),
        _PRICE_YEAR,
    ],
    "other_morbidity": _SPENDING,
    "smokeless_prevalence": _PREVALENCE,
    "smokeless_risks": _RISKS,
    "maternal_smoking": [_AREA_TYPE, *_amounts("current_pct")],
    "second_hand": [Column("cause", short_text), *_CAUSE, *_amounts("exposed_pct", "risk")],
    "fire_deaths": [*_STRATUM, *_amounts("deaths", "smoking_pct")],
    "survey": [
        *_STRATUM,
        Column("smoking", one_of("current", "former", "never")),
        *_optional("weight"),
        Column("cluster", short_text, required=False, blank=""),
    ],
    "risk_ratios": [
        Column("cause", short_text),
        *_CAUSE,
        Column("approach", one_of("cost", "use", "incidence", "mortality", "work_loss")),
        *_amounts("never"),
        *_optional(*SMOKERS),
        *_SCOPE,
    ],
    "lung_cancer_rates": [
        *_STRATUM,
        *_amounts("rate", "reference_smokers", "reference_never"),
        *_optional("never"),
    ],
    "life_table": [*_STRATUM, *_optional("survivors", "death_probability", "death_rate")],
    "earnings": [
        *_STRATUM,
        *_amounts("annual_earnings", "employed_pct"),
        *_optional("household_value", "housekeeping_pct"),
        _PRICE_YEAR,
    ],
    "price_index": [Column("year", parse_year), *_amounts("index")],
}


def check_row(table: str, row: Record) -> None:
    for column, value in row.items():
        # The columns of risk_ratios hold costs and rates, not risks.
        ceilings = {} if table == "risk_ratios" else CEILINGS
        ceiling = 100 if column.endswith("_pct") else ceilings.get(column, CEILING)
        floor = LOWEST_FRACTION_PCT if table == "fractions" else 0
        if isinstance(value, int | float) and not floor <= value <= ceiling:
            raise Refusal(
                f"{value:g} is not from {floor} to {ceiling:g}. Correct it.", field=column
            )
    if table in _RULES:
        _RULES[table](row)


def _check_prevalence(row: Record) -> None:
    current, former, ever = row["current_pct"], row["former_pct"], row["ever_pct"]
    if current is None and ever is None:
        raise Refusal("Give current_pct and former_pct, or ever_pct.", field="current_pct")
    if row.get("sample_size") is not None and row["sample_size"] < 1:
        raise Refusal("A sample has at least 1 person. Leave it empty.", field="sample_size")
    both = (current or 0) + (former or 0)
    if both > 100 + 1e-9:
        raise Refusal(
            f"Current and former smokers add up to {both:g}%. Correct one.", field="former_pct"
        )
    if None not in (current, former, ever) and abs(both - ever) > ROUNDING_PCT + 1e-9:
        raise Refusal(
            f"Current and former smokers add up to {both:g}%, not {ever:g}%. Correct one.",
            field="ever_pct",
        )


def _check_risk(row: Record) -> None:
    if row["current"] is None and row["ever"] is None:
        raise Refusal("Give a risk for current and former smokers, or for ever.", field="current")
    for column in ("current", "former", "ever"):
        if row[column] is not None and row[column] < 0.001:
            raise Refusal("A relative risk is above 0. Write 1 for no effect.", field=column)
        lower, upper = row.get(f"{column}_lower"), row.get(f"{column}_upper")
        if (lower, upper) != (None, None) and not (
            lower and upper and row[column] and lower <= row[column] <= upper
        ):
            raise Refusal(
                f"Give both 95% limits, above 0 and on either side of {column}, or neither.",
                field=f"{column}_upper" if lower else f"{column}_lower",
            )


def _check_fraction(row: Record) -> None:
    total, parts = row["saf_pct"], (row["current_pct"], row["former_pct"])
    if parts != (None, None) and (None in parts or abs(sum(parts) - total) > ROUNDING_PCT + 1e-9):
        raise Refusal(
            "Give current_pct and former_pct that add up to saf_pct, or neither.",
            field="current_pct",
        )
    lower, upper = row["saf_lower_pct"], row["saf_upper_pct"]
    if (lower, upper) != (None, None) and (None in (lower, upper) or not lower <= total <= upper):
        raise Refusal(
            "Give both 95% limits, on either side of saf_pct, or neither.",
            field="saf_upper_pct" if lower is not None else "saf_lower_pct",
        )


def _check_second_hand(row: Record) -> None:
    if not 0.001 <= row["risk"] <= CEILINGS["ever"]:
        raise Refusal("Give a relative risk from 0.001 to 1000. 1 is no effect.", field="risk")


def _check_healthcare(row: Record) -> None:
    by_use = row["use_per_person"] is not None and row["unit_cost"] is not None
    if by_use == (row["expenditure"] is not None):
        raise Refusal(
            "Give either expenditure, or both use_per_person and unit_cost.", field="expenditure"
        )


def _overlaps(table: str, rows: dict[int, Record]) -> Iterator[RowFault]:
    if len({row.get("age") for row in rows.values()}) > MAX_AGE_BANDS:
        raise Refusal(f"There are over {MAX_AGE_BANDS} age bands. Group them.")
    for number, earlier in () if table in MAY_REPEAT else overlapping_rows(table, rows):
        column = "age" if rows[number].get("icd10") == rows[earlier].get("icd10") else "icd10"
        message = f"This row repeats or overlaps row {earlier}. Merge them, or narrow one."
        yield number, column, message


_RULES = {
    "prevalence": _check_prevalence,
    "relative_risks": _check_risk,
    "fractions": _check_fraction,
    "healthcare": _check_healthcare,
    "other_morbidity": _check_healthcare,
    "smokeless_prevalence": _check_prevalence,
    "smokeless_risks": _check_risk,
    "second_hand": _check_second_hand,
}
INPUTS = [
    Input(
        name,
        columns,
        TABLE_HELP[name],
        required=False,
        check=partial(check_row, name),
        across=partial(_overlaps, name),
        alternatives=ALTERNATIVE_TO,
    )
    for name, columns in TABLES.items()
]
