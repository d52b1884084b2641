"""Giving each cell of one component its risk, prevalence and attributable fraction."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from core.errors import Refusal
from core.icd10.ranges import parse_ranges
from costing.engine.cells import MORTALITY, Cell, Ledger, total_of
from costing.engine.exposures import (
    ALL_CAUSES,
    FRACTIONS,
    IMPACT_RATIOS,
    Exposure,
    GivenFraction,
    GivenFractions,
    exposures_in,
)
from costing.engine.fractions import NOT_GIVEN, Fraction, attributable_fraction
from costing.engine.problems import fault_in
from costing.engine.risks import BROAD, DETAILED, Risk, RiskTable
from costing.engine.rows import RiskRow
from costing.engine.strata import Reason, TooWide
from costing.engine.study import StudyInputs

# The figures that attributable deaths are multiplied into: the table and column of each.
VALUES_OF_A_DEATH = {"ypll": ("life_expectancy", "years"), "cost": ("pvle", "pvle")}
SMOKING = "smoking"
LUNG_CANCER = parse_ranges("C33-C34")
# The widest range that a set of risks calls lung cancer.
RESPIRATORY_CANCER = parse_ranges("C30-C39")

ExposureOf = Callable[[Cell, Risk], Exposure]


@dataclass(frozen=True)
class Attributed:
    cell: Cell
    risk: Risk
    fraction: Fraction
    per_unit: dict[str, float]
    exposure: Exposure
    halved: bool = False
    line: str = SMOKING
    given: GivenFraction | None = None

    @property
    def attributable(self) -> float:
        return self.cell.amount * self.fraction.total


@dataclass
class Component:
    name: str
    level: str
    risks: RiskTable
    ledger: Ledger
    attributed: list[Attributed] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    line: str = SMOKING


def attribute(
    study: StudyInputs, name: str, cells: list[Cell], ledger: Ledger | None = None
) -> Component:
    cells = [placed(cell, study.settings.area_type) for cell in cells if cell.amount]
    fractions = GivenFractions(study, name)
    whole = list(filter(fractions.are_for, cells))
    cells = [cell for cell in cells if not fractions.are_for(cell)]
    rows = risk_rows(study, name)
    level, risks = risks_for(rows, cells, study.settings.risk_level)
    component = Component(name, level, risks, ledger or Ledger())
    _fill_from(fractions, component, whole, study.settings.negative_fractions == "keep")
    if whole and not cells:
        return component
    if not rows:
        component.problems.append(
            f"No relative risks are for {name}. Add some, or name a set in {name}_risks."
        )
        if FRACTIONS in study.tables and name != MORTALITY:
            component.problems.append(
                fault_in(
                    FRACTIONS,
                    f"a fraction serves only the costs of its component and service whose "
                    f"icd10 is {ALL_CAUSES.text}, for all causes. Some {name} costs have none.",
                )
            )
        return component
    by_ratio = name == MORTALITY and IMPACT_RATIOS in study.tables
    exposures = exposures_in(study, IMPACT_RATIOS if by_ratio else "prevalence")
    peto_lopez = by_ratio and study.settings.method == "peto_lopez"
    fill(study, component, cells, lambda cell, risk: exposures.value_for(cell.stratum), peto_lopez)
    return component


def _fill_from(
    fractions: GivenFractions, component: Component, cells: list[Cell], keep_negative: bool
) -> None:
    for cell in cells:
        try:
            given = fractions.find(cell)
        except Refusal as refusal:
            component.problems.append(refusal.message)
            continue
        if given is None:
            component.ledger.left_out[Reason.OUTSIDE_FRACTIONS].append(cell)
            continue
        risk = Risk("All causes", ALL_CAUSES, given.stratum, NOT_GIVEN)
        exposure = Exposure((FRACTIONS, given.stratum), NOT_GIVEN)
        fraction = given.applied(keep_negative)
        component.ledger.used.append(cell)
        component.attributed.append(
            Attributed(cell, risk, fraction, {"cost": 1.0}, exposure, given=given)
        )


def fill(
    study: StudyInputs,
    component: Component,
    cells: list[Cell],
    exposure_of: ExposureOf,
    peto_lopez: bool = False,
) -> None:
    """Put each cell among the component's attributed cells, those left out, or its problems."""
    valuer = Valuer(study, component)
    # An analyst can mend the bands of their own tables, but not the age a family reported.
    from_source = component.name == MORTALITY and bool(study.settings.deaths_from)
    for cell in cells:
        if cell.stillbirth and component.name == MORTALITY:
            component.ledger.stillbirths.append(cell)
            continue
        risk = component.risks.match(cell.stratum, cell.codes, cell.service)
        if isinstance(risk, Reason):
            component.ledger.left_out[risk].append(cell)
            continue
        outcome = valuer.value(cell, risk, exposure_of, peto_lopez and not _is_lung_cancer(risk))
        if isinstance(outcome, Attributed):
            component.ledger.used.append(cell)
            component.attributed.append(outcome)
        elif from_source and isinstance(outcome[0], TooWide):
            component.ledger.left_out[outcome[0].reason].append(cell)
        else:
            component.problems += [refusal.message for refusal in outcome]


class Valuer:
    """Gives a cell its fraction, and the years and money that each unit of it stands for."""

    def __init__(self, study: StudyInputs, component: Component) -> None:
        self.line = component.line
        self.keep_negative = study.settings.negative_fractions == "keep"
        self.per_unit = {} if component.name == MORTALITY else {"cost": 1.0}
        if component.name == MORTALITY and study.settings.valuation == "vsl":
            self.per_unit["cost"] = study.settings.vsl or 0.0
        self.tables = {
            figure: study.by_stratum(table, column)
            for figure, (table, column) in VALUES_OF_A_DEATH.items()
            if table in study.tables and component.name == MORTALITY and figure not in self.per_unit
        }

    def value(
        self, cell: Cell, risk: Risk, exposure_of: ExposureOf, halved: bool
    ) -> Attributed | list[Refusal]:
        try:
            exposure = exposure_of(cell, risk)
            fraction = self._fraction(exposure, risk, halved)
        except Refusal as refusal:
            return [refusal, *self._values_of(cell)[1]]
        return self.priced(cell, risk, exposure, fraction, halved)

    def priced(
        self, cell: Cell, risk: Risk, exposure: Exposure, fraction: Fraction, halved: bool = False
    ) -> Attributed | list[Refusal]:
        per_unit, missing = self._values_of(cell)
        if missing and fraction.total:
            return missing
        return Attributed(cell, risk, fraction, per_unit, exposure, halved, self.line)

    def _values_of(self, cell: Cell) -> tuple[dict[str, float], list[Refusal]]:
        per_unit, missing = dict(self.per_unit), []
        for figure, table in self.tables.items():
            try:
                per_unit[figure] = table.value_for(cell.stratum)
            except Refusal as refusal:
                per_unit[figure] = 0.0
                missing.append(refusal)
        return per_unit, missing

    def _fraction(self, exposure: Exposure, risk: Risk, halved: bool) -> Fraction:
        table, stratum = exposure.key[:2]
        try:
            fraction = attributable_fraction(
                exposure.proportions, risk.ratios, keep_negative=self.keep_negative, halved=halved
            )
        except Refusal as refusal:
            raise Refusal(f"{table}, {stratum.sex} rows: {refusal.message}") from None
        return Fraction(fraction.total) if table == IMPACT_RATIOS else fraction


def _is_lung_cancer(risk: Risk) -> bool:
    return risk.codes.overlaps(LUNG_CANCER) and risk.codes.within(RESPIRATORY_CANCER)


def placed(cell: Cell, area_type: str) -> Cell:
    if cell.stratum.area_type or not area_type:
        return cell
    return replace(cell, stratum=replace(cell.stratum, area_type=area_type))


def risk_rows(study: StudyInputs, component: str) -> list[RiskRow]:
    """A set named for one component is never mixed with the general risks."""
    scopes = (component,) if getattr(study.settings, f"{component}_risks") else (component, "")
    rows = study.tables.get("relative_risks", [])
    return [row for row in rows if (row.get("component") or "") in scopes]


def levels_of(rows: list[RiskRow]) -> set[str]:
    return {row.get("level") or DETAILED for row in rows}


def risks_for(rows: list[RiskRow], cells: list[Cell], wanted: str) -> tuple[str, RiskTable]:
    """The level wanted; else the detailed one, unless most cells are too coarse for it."""
    levels = levels_of(rows) or {DETAILED}
    if len(levels) == 1:
        return levels.pop(), RiskTable(rows)
    if wanted:
        return wanted, _risks_at(rows, wanted)
    detailed = _risks_at(rows, DETAILED)
    matches = [(cell, detailed.match(cell.stratum, cell.codes, cell.service)) for cell in cells]
    coarse = total_of([cell for cell, match in matches if match == Reason.TOO_COARSE])
    matched = total_of([cell for cell, match in matches if isinstance(match, Risk)])
    return (BROAD, _risks_at(rows, BROAD)) if coarse > matched else (DETAILED, detailed)


def _risks_at(rows: list[RiskRow], level: str) -> RiskTable:
    return RiskTable(row for row in rows if (row.get("level") or DETAILED) == level)
