"""95% confidence intervals for independent deaths. Each takes numbers, or arrays of them."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from core.statistics.intervals import TAIL, Figures, wilson

RATE_BASE = 100_000


class Estimate(NamedTuple):
    value: Figures
    lower: Figures
    upper: Figures

    def times(self, factor: Figures) -> "Estimate":
        return Estimate(*(_plain(figure * factor) for figure in self))


def count(deaths: Figures) -> Estimate:
    """A count with the exact (Garwood) Poisson interval."""
    return weighted_count(deaths, variance=deaths, heaviest=1)


def crude_rate(deaths: Figures, person_years: Figures) -> Estimate:
    """Deaths per 100,000 person-years, with the exact Poisson interval."""
    return count(deaths).times(RATE_BASE / person_years)


def fraction(deaths: Figures, total: Figures) -> Estimate:
    """A share with Wilson's score interval, which stays within 0-1 however few the deaths."""
    return Estimate(deaths / total, *map(_plain, wilson(deaths, total)))


def weighted_count(total: Figures, variance: Figures, heaviest: Figures) -> Estimate:
    """Fay and Feuer's gamma interval. `heaviest` is the most that one more death could add."""
    return Estimate(
        _plain(total),
        _gamma_quantile(TAIL, mean=total, variance=variance),
        _gamma_quantile(1 - TAIL, mean=total + heaviest, variance=variance + heaviest**2),
    )


def _gamma_quantile(probability: float, *, mean: Figures, variance: Figures) -> Figures:
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = np.divide(variance, mean)
        # Most rows share their small counts, and the quantile is the costly step.
        shapes, which = np.unique(mean / scale, return_inverse=True)
        return _plain(np.where(variance == 0, 0.0, gammaincinv(shapes, probability)[which] * scale))


def _plain(figures: Figures) -> Figures:
    return figures if np.ndim(figures) else float(figures)
