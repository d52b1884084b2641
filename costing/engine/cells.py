"""The quantities that a fraction is applied to: deaths, health spending and earnings lost."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from coding.icd10.ranges import CodeRanges, parse_ranges
from core.errors import Refusal
from costing.engine.strata import Stratum, people_in
from costing.engine.study import Record, StudyInputs

COMPONENTS = MORTALITY, HEALTHCARE, MORBIDITY = ("mortality", "healthcare", "morbidity")
STILLBIRTH = parse_ranges("P95")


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


def cell_of(row: Record, amount: float) -> Cell:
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
