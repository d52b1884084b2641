"""Finding the one relative risk that applies to a group of deaths or costs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from coding.icd10.ill_defined import is_ill_defined
from coding.icd10.ranges import CodeRanges, parse_ranges
from core.sexes import UNKNOWN_SEX
from costing.engine.fractions import NOT_GIVEN, SMOKERS, BySmoking
from costing.engine.reasons import Reason
from costing.engine.strata import Stratum

LEVELS = DETAILED, BROAD = ("detailed", "broad")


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
