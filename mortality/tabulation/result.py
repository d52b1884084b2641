"""A finished table: plain data that every output format reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self, TypedDict

from core.version import VERSION
from mortality.tabulation.settings import TableSettings

Row = dict[str, Any]
UNWEIGHTED_SAMPLE = (
    "The source has a sample design, but these figures are unweighted: they describe the sample, "
    "not the population that it was drawn from."
)


class Totals(TypedDict):
    deaths: float
    coded: float
    uncoded: float
    stillbirths: float
    records: float


class Straddling(TypedDict):
    """Deaths recorded in the band `age`, which crosses the table's `bands`."""

    age: str
    deaths: float
    bands: list[str]


@dataclass(frozen=True, kw_only=True)
class MortalityTable:
    settings: TableSettings
    version: str = VERSION
    years: list[int]
    age_bands: list[str]
    totals: Totals
    columns: list[str]
    rows: list[Row]
    straddling: list[Straddling] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)

    @property
    def is_unweighted_sample(self) -> bool:
        return any(note.startswith(UNWEIGHTED_SAMPLE) for note in self.notes)

    def as_json(self) -> dict[str, Any]:
        return {**vars(self), "settings": self.settings.as_json()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        table = {**stored, "settings": TableSettings.from_json(stored["settings"])}
        # PostgreSQL's JSON does not keep the order of keys.
        columns = stored["columns"]
        table["rows"] = [{name: row[name] for name in columns} for row in stored["rows"]]
        return cls(**table)
