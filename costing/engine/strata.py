"""Groups of people, and the tables that give one value for each group."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import fsum
from typing import Any, Generic, Self, TypeVar

from core.ages import Age, parse_age
from core.errors import Refusal
from costing.engine.reasons import Reason

AREA_TYPES = ("urban", "rural")

Value = TypeVar("Value")


@dataclass(frozen=True, order=True)
class Stratum:
    sex: str
    age: Age
    area_type: str = ""

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        return cls(row["sex"], parse_age(row["age"]), row.get("area_type") or "")

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.sex, f"age {self.age.label}", self.area_type)))

    def overlaps(self, other: "Stratum") -> bool:
        """Whether someone could be in both. No area type means urban and rural alike."""
        apart = self.area_type and other.area_type and self.area_type != other.area_type
        return self.sex == other.sex and self.age.overlaps(other.age) and not apart

    def within(self, other: "Stratum") -> bool:
        same_place = other.area_type in ("", self.area_type)
        return self.sex == other.sex and self.age.within(other.age) and same_place


class TooWide(Refusal):
    """A table covers a stratum, but with several rows whose values may differ."""

    def __init__(self, message: str, reason: Reason) -> None:
        super().__init__(message)
        self.reason = reason


class StratumTable(Generic[Value]):
    def __init__(self, name: str, rows: Iterable[tuple[Stratum, Value]]) -> None:
        self.name = name
        self.rows = list(rows)
        self._found: dict[Stratum, Value] = {}

    def value_for(self, stratum: Stratum) -> Value:
        """A wide band's value applies to each band inside it; an urban or rural row comes first."""
        if stratum not in self._found:
            self._found[stratum] = self._find(stratum)
        return self._found[stratum]

    def _find(self, stratum: Stratum) -> Value:
        near = [(own, value) for own, value in self.rows if own.overlaps(stratum)]
        for area_type in (stratum.area_type, ""):
            rows = [(own, value) for own, value in near if own.area_type == area_type]
            if rows and stratum.within(rows[0][0]):
                return rows[0][1]
            if len(rows) > 1:
                raise TooWide(
                    f"{self.name}: {stratum} straddles several rows. Use the same age bands.",
                    Reason.STRADDLES,
                )
        if not stratum.area_type and any(own.area_type for own, _ in near):
            raise TooWide(
                f"{self.name}: the rows for {stratum} are urban or rural, and this cell is "
                "neither. Give it an area_type, or add a row without one.",
                Reason.UNKNOWN_AREA_TYPE,
            )
        raise Refusal(f"{self.name}: no row covers {stratum}. Add one.")


def people_in(population: StratumTable[float], stratum: Stratum) -> float:
    """Narrower rows are summed if they fill the stratum. A wider row is never split."""
    inside = [(own, people) for own, people in population.rows if own.within(stratum)]
    for area_type in [stratum.area_type] if stratum.area_type else AREA_TYPES:
        ages = [own.age for own, _ in inside if own.area_type in ("", area_type)]
        if not _covers(ages, stratum.age):
            raise Refusal(
                f"population: no rows add up to exactly {stratum}. "
                "Give that band, or narrower ones that fill it."
            )
    return fsum(people for _, people in inside)


def _covers(bands: list[Age], age: Age) -> bool:
    reached = age.start
    for band in sorted(bands):
        if band.start <= reached:
            reached = max(reached, band.end)
    return reached >= age.end
