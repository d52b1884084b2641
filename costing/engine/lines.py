"""Harm that is reported beside smoking's, not within it.

Each line takes its share of what the lines before it left, so nothing is attributed twice.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from core.ages import Age
from core.errors import Refusal
from core.icd10.ranges import parse_ranges
from costing.engine.attribution import Component, Valuer, fill, placed, risks_for
from costing.engine.cells import MORTALITY, Cell, Ledger
from costing.engine.exposures import Exposure, exposures_in
from costing.engine.fractions import NOT_GIVEN, BySmoking, Fraction
from costing.engine.problems import fault_in
from costing.engine.risks import DETAILED, Risk, RiskTable
from costing.engine.rows import Record
from costing.engine.strata import Reason, Stratum, StratumTable, TooWide
from costing.engine.study import StudyInputs

# Each line's label, and the table that asks for it.
LINES = {
    "maternal": ("Infant deaths from maternal smoking", "maternal_smoking"),
    "smokeless": ("Smokeless tobacco", "smokeless_prevalence"),
    "second_hand": ("Second-hand smoke", "second_hand"),
    "fire": ("Fires caused by smoking", "fire_deaths"),
}
FIRES = parse_ranges("X00-X09")
CHILDHOOD = Age.years(0, 14)


def other_lines(study: StudyInputs, smoking: list[Component]) -> list[Component]:
    found = []
    for first in smoking:
        cells = _left_by(first)
        for line, attribute in _SHARING.items():
            if LINES[line][1] in study.tables and (line != "maternal" or first.name == MORTALITY):
                found.append(attribute(study, first.name, cells))
                cells = _left_by(found[-1])
    if "fire_deaths" in study.tables:
        found.append(_fires(study, [*smoking, *found]))
    return found


def _left_by(component: Component) -> list[Cell]:
    cells = [
        replace(each.cell, amount=each.cell.amount - max(each.attributable, 0))
        for each in component.attributed
    ]
    for reason, left_out in component.ledger.left_out.items():
        if reason != Reason.UNKNOWN_YEAR:
            cells += left_out
    return [cell for cell in cells if cell.amount]


def _by_prevalence(
    study: StudyInputs, line: str, name: str, cells: list[Cell], exposures: StratumTable[Exposure]
) -> Component:
    rows = [row for row in study.tables[f"{line}_risks"] if row.get("component", "") in ("", name)]
    level, risks = risks_for(rows, cells, study.settings.risk_level)
    component = Component(name, level, risks, Ledger(), line=line)
    fill(study, component, cells, lambda cell, risk: exposures.value_for(cell.stratum))
    return component


def _smokeless(study: StudyInputs, name: str, cells: list[Cell]) -> Component:
    exposures = exposures_in(study, "smokeless_prevalence")
    return _by_prevalence(study, "smokeless", name, cells, exposures)


def _maternal(study: StudyInputs, name: str, cells: list[Cell]) -> Component:
    infants = [
        row | {"sex": sex, "age": "0"}
        for row in study.tables["maternal_smoking"]
        for sex in ("male", "female")
    ]
    mothers = replace(study, tables={"maternal_smoking": infants})
    return _by_prevalence(study, "maternal", name, cells, exposures_in(mothers, "maternal_smoking"))


def _second_hand(study: StudyInputs, name: str, cells: list[Cell]) -> Component:
    """The fraction applies to non-smokers' part of what smoking left."""
    rows = [row | {"ever": row["risk"]} for row in study.tables["second_hand"]]
    exposures = {Risk.of(row): _share("second_hand", row, "exposed_pct") for row in rows}
    component = Component(name, DETAILED, RiskTable(rows), Ledger(), line="second_hand")
    fill(study, component, list(_non_smokers(study, component, cells)), lambda _, r: exposures[r])
    return component


def _non_smokers(study: StudyInputs, component: Component, cells: list[Cell]) -> Iterator[Cell]:
    prevalence = exposures_in(study, "prevalence")
    from_source = component.name == MORTALITY and study.settings.deaths_from
    for cell in cells:
        if isinstance(component.risks.match(cell.stratum, cell.codes), Reason):
            yield cell
            continue
        try:
            shares = prevalence.value_for(cell.stratum).proportions
        except Refusal as refusal:
            if isinstance(refusal, TooWide) and from_source:
                component.ledger.left_out[refusal.reason].append(cell)
            elif not isinstance(refusal, TooWide) and cell.stratum.age.within(CHILDHOOD):
                yield cell
            else:
                component.problems.append(refusal.message)
            continue
        smokers = shares.ever if shares.current is None else shares.current
        if amount := cell.amount * (1 - (smokers or 0)):
            yield replace(cell, amount=amount)


def _fires(study: StudyInputs, earlier: list[Component]) -> Component:
    component = Component(MORTALITY, DETAILED, RiskTable([]), Ledger(), line="fire")
    valuer = Valuer(study, component)
    counted = [
        each
        for other in earlier
        for each in other.attributed
        if other.name == MORTALITY and each.attributable > 0 and each.risk.codes.overlaps(FIRES)
    ]
    for row in filter(lambda row: row["deaths"], study.tables["fire_deaths"]):
        cell = placed(Cell(Stratum.of(row), FIRES, row["deaths"]), study.settings.area_type)
        component.problems += [
            fault_in(
                "fire_deaths",
                f"the risk for {each.risk.cause} covers fires ({FIRES.text}) already. "
                "Narrow its codes, or remove this table.",
            )
            for each in counted
            if each.cell.stratum.overlaps(cell.stratum)
        ]
        outcome = valuer.priced(
            cell,
            Risk("Fires", FIRES, cell.stratum, NOT_GIVEN),
            _share("fire_deaths", row, "smoking_pct"),
            Fraction(row["smoking_pct"] / 100),
        )
        if isinstance(outcome, list):
            component.problems += [refusal.message for refusal in outcome]
        else:
            component.ledger.used.append(cell)
            component.attributed.append(outcome)
    return component


def _share(table: str, row: Record, column: str) -> Exposure:
    return Exposure((table, Stratum.of(row), row.get("icd10")), BySmoking(ever=row[column] / 100))


_SHARING: dict[str, Callable[[StudyInputs, str, list[Cell]], Component]] = {
    "maternal": _maternal,
    "smokeless": _smokeless,
    "second_hand": _second_hand,
}
