"""Chiang's abridged life table, with Silcocks' variance for the open band.

Eayres D, Williams ES. Evaluation of methodologies for small area life expectancy estimation.
J Epidemiol Community Health 2004;58:243-9.
"""

from collections.abc import Sequence
from math import sqrt
from statistics import NormalDist
from typing import NamedTuple

from core.ages import DAYS_IN, END_OF_LIFE, Age
from core.errors import Refusal

RADIX = 100_000
_Z = NormalDist().inv_cdf(0.975)


class Band(NamedTuple):
    """`rate` is per person-year, after any correction. `observed` deaths, or as many as
    they are worth if weighted or shared out, set its precision."""

    age: Age
    rate: float
    observed: float


class Line(NamedTuple):
    age: Age
    death_rate: float
    probability_of_dying: float
    survivors: float
    years_lived: float
    life_expectancy: float
    life_expectancy_lower: float
    life_expectancy_upper: float


def years_of(days: int) -> int:
    return round(days / DAYS_IN["year"])


def width_of(age: Age) -> int:
    return years_of(age.end) - years_of(age.start)


def share_lived(age: Age) -> float:
    """How much of a closed band is lived by those who die in it. Infants die early in theirs."""
    if age.start == 0 and width_of(age) <= 5:
        return 0.1 if width_of(age) == 1 else 0.2
    return 0.5


def abridged_table(bands: Sequence[Band]) -> list[Line]:
    """`bands` run from young to old without a gap, and the last is open."""
    risks = [_risk(band) for band in bands]
    alive = [float(RADIX)]
    for risk in risks[:-1]:
        alive.append(alive[-1] * (1 - risk))

    lines: list[Line] = []
    years_ahead = spread = 0.0
    for band, risk, survivors in reversed(list(zip(bands, risks, alive, strict=True))):
        if lines:
            width, share = width_of(band.age), share_lived(band.age)
            lived = survivors * width * (1 - risk + share * risk)
            at_stake = survivors * ((1 - share) * width + lines[-1].life_expectancy)
            spread += (at_stake * risk) ** 2 * (1 - risk) / band.observed if risk else 0
        else:
            lived = survivors / band.rate
            spread = lived**2 / band.observed
        years_ahead += lived
        left, margin = years_ahead / survivors, _Z * sqrt(spread) / survivors
        interval = max(left - margin, 0), left + margin
        lines.append(Line(band.age, band.rate, risk, survivors, lived, left, *interval))
    return lines[::-1]


def _risk(band: Band) -> float:
    if band.age.end == END_OF_LIFE:
        if not band.rate:
            raise Refusal(
                f"No deaths are recorded at ages {band.age.label}, so the table cannot be closed. "
                "If the source covers those ages, begin the last band earlier."
            )
        return 1
    exposure = width_of(band.age) * band.rate
    risk = exposure / (1 + (1 - share_lived(band.age)) * exposure)
    if risk >= 1:
        raise Refusal(
            f"At the death rate of ages {band.age.label} nobody would outlive the band. "
            "Check its population, or choose narrower bands."
        )
    return risk
