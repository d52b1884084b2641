"""The one relative risk that applies to a group, and the overlaps that would give it two values."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from core.icd10.groups import is_ill_defined
from core.icd10.ranges import CodeRanges, parse_ranges
from core.sexes import UNKNOWN_SEX
from costing.engine.fractions import NOT_GIVEN, SMOKERS, BySmoking
from costing.engine.rows import Record
from costing.engine.strata import Reason, Stratum

LEVELS = DETAILED, BROAD = ("detailed", "broad")
OF_RISKS = {"relative_risks", "smokeless_risks", "second_hand"}
# In these an urban row refines one with no area type. In the others it would be part of it.
REFINABLE = {
    *OF_RISKS,
    "fractions",
    "prevalence",
    "smokeless_prevalence",
    "maternal_smoking",
    "lung_cancer_rates",
    "life_table",
    "earnings",
    "pvle",
    "life_expectancy",
}
# Stands in where a table, like maternal_smoking, has no sex or age.
_ANYONE: Record = {"sex": "female", "age": "0+"}


@dataclass(frozen=True)
class Risk:
    cause: str
    codes: CodeRanges
    stratum: Stratum
    ratios: BySmoking
    service: str = ""
    component: str = ""
    lower: BySmoking = NOT_GIVEN
    upper: BySmoking = NOT_GIVEN

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        ratios, lower, upper = (
            BySmoking(*(row.get(kind + end) for kind in SMOKERS))
            for end in ("", "_lower", "_upper")
        )
        scope = row.get("service") or "", row.get("component") or ""
        codes = parse_ranges(row["icd10"])
        return cls(row["cause"], codes, Stratum.of(row), ratios, *scope, lower, upper)

    @property
    def key(self) -> tuple:
        """Equal for rows that repeat one published estimate, as for each sex or age band."""
        return self.cause, self.ratios, self.lower, self.upper

    @property
    def rank(self) -> tuple[int, bool, bool, bool]:
        """Lowest wins: the narrowest range, then a row for this service, component or place."""
        return self.codes.width, not self.service, not self.component, not self.stratum.area_type


def is_one_code(codes: CodeRanges) -> bool:
    return "-" not in codes.text and " " not in codes.text


class RiskTable:
    """The risks of one level of a set."""

    def __init__(self, rows: Iterable[Mapping[str, Any]]) -> None:
        self.risks = sorted(map(Risk.of, rows), key=lambda risk: risk.rank)
        self._ages = {risk.stratum.age for risk in self.risks}
        self._sexes = {risk.stratum.sex for risk in self.risks}
        self._touching: dict[CodeRanges, list[Risk]] = {}

    def match(self, stratum: Stratum, codes: CodeRanges | None, service: str = "") -> Risk | Reason:
        if not stratum.age.known:
            return Reason.UNKNOWN_AGE
        if not any(stratum.age.overlaps(age) for age in self._ages):
            return Reason.OUTSIDE_AGES
        if stratum.sex == UNKNOWN_SEX:
            return Reason.UNKNOWN_SEX
        if codes is None:
            return Reason.NOT_CODED
        of_cause = [
            risk
            for risk in self.touching(codes)
            if risk.service in ("", service)
            and risk.stratum.overlaps(Stratum(stratum.sex, risk.stratum.age, stratum.area_type))
        ]
        if not of_cause and stratum.sex not in self._sexes:
            return Reason.OUTSIDE_SEX
        if not of_cause:
            return Reason.ILL_DEFINED if is_ill_defined(codes.text) else Reason.OUTSIDE_CAUSES
        near = [risk for risk in of_cause if risk.stratum.age.overlaps(stratum.age)]
        return _narrowest(near, stratum, codes) if near else Reason.OUTSIDE_AGES

    def touching(self, codes: CodeRanges) -> list[Risk]:
        if codes not in self._touching:
            self._touching[codes] = [risk for risk in self.risks if risk.codes.overlaps(codes)]
        return self._touching[codes]


def _narrowest(near: list[Risk], stratum: Stratum, codes: CodeRanges) -> Risk | Reason:
    holding = [risk for risk in near if codes.within(risk.codes)]
    if not holding:
        return Reason.TOO_COARSE
    width = holding[0].codes.width
    # "Other cancer, C00-C97" is what its narrower rows leave, so it is no risk for all cancers.
    if near[0].codes.width < width and not is_one_code(codes):
        return Reason.TOO_COARSE
    for risk in holding:
        if risk.codes.width == width and risk.stratum.area_type in ("", stratum.area_type):
            return risk if stratum.age.within(risk.stratum.age) else Reason.STRADDLES
    return Reason.UNKNOWN_AREA_TYPE


@dataclass(frozen=True)
class _Entry:
    number: int
    stratum: Stratum
    codes: CodeRanges | None


def overlapping_rows(table: str, rows: dict[int, Record]) -> Iterator[tuple[int, int]]:
    """The number of each row that overlaps an earlier one, with the number of that one."""
    shelves: dict[tuple, list[_Entry]] = defaultdict(list)
    for number, row in rows.items():
        codes = parse_ranges(row["icd10"]) if row.get("icd10") else None
        entry = _Entry(number, Stratum.of(_ANYONE | row), codes)
        kind = (
            entry.stratum.sex,
            entry.stratum.age.known,
            table in REFINABLE and entry.stratum.area_type,
            row.get("service"),
            row.get("level"),
            row.get("component") or "",
            # Risks may nest, since the narrowest wins. Only equal widths leave no winner.
            table in OF_RISKS and codes and codes.width,
        )
        categories = {place // 10 for place in codes.places} if codes else {-1}
        mine = [shelves[kind, category] for category in sorted(categories)]
        earlier = next((e for shelf in mine for e in shelf if _clash(table, e, entry)), None)
        if earlier:
            yield number, earlier.number
            continue
        for shelf in mine:
            shelf.append(entry)


def _clash(table: str, one: _Entry, other: _Entry) -> bool:
    if not one.stratum.overlaps(other.stratum):
        return False
    if one.codes is None or other.codes is None or one.codes == other.codes:
        return True
    # Deaths coded I21 and deaths coded I21.9 are different deaths.
    if table == "deaths" and is_one_code(one.codes) and is_one_code(other.codes):
        return False
    return one.codes.overlaps(other.codes)
