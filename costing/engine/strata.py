"""Groups of people, and the tables that give one value for each group."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from math import fsum
from typing import Any, Generic, Self, TypeVar

from core.ages import STANDARD_BANDS, Age, parse_age
from core.errors import Refusal
from costing.engine.problems import fault_in, refusal_in

AREA_TYPES = ("urban", "rural")
Value = TypeVar("Value")


class Reason(StrEnum):
    """Why deaths or costs were given no attributable fraction."""

    OUTSIDE_AGES = "outside_ages"
    OUTSIDE_CAUSES = "outside_causes"
    OUTSIDE_SEX = "outside_sex"
    NOT_CODED = "not_coded"
    ILL_DEFINED = "ill_defined"
    UNKNOWN_AGE = "unknown_age"
    UNKNOWN_SEX = "unknown_sex"
    UNKNOWN_YEAR = "unknown_year"
    UNKNOWN_AREA_TYPE = "unknown_area_type"
    TOO_COARSE = "too_coarse"
    STRADDLES = "straddles"
    OUTSIDE_BANDS = "outside_bands"
    OUTSIDE_FRACTIONS = "outside_fractions"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    Reason.OUTSIDE_AGES: "Outside the ages that the risks cover",
    Reason.OUTSIDE_CAUSES: "Outside the causes that the risks cover",
    Reason.OUTSIDE_SEX: "The risks are for the other sex only",
    Reason.NOT_CODED: "Not yet coded",
    Reason.ILL_DEFINED: "Cause ill-defined",
    Reason.UNKNOWN_AGE: "Age unknown",
    Reason.UNKNOWN_SEX: "Sex unknown",
    Reason.UNKNOWN_YEAR: "Year of death unknown",
    Reason.UNKNOWN_AREA_TYPE: "Not known to be urban or rural",
    Reason.TOO_COARSE: "Code too coarse to match one risk",
    Reason.STRADDLES: "Age band straddles a boundary",
    Reason.OUTSIDE_BANDS: "Outside the bands of all_cause_deaths",
    Reason.OUTSIDE_FRACTIONS: "Outside the ages that the fractions cover",
}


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
                    fault_in(
                        self.name, f"{stratum} straddles several rows. Use the same age bands."
                    ),
                    Reason.STRADDLES,
                )
        if not stratum.area_type and any(own.area_type for own, _ in near):
            raise TooWide(
                fault_in(
                    self.name,
                    f"the rows for {stratum} are urban or rural, and this cell is "
                    "neither. Give it an area_type, or add a row without one.",
                ),
                Reason.UNKNOWN_AREA_TYPE,
            )
        raise refusal_in(self.name, f"no row covers {stratum}. Add one.")


def people_in(population: StratumTable[float], stratum: Stratum) -> float:
    """Narrower rows are summed if they fill the stratum. A wider row is never split."""
    inside = [(own, people) for own, people in population.rows if own.within(stratum)]
    for area_type in [stratum.area_type] if stratum.area_type else AREA_TYPES:
        ages = [own.age for own, _ in inside if own.area_type in ("", area_type)]
        if not _covers(ages, stratum.age):
            raise refusal_in(
                "population",
                f"no rows add up to exactly {stratum}. "
                "Give that band, or narrower ones that fill it.",
            )
    return fsum(people for _, people in inside)


def _covers(bands: list[Age], age: Age) -> bool:
    reached = age.start
    for band in sorted(bands):
        if band.start <= reached:
            reached = max(reached, band.end)
    return reached >= age.end


def standard_band(age: Age) -> Age:
    return next((band for band in STANDARD_BANDS if age.within(band)), age)
