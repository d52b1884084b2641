"""Settling where a study's deaths and risks come from, and the choices that cannot go together."""

from collections.abc import Iterator
from math import isclose
from typing import Any

from costing.engine.attribution import levels_of
from costing.engine.cells import COMPONENTS
from costing.engine.costs import COMPONENT_OF
from costing.engine.exposures import FRACTIONS
from costing.engine.problems import fault_in
from costing.engine.risk_sets import RISK_SETS
from costing.engine.rows import RiskRow, Tables
from costing.inputs.saved_analyses import RISK_SETTINGS

DEFAULT_SOURCE = "field"
OWN_DEATHS = {"deaths", "death_rates"}
_ABOUT_DEATHS = {
    "pvle",
    "life_expectancy",
    "all_cause_deaths",
    "life_table",
    "lung_cancer_rates",
    "maternal_smoking",
}
# The table that asks for a line, the table of its risks, and the set used if that is absent.
_LINE_SETS = (
    ("smokeless_prevalence", "smokeless_risks", "mumbai-gupta-2005-smokeless"),
    ("maternal_smoking", "maternal_risks", "perinatal"),
)


def choose_deaths(tables: set[str], values: dict[str, Any], notes: list[str]) -> None:
    """Leave a source or a release set exactly when the deaths are to come from it."""
    values_deaths = tables & _ABOUT_DEATHS or values.get("life_expectancy_source")
    if own := tables & OWN_DEATHS:
        for setting in ("mortality_source", "mortality_release"):
            if values.pop(setting, None):
                notes.append(f"Deaths come from the table {min(own)}, not from {setting}.")
    elif values.get("mortality_release"):
        if values.pop("mortality_source", None):
            notes.append("Deaths come from mortality_release, not from mortality_source.")
    elif values_deaths or values.get("valuation") == "vsl" or not tables & set(COMPONENT_OF):
        values.setdefault("mortality_source", DEFAULT_SOURCE)


def settle_completeness(values: dict[str, Any]) -> Iterator[str]:
    """A study stores the factor, however it was written. Yields what stands in the way."""
    share, factor = values.pop("completeness", None), values.get("completeness_factor")
    if not share:
        return
    # 1 is what the template gave, so beside a real figure it says nothing.
    if share != 1 and factor in (None, 1):
        values["completeness_factor"] = float(f"{1 / share:.14g}")
    elif share != 1 and factor and not isclose(share * factor, 1, rel_tol=0.001):
        yield (
            fault_in(
                "settings",
                f"a completeness of {share:g} is a completeness_factor of {1 / share:g}, "
                f"not {factor:g}. Keep one of the two.",
            )
        )


def copy_in_sets(
    tables: Tables,
    values: dict[str, Any],
    notes: list[str],
    saved: Tables,
) -> Iterator[str]:
    """Add the rows of each built-in or saved set that is used, and yield what stands in the way."""

    def rows_of(name: str) -> list[RiskRow]:
        return saved[name] if name in saved else RISK_SETS[name].rows()

    own = tables.get("relative_risks", [])
    rows = list(own)
    if name := values.get("relative_risks"):
        replaced = {component for component in COMPONENTS if values.get(f"{component}_risks")}
        general = [row for row in rows_of(name) if row.get("component") not in replaced]
        rows += general
        taken = {"", *(row.get("component") for row in general)}
        if any(row["component"] in taken for row in own):
            yield (
                "The study has both a table and a setting relative_risks. Keep one, or give "
                "each row of the table its component."
            )
    for component in COMPONENTS:
        if name := values.get(f"{component}_risks"):
            fitting = (row for row in rows_of(name) if row.get("component", "") in ("", component))
            rows += [row | {"component": component} for row in fitting]
            if any(row["component"] == component for row in own):
                yield f"Both relative_risks and {component}_risks give {component} risks. Keep one."
    if rows:
        tables["relative_risks"] = rows
    if rows and (level := values.get("risk_level")) and level not in levels_of(rows):
        yield fault_in("settings", f"the risks have no {level} level. Remove risk_level.")
    _copy_in_line_sets(tables, notes)


def _copy_in_line_sets(tables: Tables, notes: list[str]) -> None:
    for asking, risks, name in _LINE_SETS:
        if asking in tables and risks not in tables:
            tables[risks] = RISK_SETS[name].rows()
            notes.append(f"Relative risks for {asking}: {RISK_SETS[name].citation}.")


def conflicts(tables: set[str], values: dict[str, Any]) -> Iterator[str]:
    has_deaths = tables & OWN_DEATHS or any(
        map(values.get, ("mortality_source", "mortality_release"))
    )
    # Costing names any cost that a fraction leaves in need of a risk.
    needs_risks = has_deaths or FRACTIONS not in tables
    if needs_risks and not tables & {"prevalence", "survey", "lung_cancer_rates"}:
        yield "The study has no prevalence table. Add one, or a survey."
    sets = set(RISK_SETTINGS) & set(values)
    if needs_risks and not sets and not tables & {"relative_risks", "risk_ratios"}:
        yield (
            "The study has no relative risks. Add the table relative_risks, or name a saved or "
            f"built-in set in the setting relative_risks: {', '.join(RISK_SETS)}."
        )
    for asking, _, name in _LINE_SETS:
        if asking in tables and name in map(values.get, sets):
            yield f"The set {name} and the table {asking} would count the same harm. Keep one."
    if "smokeless_risks" in tables and "smokeless_prevalence" not in tables:
        yield "smokeless_risks needs the table smokeless_prevalence. Add it."
    yield from _conflicts_over_deaths(tables, values)


def _conflicts_over_deaths(tables: set[str], values: dict[str, Any]) -> Iterator[str]:
    if values.get("valuation") == "vsl" and "vsl" not in values:
        yield fault_in("settings", "the valuation vsl needs the setting vsl. Add it.")
    if "life_expectancy" in tables and values.get("life_expectancy_source"):
        yield "The study has both life_expectancy and life_expectancy_source. Keep one."
    if tables >= OWN_DEATHS:
        yield "The study has both deaths and death_rates. Keep one."
    if "all_cause_deaths" in tables and tables & OWN_DEATHS:
        yield (
            "all_cause_deaths is shared out by a mortality source's causes. "
            "Remove it, or the study's own deaths."
        )
    if "all_cause_deaths" in tables and (values.get("completeness_factor") or 1) != 1:
        yield (
            "all_cause_deaths are complete already. Remove the setting completeness (or "
            "completeness_factor)."
        )
