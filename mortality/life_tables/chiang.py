"""Chiang's abridged life table, with Silcocks' variance for the open band.

Eayres D, Williams ES. Evaluation of methodologies for small area life expectancy estimation.
J Epidemiol Community Health 2004;58:243-9.

The years that a death in an age band is taken to lose.
"""

from collections.abc import Sequence
from itertools import pairwise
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
                "No deaths are recorded at ages {ages}, so the table cannot be closed. If the "
                "source covers those ages, begin the last band earlier.",
                code="no_deaths_in_open_band",
                ages=band.age.label,
            )
        return 1
    exposure = width_of(band.age) * band.rate
    risk = exposure / (1 + (1 - share_lived(band.age)) * exposure)
    if risk >= 1:
        raise Refusal(
            "At the death rate of ages {ages} nobody would outlive the band. Check its population, "
            "or choose narrower bands.",
            code="no_survivors",
            ages=band.age.label,
        )
    return risk


WHO_CITATION = (
    "WHO Global Health Estimates, as tabulated in Martinez R and others, "
    "Int J Epidemiol 2019;48:1367-76"
)
YEARS_INTO_OPEN_BAND = 5
# Years left at each exact age from 0 to 105.
WHO_STANDARD = (
    91.94, 91.00, 90.01, 89.01, 88.02, 87.02, 86.02, 85.02, 84.02, 83.03,
    82.03, 81.03, 80.03, 79.03, 78.04, 77.04, 76.04, 75.04, 74.05, 73.05,
    72.06, 71.06, 70.07, 69.07, 68.08, 67.08, 66.09, 65.09, 64.10, 63.11,
    62.11, 61.12, 60.13, 59.13, 58.14, 57.15, 56.16, 55.17, 54.18, 53.19,
    52.20, 51.21, 50.22, 49.24, 48.25, 47.27, 46.28, 45.30, 44.32, 43.34,
    42.36, 41.38, 40.41, 39.43, 38.46, 37.49, 36.52, 35.55, 34.58, 33.62,
    32.65, 31.69, 30.73, 29.77, 28.82, 27.86, 26.91, 25.96, 25.02, 24.08,
    23.15, 22.23, 21.31, 20.40, 19.51, 18.62, 17.75, 16.89, 16.05, 15.22,
    14.41, 13.63, 12.86, 12.11, 11.39, 10.70, 10.03, 9.38, 8.76, 8.16,
    7.60, 7.06, 6.55, 6.07, 5.60, 5.13, 4.65, 4.18, 3.70, 3.24,
    2.79, 2.36, 1.94, 1.59, 1.28, 1.02,
)  # fmt: skip


def against_standard(age: Age) -> float:
    into = YEARS_INTO_OPEN_BAND if age.end == END_OF_LIFE else share_lived(age) * width_of(age)
    whole, part = divmod(years_of(age.start) + into, 1)
    if whole >= len(WHO_STANDARD) - 1:
        return WHO_STANDARD[-1]
    return _between(WHO_STANDARD[int(whole)], WHO_STANDARD[int(whole) + 1], part)


def against_own(lines: Sequence[Line]) -> dict[Age, float]:
    """In the open band the table's death rate is constant, and so is life expectancy."""
    closed = {
        line.age: _between(line.life_expectancy, older.life_expectancy, share_lived(line.age))
        for line, older in pairwise(lines)
    }
    return closed | {lines[-1].age: lines[-1].life_expectancy}


def _between(first: float, second: float, part: float) -> float:
    return first + part * (second - first)
