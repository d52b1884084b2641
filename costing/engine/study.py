"""A study's inputs once read and checked: plain values that can be stored as JSON."""

from dataclasses import asdict, dataclass, field
from typing import Self

from costing.engine.rows import Record, Tables
from costing.engine.strata import Stratum, StratumTable

YES, NO, NONE = "yes", "no", "none"


@dataclass(frozen=True)
class Settings:
    """A blank `prorate`, `redistribute` or `count_refused` is left to where deaths come from."""

    name: str = "Untitled study"
    year: int | None = None
    currency: str = ""
    relative_risks: str = ""
    risk_level: str = ""
    mortality_source: str = ""
    completeness_factor: float = 1.0
    area_type: str = ""
    negative_fractions: str = "zero"
    mortality_risks: str = ""
    healthcare_risks: str = ""
    morbidity_risks: str = ""
    mortality_release: str = ""
    life_expectancy_source: str = ""
    method: str = "prevalence"
    valuation: str = "human_capital"
    vsl: float | None = None
    vsl_year: int | None = None
    discount_pct: float = 3.0
    growth_pct: float = 0.0
    last_age: int | None = None
    price_year: int | None = None
    gdp: float | None = None
    health_expenditure: float | None = None
    packs_sold: float | None = None
    draws: int = 10_000
    seed: int = 1
    analyses: str = ""
    prorate: str = ""
    redistribute: str = ""
    count_refused: str = ""

    def shown(self) -> Record:
        """With completeness as a share, as a mortality table has it."""
        return dict(
            ("completeness", float(f"{1 / value:.15g}"))
            if name == "completeness_factor"
            else (name, value)
            for name, value in asdict(self).items()
        )

    @property
    def deaths_from(self) -> str:
        """The release or source that gives the deaths, unless the study has its own."""
        return self.mortality_release or self.mortality_source


@dataclass(frozen=True)
class StudyInputs:
    """A set of risks is copied into `tables`, so that a stored study keeps its numbers if a later
    release corrects the set. `analyses` are copies too, of those that its report shows, and
    `warnings` are those of the analyses and deaths that its figures rest on. `coverage` says whose
    deaths those are, once they have been taken."""

    settings: Settings
    tables: Tables
    notes: list[str] = field(default_factory=list)
    analyses: list[Record] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    coverage: Record | None = None

    def by_stratum(self, table: str, column: str) -> StratumTable[float]:
        rows = self.tables.get(table, [])
        return StratumTable(table, ((Stratum.of(row), row[column]) for row in rows))

    def as_json(self) -> Record:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Record) -> Self:
        settings = Settings(**stored["settings"])
        taken = stored.get("analyses", []), stored.get("warnings", []), stored.get("coverage")
        return cls(settings, stored["tables"], stored["notes"], *taken)
