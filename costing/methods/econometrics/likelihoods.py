"""Weighted likelihoods that statsmodels lacks. Both are concave, which suits Newton's method."""

from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtr
from statsmodels.base.model import GenericLikelihoodModel

from costing.methods.econometrics.design import Array

# Stands for infinity, which times a density of 0 would not be 0.
FAR = 1e6
Derivatives = tuple[float, Array, Array]


def density(z: Array) -> Array:
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def chance_between(lower: Array, upper: Array) -> Array:
    # The lower tail keeps its digits where the upper rounds to 1.
    side = np.where(lower > 0, -1.0, 1.0)
    chance = side * (ndtr(side * upper) - ndtr(side * lower))
    return np.maximum(chance, np.finfo(float).tiny)


def bounds_of(cuts: Array) -> Array:
    """The edges of an ordered probit's categories. The first cut is 0, for the constant's sake."""
    return np.concatenate([[-FAR, 0], cuts, [FAR]])


class Weighted(GenericLikelihoodModel):
    """Works out the value, score and Hessian together, once for each point that is tried."""

    def __init__(self, endog: Array, exog: Array, weight: Array) -> None:
        super().__init__(endog, exog, hasconst=False)
        self.weight = weight / weight.sum()
        self.point = np.empty(0)
        self.found: Derivatives

    def initialize(self) -> None:
        """The rank is checked beforehand, so its costly decomposition is skipped here."""
        self.df_model = self.exog.shape[1] - 1
        self.df_resid = self.exog.shape[0] - self.exog.shape[1]

    def derivatives(self, params: Array) -> Derivatives:
        raise NotImplementedError

    def _at(self, params: Array) -> Derivatives:
        if not np.array_equal(params, self.point):
            self.point, self.found = params.copy(), self.derivatives(params)
        return self.found

    def loglike(self, params: Array, *_: Any) -> float:
        return self._at(params)[0]

    def score(self, params: Array, *_: Any) -> Array:
        return self._at(params)[1].copy()

    def hessian(self, params: Array, *_: Any) -> Array:
        return self._at(params)[2].copy()


class OrderedProbit(Weighted):
    """The coefficients, then the cuts after the first. With two categories it is the probit."""

    def derivatives(self, params: Array) -> Derivatives:
        x, category, weight = self.exog, self.endog, self.weight
        slopes, cuts = np.split(params, [x.shape[1]])
        bounds, index = bounds_of(cuts), x @ slopes
        lower, upper = bounds[category] - index, bounds[category + 1] - index
        chance = chance_between(lower, upper)
        up, low = density(upper) / chance, density(lower) / chance
        up_up, low_low = -weight * up * (upper + up), weight * low * (lower - low)
        up_low = weight * up * low
        # Whether each free cut is the person's upper bound, or their lower.
        above = (category == np.arange(1, len(cuts) + 1)[:, None]).astype(float)
        below = (category == np.arange(2, len(cuts) + 2)[:, None]).astype(float)
        score = [(weight * (low - up)) @ x, above @ (weight * up) - below @ (weight * low)]
        by_slopes = (x.T * (up_up + low_low + 2 * up_low)) @ x
        mixed = -(above * (up_up + up_low) + below * (low_low + up_low)) @ x
        neighbours = (above * up_low) @ below.T
        by_cuts = np.diag(above @ up_up + below @ low_low) + neighbours + neighbours.T
        hessian = np.block([[by_slopes, mixed.T], [mixed, by_cuts]])
        return float(weight @ np.log(chance)), np.concatenate(score), hessian


class Tobit(Weighted):
    """Censored at 0, in Olsen's parameters: the coefficients over sigma, then 1 over sigma."""

    def derivatives(self, params: Array) -> Derivatives:
        weight, seen, precision = self.weight, self.endog > 0, params[-1]
        both = np.column_stack([-self.exog, self.endog])
        z = both @ params
        log_chance = log_ndtr(z)
        log_density = -(z * z + np.log(2 * np.pi)) / 2
        mills = np.exp(log_density - log_chance)
        value = weight @ np.where(seen, np.log(precision) + log_density, log_chance)
        score = (weight * np.where(seen, -z, mills)) @ both
        hessian = -(both.T * (weight * np.where(seen, 1, mills * (mills + z)))) @ both
        score[-1] += (weight @ seen) / precision
        hessian[-1, -1] -= (weight @ seen) / precision**2
        return float(value), score, hessian
