"""Chiang's abridged life table, with Silcocks' variance for the open band.

Eayres D, Williams ES. Evaluation of methodologies for small area life expectancy estimation.
J Epidemiol Community Health 2004;58:243-9.
"""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from core.ages import DAYS_IN, END_OF_LIFE, Age
from core.errors import Refusal
from core.statistics.intervals import Z_95

RADIX = 100_000


class Band(NamedTuple):
    """`death_rate` is mx, per person-year, after any correction. `observed` deaths, or as many as
    they are worth if weighted or shared out, set its precision."""

    age: Age
    death_rate: float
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


def fraction_lived(age: Age) -> float:
    """ax: how much of a closed band is lived by those who die in it. Infants die early in it."""
    if age.start == 0 and width_of(age) <= 5:
        return 0.1 if width_of(age) == 1 else 0.2
    return 0.5


def abridged_table(bands: Sequence[Band]) -> list[Line]:
    """`bands` run from young to old without a gap, and the last is open."""
    probabilities = [_probability_of_dying(band) for band in bands]
    survivors = [float(RADIX)]
    for qx in probabilities[:-1]:
        survivors.append(survivors[-1] * (1 - qx))

    lines: list[Line] = []
    # Tx, and the variance of lx * ex, are both summed from the oldest band down.
    tx = variance = 0.0
    for band, qx, lx in reversed(list(zip(bands, probabilities, survivors, strict=True))):
        if lines:
            width, ax = width_of(band.age), fraction_lived(band.age)
            years_lived = lx * width * (1 - qx + ax * qx)
            years_at_stake = lx * ((1 - ax) * width + lines[-1].life_expectancy)
            variance += (years_at_stake * qx) ** 2 * (1 - qx) / band.observed if qx else 0
        else:
            years_lived = lx / band.death_rate
            variance = years_lived**2 / band.observed
        tx += years_lived
        ex, margin = tx / lx, Z_95 * sqrt(variance) / lx
        interval = max(ex - margin, 0), ex + margin
        lines.append(Line(band.age, band.death_rate, qx, lx, years_lived, ex, *interval))
    return lines[::-1]


def _probability_of_dying(band: Band) -> float:
    if band.age.end == END_OF_LIFE:
        if not band.death_rate:
            raise Refusal(
                "No deaths are recorded at ages {ages}, so the table cannot be closed. If the "
                "source covers those ages, begin the last band earlier.",
                code="no_deaths_in_open_band",
                ages=band.age.label,
            )
        return 1
    cumulative_rate = width_of(band.age) * band.death_rate
    qx = cumulative_rate / (1 + (1 - fraction_lived(band.age)) * cumulative_rate)
    if qx >= 1:
        raise Refusal(
            "At the death rate of ages {ages} nobody would outlive the band. Check its population, "
            "or choose narrower bands.",
            code="no_survivors",
            ages=band.age.label,
        )
    return qx
