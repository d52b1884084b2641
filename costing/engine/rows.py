"""The shapes of the rows and results that pass between modules. They are stored as JSON."""

from typing import Any, Literal, NotRequired, TypedDict

# For what has no fixed shape, such as a method's settings.
Record = dict[str, Any]
# By the table's name. Each table has rows of its own shape.
Tables = dict[str, list[Any]]

Label = Literal["component", "cause", "icd10", "sex", "age", "area_type", "service"]
Figure = Literal["deaths", "attributable_deaths", "ypll", "cost_before_saf", "cost"]
Split = Literal["saf_current", "saf_former", "cost_current", "cost_former"]
Cost = Literal["mortality_cost", "healthcare_cost", "morbidity_cost"]
Total = Literal["attributable_deaths", "ypll", Cost, "total_cost"]
# None where the study lacks a total's inputs, which is not the same as 0.
Totals = dict[Total, float | None]


class StratumRow(TypedDict):
    sex: str
    age: str
    area_type: str


class DeathRow(StratumRow):
    """A row of a mortality table. `icd10` is None until the deaths are coded."""

    year: int | None
    icd10: str | None
    stillbirth: bool
    deaths: float
    sample_deaths: NotRequired[float]


class RiskRow(StratumRow):
    """One that was read also has 95% limits, such as `current_lower`. A built-in one has none."""

    cause: str
    icd10: str
    level: str
    current: float | None
    former: float | None
    ever: float | None
    service: NotRequired[str]
    component: NotRequired[str]


class FractionRow(StratumRow):
    component: str
    service: str
    saf_pct: float
    current_pct: float | None
    former_pct: float | None
    saf_lower_pct: float | None
    saf_upper_pct: float | None
    analysis: NotRequired[str]


class Figures(TypedDict):
    saf: float | None
    deaths: float | None
    attributable_deaths: float | None
    ypll: float | None
    cost_before_saf: float | None
    cost: float | None


class Subtotal(Figures):
    label: str


class ResultRow(StratumRow, Figures):
    component: str
    cause: str
    icd10: str
    service: str
    saf_current: float | None
    saf_former: float | None
    cost_current: float | None
    cost_former: float | None


class StudyResult(TypedDict):
    """An older run may lack what is not required. Only `full_result` gives the last two."""

    name: str
    year: int | None
    currency: str
    version: str
    totals: Totals
    rows: list[ResultRow]
    accounts: dict[str, Record]
    sample: Record | None
    warnings: list[str]
    assumptions: list[str]
    coverage: NotRequired[Record | None]
    unshared: NotRequired[Record | None]
    uncovered_causes: NotRequired[list[Record]]
    lines: NotRequired[list[Record]]
    context: NotRequired[Record]
    derived: NotRequired[Tables]
    analyses: NotRequired[list[Record]]
    uncertainty: NotRequired[Record | None]
    sensitivity: NotRequired[Record | None]
