"""A study's settings, and the reading of any `settings` table."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from core.errors import Refusal, quoted
from core.tables import Table
from costing.engine.risk_sets import parse_risk_set
from costing.engine.risks import LEVELS
from costing.engine.strata import AREA_TYPES
from costing.engine.study import NO, NONE, YES
from costing.inputs.columns import CEILING, one_of, parse_year, short_text
from costing.inputs.declarations import Setting
from costing.inputs.glossary import SETTING_HELP
from costing.inputs.saved_analyses import SEPARATOR, references_in
from mortality.tabulation.settings import MIN_COMPLETENESS, PRORATABLE

MAX_COMPLETENESS_FACTOR = 100
MAX_DRAWS = 100_000

Parsers = Mapping[str, Callable[[str], Any]]


def _decimal(text: str) -> float:
    """0 if it is none. No share or factor runs to thousands, so a comma is a decimal mark."""
    return float(text.replace(",", ".")) if re.fullmatch(r"[0-9]*[.,]?[0-9]+", text) else 0


def _factor(text: str) -> float:
    if not 1 <= (number := _decimal(text)) <= MAX_COMPLETENESS_FACTOR:
        raise Refusal(
            f"{quoted(text)} is not a factor from 1 to {MAX_COMPLETENESS_FACTOR}. If 80% of deaths "
            "are recorded, write 1.25, or name the setting completeness and write 0.8."
        )
    return number


def _completeness(text: str) -> float:
    share = _decimal(text.removesuffix("%").strip()) / (100 if text.endswith("%") else 1)
    if not MIN_COMPLETENESS <= share <= 1:
        raise Refusal(
            f"{quoted(text)} is not a share of deaths from {MIN_COMPLETENESS} to 1. "
            "If 80% of deaths are recorded, write 0.8."
        )
    return share


def _prorate(text: str) -> str:
    words = set(re.findall(r"[^\s,;/+]+", text.lower())) - {"and"}
    if words in ({NONE}, {NO}):
        return NONE
    if words in ({YES}, {"all"}):
        words = set(PRORATABLE)
    if not words or words - set(PRORATABLE):
        raise Refusal(
            f"{quoted(text)} cannot be prorated. Write any of {', '.join(PRORATABLE)}, or {NONE}."
        )
    return ",".join(name for name in PRORATABLE if name in words)


def _yes_or_no(text: str) -> str:
    # A spreadsheet turns a ticked box into TRUE.
    answer = {"true": YES, "1": YES, "false": NO, "0": NO}.get(text.lower(), text)
    return one_of(YES, NO)(answer)


def between(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        plain = re.fullmatch(r"-?[0-9]*[.]?[0-9]+([eE][+]?[0-9]+)?", text)
        if not plain or not low <= float(text) <= high:
            raise Refusal(
                f"{quoted(text)} is not a number from {low:g} to {high:g}. "
                "Write it with a decimal point, and no unit or thousands separator."
            )
        return float(text)

    return parse


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,10}([.]0+)?", text) or not low <= float(text) <= high:
            raise Refusal(f"{quoted(text)} is not a whole number from {low} to {high}. Correct it.")
        return int(float(text))

    return parse


PARSERS: Parsers = {
    "name": short_text,
    "year": parse_year,
    "currency": short_text,
    "relative_risks": parse_risk_set,
    "risk_level": one_of(*LEVELS),
    "mortality_source": short_text,
    "completeness": _completeness,
    "completeness_factor": _factor,
    "prorate": _prorate,
    "redistribute": _yes_or_no,
    "count_refused": _yes_or_no,
    "area_type": one_of(*AREA_TYPES),
    "negative_fractions": one_of("zero", "keep"),
    "mortality_risks": parse_risk_set,
    "healthcare_risks": parse_risk_set,
    "morbidity_risks": parse_risk_set,
    "mortality_release": short_text,
    "life_expectancy_source": short_text,
    "method": one_of("prevalence", "sir", "sir_adjusted", "peto_lopez"),
    "valuation": one_of("human_capital", "vsl"),
    "vsl": between(1, CEILING),
    "vsl_year": parse_year,
    "discount_pct": between(0, 50),
    "growth_pct": between(-20, 50),
    "last_age": whole(1, 130),
    "price_year": parse_year,
    "gdp": between(1, CEILING),
    "health_expenditure": between(1, CEILING),
    "packs_sold": between(1, CEILING),
    "draws": whole(0, MAX_DRAWS),
    "seed": whole(0, 2**32 - 1),
    "analyses": lambda text: f"{SEPARATOR} ".join(references_in(text)),
}
SETTINGS = [
    Setting(name, parse, help, example=example)
    for name, parse in PARSERS.items()
    # One with no help is still read, but no longer offered.
    for help, example in [SETTING_HELP.get(name, ("", ""))]
]


def read_settings(table: Table, parsers: Parsers) -> dict[str, Any]:
    """The settings that are given. A faulty row is rejected, and its setting is None."""
    values: dict[str, Any] = {}
    first_row: dict[str, int] = {}
    for row in list(table.rows):
        name = re.sub(r"[\s-]+", "_", row["setting"].strip().lower())
        if name not in parsers:
            known = ", ".join(parsers)
            table.reject(row, "setting", f"{quoted(name)} is not a setting. Choose from {known}.")
        elif first_row.setdefault(name, row.number) != row.number:
            table.reject(row, "setting", f"{name} is also set in row {first_row[name]}. Keep one.")
        # An empty completeness is more likely a lost figure than a wish for the default.
        elif row["value"] or name.startswith("completeness"):
            try:
                values[name] = parsers[name](row["value"])
            except Refusal as refusal:
                values[name] = None
                table.reject(row, "value", refusal.message)
    return values
