"""The deaths, health spending and earnings lost that take a fraction, and where each went."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from math import fsum
from typing import Any

from core.errors import Refusal
from core.icd10.ranges import CodeRanges, parse_ranges
from costing.engine.rows import Cost, Record
from costing.engine.strata import Reason, Stratum, people_in
from costing.engine.study import StudyInputs

COMPONENTS = MORTALITY, HEALTHCARE, MORBIDITY = ("mortality", "healthcare", "morbidity")
COST_OF: dict[str, Cost] = {
    MORTALITY: "mortality_cost",
    HEALTHCARE: "healthcare_cost",
    MORBIDITY: "morbidity_cost",
}
STILLBIRTH = parse_ranges("P95")
MAX_EXAMPLES = 8


@dataclass(frozen=True)
class Cell:
    """`row` is its position in the mortality table, if it comes from one."""

    stratum: Stratum
    codes: CodeRanges | None
    amount: float
    service: str = ""
    stillbirth: bool = False
    sample_deaths: float | None = None
    row: int | None = None


def cell_of(row: Mapping[str, Any], amount: float) -> Cell:
    codes = parse_ranges(row["icd10"]) if row["icd10"] else None
    stillbirth = bool(row.get("stillbirth")) or codes == STILLBIRTH
    service = row.get("service") or ""
    return Cell(Stratum.of(row), codes, amount, service, stillbirth, row.get("sample_deaths"))


def _deaths_at_rate(row: Record, people: Callable[[], float]) -> float:
    return row["rate_per_100000"] / 100_000 * people()


def _expenditure(row: Record, people: Callable[[], float]) -> float:
    """Toolkit equation V.7."""
    if row.get("expenditure") is not None:
        return row["expenditure"]
    return people() * row["use_per_person"] * row["unit_cost"]


def _earnings_lost(row: Record, people: Callable[[], float]) -> float:
    """Toolkit equation VI.1."""
    return people() * row["employed_pct"] / 100 * row["days_per_worker"] * row["daily_earnings"]


_AMOUNT_OF: dict[str, Callable[[Record, Callable[[], float]], float]] = {
    "deaths": lambda row, people: row["deaths"],
    "death_rates": _deaths_at_rate,
    "healthcare": _expenditure,
    "other_morbidity": _expenditure,
    "work_loss": _earnings_lost,
}


def cells_of(study: StudyInputs, table: str, problems: list[str]) -> list[Cell]:
    """A cell for each row of `table`. A row whose population is missing adds to `problems`."""
    population = study.by_stratum("population", "population")
    cells = []
    for row in study.tables[table]:
        try:
            amount = _AMOUNT_OF[table](row, partial(people_in, population, Stratum.of(row)))
            cells.append(cell_of(row, amount))
        except Refusal as refusal:
            problems.append(refusal.message)
    return cells


@dataclass
class Ledger:
    used: list[Cell] = field(default_factory=list)
    stillbirths: list[Cell] = field(default_factory=list)
    left_out: dict[Reason, list[Cell]] = field(default_factory=lambda: defaultdict(list))

    def amount(self, *reasons: Reason) -> float:
        return total_of([cell for reason in reasons for cell in self.left_out.get(reason, [])])

    def as_json(self) -> Record:
        """`used` and the amounts `left_out` sum to `total`. Stillbirths are in none of them."""
        return {
            "total": total_of(self.used) + self.amount(*Reason),
            "used": total_of(self.used),
            "stillbirths": total_of(self.stillbirths),
            "left_out": [
                {
                    "reason": reason.value,
                    "label": reason.label,
                    "amount": self.amount(reason),
                    "examples": examples_of(reason, self.left_out[reason]),
                }
                for reason in Reason
                if self.amount(reason)
            ],
        }


def total_of(cells: list[Cell]) -> float:
    return fsum(cell.amount for cell in cells)


def examples_of(reason: Reason, cells: list[Cell]) -> list[str]:
    """The codes or bands at fault, where better data would let them be matched."""
    if reason in (Reason.TOO_COARSE, Reason.ILL_DEFINED):
        return sorted({cell.codes.text for cell in cells if cell.codes})[:MAX_EXAMPLES]
    if reason == Reason.STRADDLES:
        return [age.label for age in sorted({cell.stratum.age for cell in cells})][:MAX_EXAMPLES]
    return []
