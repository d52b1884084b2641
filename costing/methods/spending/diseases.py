"""The prevalence and smokers' relative risks of each amount by sex, age and disease."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import fsum
from typing import NamedTuple, Self

from core.errors import Refusal
from core.icd10.ranges import CodeRanges, parse_ranges
from costing.engine.attribution import levels_of
from costing.engine.problems import refuse
from costing.engine.risk_sets import RISK_SETS
from costing.engine.risks import DETAILED, LEVELS, Risk, RiskTable
from costing.engine.rows import Record
from costing.engine.strata import Reason, Stratum
from costing.inputs.columns import TABLES, one_of
from costing.inputs.declarations import Inputs, Setting
from costing.methods.spending.tables import by_stratum, table

RISK_SETTINGS = [
    Setting("relative_risks", one_of(*RISK_SETS), "A built-in set, in place of the table."),
    Setting("risk_level", one_of(*LEVELS), "For risks with two levels.", DETAILED),
]
RISKS = table(
    "relative_risks",
    TABLES["relative_risks"],
    "As in a study. Needed unless a built-in set is named.",
    required=False,
)
_EVER = (
    "Some risks are for ever smokers. Current and former smokers both take them, so quitting "
    "shows no benefit for those diseases."
)
_NO_FORMER = (
    "Some diseases have no risk for former smokers, who then count as never smokers. This "
    "overstates the benefit of quitting."
)


class Smokers(NamedTuple):
    """Proportions of the people, or risks relative to never smokers'."""

    current: float
    former: float

    @classmethod
    def of_percentages(cls, row: Record) -> Self:
        return cls(row["current_pct"] / 100, row["former_pct"] / 100)


def mean_risk(prevalence: Smokers, risks: Smokers) -> float:
    """Everyone's rate as a multiple of never smokers', which is 1 / (1 - SAF)."""
    return 1 + prevalence.current * (risks.current - 1) + prevalence.former * (risks.former - 1)


@dataclass(frozen=True)
class Matched:
    row: Record
    stratum: Stratum
    codes: CodeRanges
    cause: str
    prevalence: Smokers
    risks: Smokers


@dataclass
class Matcher:
    """Gathers, as it matches, what the reader of the result must be told."""

    inputs: Inputs
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        name, own = self.inputs.settings["relative_risks"], self.inputs.tables.get(RISKS.name)
        if bool(name) == bool(own):
            raise Refusal(
                "Give either the table relative_risks or the setting relative_risks, which "
                f"names one of {', '.join(RISK_SETS)}."
            )
        self.rows = own or RISK_SETS[name].rows()
        if name:
            self.assumptions += [f"Relative risks: {RISK_SETS[name].citation}."]
            self.assumptions += RISK_SETS[name].caveats
        if len(levels_of(self.rows)) > 1:
            level = self.inputs.settings["risk_level"]
            self.rows = [row for row in self.rows if (row["level"] or DETAILED) == level]
            self.assumptions.append(f"The {level} level of the risks is used.")

    def match(self, name: str, column: str, component: str) -> list[Matched]:
        """The rows of a table that have a risk. A row's own component comes before `component`."""
        prevalence = by_stratum("prevalence", self.inputs.tables["prevalence"])
        tables: dict[str, RiskTable] = {}
        left_out: dict[Reason, list[float]] = defaultdict(list)
        matched, problems = [], []
        for row in self.inputs.tables.get(name, []):
            if (scope := row.get("component") or component) not in tables:
                tables[scope] = RiskTable(
                    risk for risk in self.rows if (risk.get("component") or "") in (scope, "")
                )
            stratum, codes = Stratum.of(row), parse_ranges(row["icd10"])
            risk = tables[scope].match(stratum, codes, row.get("service", ""))
            if isinstance(risk, Reason):
                left_out[risk].append(row[column])
                continue
            try:
                shares = Smokers.of_percentages(prevalence.value_for(stratum))
            except Refusal as refusal:
                problems.append(refusal.message)
            else:
                matched.append(Matched(row, stratum, codes, risk.cause, shares, self._ratios(risk)))
        refuse(problems)
        for reason, amounts in left_out.items():
            self._warn(f"Left out of {name}: {fsum(amounts):,.15g} ({column}). {reason.label}.")
        return matched

    def _ratios(self, risk: Risk) -> Smokers:
        current, former = risk.ratios.current, risk.ratios.former
        if current is None:
            current = former = risk.ratios.ever or 1.0
            self._warn(_EVER)
        if former is None:
            former = 1.0
            self._warn(_NO_FORMER)
        if min(current, former) < 1:
            self._warn(f"A relative risk under 1, for {risk.cause}, counts as 1.")
        return Smokers(max(current, 1.0), max(former, 1.0))

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)
