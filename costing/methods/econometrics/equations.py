"""Fitting one equation, or saying why it cannot be done."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import block_diag, eigh
from scipy.special import ndtri

from core.errors import Refusal, listed
from costing.methods.econometrics.design import Array, Sample, Term

if TYPE_CHECKING:
    from costing.methods.econometrics.likelihoods import Weighted

MAX_ITERATIONS = 35
STEP_TOLERANCE = 1e-6
# An eigenvalue below this is a direction that the data say nothing about.
FLAT = 1e-9


class FitFailure(Refusal):
    """An equation with no usable estimate. Failed replicates are counted by `kind`."""

    def __init__(self, equation: str, kind: str, advice: str) -> None:
        super().__init__(f"The equation for {equation} {kind}: {advice}")
        self.kind = f"{equation} {kind}"


@dataclass(frozen=True)
class Equation:
    """`others` are estimates that belong to no term: cuts, sigma or smearing factors."""

    name: str
    terms: Sequence[Term]
    slopes: Array
    others: dict[str, float] = field(default_factory=dict)

    def estimates(self) -> dict[str, float]:
        """In the units of the user's own columns."""
        pairs = zip(self.terms, self.slopes.tolist(), strict=True)
        return {term.name: slope / term.scale for term, slope in pairs} | self.others

    @property
    def cuts(self) -> Array:
        return np.array(list(self.others.values()))


def fit_linear(name: str, sample: Sample, y: Array) -> Equation:
    from statsmodels.regression.linear_model import WLS

    _independent_terms(name, sample)
    weight = sample.weight / sample.weight.mean()
    fit = WLS(y, sample.x, weights=weight, hasconst=False).fit(method="qr")
    return Equation(name, sample.terms, fit.params)


def fit_probit(name: str, sample: Sample, category: Array, start: Equation | None) -> Equation:
    """`category` counts from 0. With more than two, this is the ordered probit."""
    from costing.methods.econometrics.likelihoods import OrderedProbit

    category = category.astype(int)
    shares = np.bincount(category, sample.weight, len(start.others) + 2 if start else 2)
    if not shares.all():
        raise FitFailure(name, "lacks an outcome", "it needs people with each answer. Check them.")
    gram = _independent_terms(name, sample)
    if start:
        guess = np.concatenate([start.slopes, start.cuts])
    else:
        cuts = ndtri(np.cumsum(shares)[:-1] / shares.sum())
        guess = np.concatenate([-cuts[:1], np.zeros(len(gram) - 1), cuts[1:] - cuts[0]])
    found = _maximise(name, sample, OrderedProbit(category, sample.x, sample.weight), guess, gram)
    others = {f"cut {at}": float(cut) for at, cut in enumerate(found[len(gram) :], 2)}
    return Equation(name, sample.terms, found[: len(gram)], others)


def fit_tobit(name: str, sample: Sample, y: Array, start: Equation | None) -> Equation:
    from costing.methods.econometrics.likelihoods import Tobit

    if not y.any():
        raise FitFailure(name, "lacks an outcome", "everyone has 0. Check the column.")
    gram = _independent_terms(name, sample)
    unit = np.sqrt(np.average(y**2, weights=sample.weight * (y > 0)))
    guess = np.append(np.zeros(len(gram)), 1)
    if start:
        guess = np.append(start.slopes, unit) / start.others["sigma"]
    found = _maximise(name, sample, Tobit(y / unit, sample.x, sample.weight), guess, gram)
    sigma = float(unit / found[-1])
    return Equation(name, sample.terms, found[:-1] * sigma, {"sigma": sigma})


def _independent_terms(name: str, sample: Sample) -> Array:
    """The terms' mean cross-products, once they are known to be of full rank."""
    if len(sample.x) <= len(sample.terms):
        raise FitFailure(
            name,
            "has too few people",
            f"{len(sample.x)} for {len(sample.terms)} terms. Add people or name fewer columns.",
        )
    gram = (sample.x.T * (sample.weight / sample.weight.sum())) @ sample.x
    values, directions = eigh(gram)
    if values[0] < FLAT:
        raise FitFailure(
            name,
            "is collinear",
            f"its people give no separate estimate of {_involved(sample, directions[:, 0])}. "
            "Leave out a column that repeats others, or merge rare levels.",
        )
    return gram


def _maximise(name: str, sample: Sample, model: "Weighted", guess: Array, gram: Array) -> Array:
    from statsmodels.base.model import LikelihoodModel

    # Every outcome is judged below, so the library's own warnings would only repeat it.
    with warnings.catch_warnings(action="ignore"):
        try:
            # A ridge would shorten the steps of a separated fit until it seemed to converge.
            fit = LikelihoodModel.fit(
                model,
                guess,
                method="newton",
                maxiter=MAX_ITERATIONS,
                tol=STEP_TOLERANCE,
                ridge_factor=0,
                disp=False,
            )
            converged = fit.mle_retvals["converged"]
        except np.linalg.LinAlgError:
            converged = False
    value, score, hessian = model.found
    if np.isfinite(value) and np.isfinite(hessian).all():
        values, directions = eigh(-hessian, block_diag(gram, np.eye(len(guess) - len(gram))))
        if abs(values[0]) < FLAT:
            raise FitFailure(
                name,
                "is separated",
                f"some people's outcome follows exactly from {_involved(sample, directions[:, 0])}"
                ". Merge small levels or age bands, or leave the column out.",
            )
        if converged and values[0] > 0 and np.abs(score).max() < STEP_TOLERANCE:
            return model.point
    raise FitFailure(
        name,
        "did not converge",
        f"{MAX_ITERATIONS} steps found no maximum. Look for extreme values, or name fewer columns.",
    )


def _involved(sample: Sample, direction: Array) -> str:
    sizes = np.abs(direction[: len(sample.terms)])
    pairs = zip(sample.terms, sizes, strict=True)
    names = [term.name for term, size in pairs if size >= sizes.max() / 20]
    return listed([name for name in names if name != "constant"] or names)
