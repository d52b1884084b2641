"""The limits of what is believable, and their wording, for tables, life tables and studies.

They are set far outside what real populations show, to catch a slip of unit or of the pen.
A figure beyond one is warned of, and is never refused or changed.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import sqrt
from typing import TypeVar

from core.ages import DAYS_IN, END_OF_LIFE, Age, days_in
from core.errors import listed

# The highest believable deaths per person-year, in a band that begins at or after each age.
HIGHEST_RATES = ((95, 1.5), (80, 0.6), (60, 0.3), (0, 0.15))
# The highest believable share of babies who die in any part of their first year.
HIGHEST_INFANT_RISK = 0.4
# Standard deviations of a count by which chance may take it past its limit.
CHANCE = 4
CASES = " See "
# Chance no longer explains more deaths than people, once there are this many.
MANY_DEATHS = 10
# WHO's standard life table leads to age 92 from birth, and leaves 10.7 years at 85.
LONGEST_LIFE, MOST_YEARS_WHEN_OLD = 97, 14
# Like figures differ by less than this, unless some are in thousands.
GAP = 50

IN_THOUSANDS = "The population may be in thousands: if so, multiply it by a thousand."

Key = TypeVar("Key")


def first_year(age: Age) -> int:
    return round(age.start / DAYS_IN["year"])


def highest_rate(age: Age) -> float:
    """Per person-year. Newborns pass through their band in days, so theirs can be above 1."""
    if age.end <= days_in(1):
        return HIGHEST_INFANT_RISK * days_in(1) / (age.end - age.start)
    return next(rate for start, rate in HIGHEST_RATES if age.start >= days_in(start))


def too_many_deaths(deaths: float, people: float, age: Age, counted: float | None = None) -> bool:
    """Whether chance cannot explain them. `counted` are the deaths behind a weighted figure."""
    if counted and deaths:
        deaths, people = counted, people * counted / deaths
    rate = highest_rate(age)
    if rate < 1 and deaths >= MANY_DEATHS and deaths > people:
        return True
    return deaths > rate * people + CHANCE * (sqrt(rate * people) + 1)


def far_below(figures: Mapping[Key, float], gap: float = GAP) -> list[Key]:
    """Those under a wide gap in figures that should be alike. Zeros are left aside."""
    rising = sorted(figure for figure in figures.values() if figure > 0)
    edge = max((low for low, high in pairwise(rising) if high >= gap * low), default=0)
    return [key for key, figure in figures.items() if 0 < figure <= edge]


def decimals(figure: float) -> int:
    """The places to which it was written, up to six."""
    return len(f"{figure:.6f}".rstrip("0").partition(".")[2])


def too_long(age: Age, years: float) -> bool:
    """Whether so many years can be left at the start of a band."""
    return years > max(LONGEST_LIFE - first_year(age), MOST_YEARS_WHEN_OLD)


def too_short(age: Age, years: float) -> bool:
    """Under 15 years at birth, or a quarter of the way to 60. Discounted years pass."""
    return age.end != END_OF_LIFE and years < (60 - first_year(age)) / 4


def life_expectancy_doubt(origin: str, how: str, advice: str, cases: Iterable[str]) -> str:
    return doubt(f"Life expectancy in {origin} is {how} than in any known people.", advice, cases)


def doubt(finding: str, advice: str, cases: Iterable[str]) -> str:
    """One line for like problems. Their figures come last, in a sentence a release can drop."""
    return f"{finding} {advice}{CASES}{listed(cases, '; ')}."


def figure_text(figure: float) -> str:
    return f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"
