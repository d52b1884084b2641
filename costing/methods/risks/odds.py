"""One adjusted odds ratio, by logistic regression on cells of like people."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from costing.methods.risks.groups import People
from costing.methods.risks.inputs import COVARIATES

MIN_IN_CELL = 5
MIN_IN_LEVEL = 10
PEOPLE_PER_TERM = 10
MAX_AGE_PIECES = 10
MAX_ITERATIONS = 100

ESTIMATED = "estimated"
TOO_FEW = "too few deaths"
SEPARATED = "separation"
NOT_CONVERGED = "no convergence"


@dataclass(frozen=True)
class Fit:
    """`table` counts smoking cases, never-smoking cases, then the same of the comparators.

    `set_aside` counts those whose age and covariates alone fix their group.
    """

    status: str
    table: tuple[int, ...]
    ratio: float | None = None
    lower: float | None = None
    upper: float | None = None
    covariates: tuple[str, ...] = ()
    terms: int = 0
    set_aside: int = 0

    @property
    def smaller_group(self) -> int:
        return min(sum(self.table[:2]), sum(self.table[2:]))


class _Cell(NamedTuple):
    smokes: bool
    age: float
    covariates: tuple[str, ...]


def odds_ratio(cases: People, others: People, smokers: Collection[str]) -> Fit:
    """Of `smokers` against never smokers, with Wald's 95% interval."""
    cells, counts = _cells(cases, others, smokers)
    smokes = np.array([cell.smokes for cell in cells], dtype=bool)
    fit = Fit(TOO_FEW, _two_by_two(counts, smokes))
    if min(fit.table) < MIN_IN_CELL:
        return fit
    columns = _age_terms(np.array([cell.age for cell in cells]), fit.smaller_group)
    for at, name in enumerate(COVARIATES):
        if terms := _level_terms([cell.covariates[at] for cell in cells], counts):
            columns += terms
            fit = replace(fit, covariates=(*fit.covariates, name))
    design = np.column_stack([np.ones(len(cells)), *columns, smokes])

    kept = ~_separated(design, counts)
    independent = _independent(design[kept])
    if design.shape[1] - 1 not in independent:
        return replace(fit, status=SEPARATED)
    fit = replace(
        fit,
        table=_two_by_two(counts[kept], smokes[kept]),
        terms=len(independent) - 1,
        set_aside=int(counts[~kept].sum()),
    )
    if min(fit.table) < MIN_IN_CELL:
        return fit
    return _fitted(fit, design[kept][:, independent], counts[kept])


def _cells(
    cases: People, others: People, smokers: Collection[str]
) -> tuple[list[_Cell], np.ndarray]:
    found: dict[_Cell, list[int]] = defaultdict(lambda: [0, 0])
    for side, people in enumerate((cases, others)):
        for person, count in people.items():
            if (smokes := person.smoking in smokers) or person.smoking == "never":
                found[_Cell(smokes, person.middle_age, person.covariates)][side] += count
    cells = sorted(found)
    return cells, np.array([found[cell] for cell in cells], dtype=float).reshape(-1, 2)


def _two_by_two(counts: np.ndarray, smokes: np.ndarray) -> tuple[int, ...]:
    return tuple(int(counts[rows, side].sum()) for side in (0, 1) for rows in (smokes, ~smokes))


def _age_terms(ages: np.ndarray, people: int) -> list[np.ndarray]:
    """A linear spline. Where ages come in a few bands, it gives each band a level of its own."""
    distinct = np.unique(ages)
    pieces = min(len(distinct) - 1, MAX_AGE_PIECES, max(1, people // (2 * PEOPLE_PER_TERM)))
    knots = [distinct[piece * (len(distinct) - 1) // pieces] for piece in range(pieces)]
    return [np.maximum(ages - knot, 0) / 10 for knot in knots]


def _level_terms(values: Sequence[str], counts: np.ndarray) -> list[np.ndarray]:
    """A term for each level but the commonest. Rare levels share one."""
    levels = np.array(values)
    # Recorded for one side only, it would tell the sides apart and adjust for nothing.
    if not counts[levels != ""].sum(axis=0).all():
        return []
    sizes = Counter({level: counts[levels == level].sum() for level in sorted(set(values))})
    common = [level for level, size in sizes.most_common() if size >= MIN_IN_LEVEL]
    terms = [levels == level for level in common] + [~np.isin(levels, common)]
    return [term for term in terms if term.any()][1:]


def _separated(design: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The cells that some mix of terms predicts perfectly (Albert and Anderson 1984).

    The likelihood is greatest when their fitted odds are 0 or infinite, so the other cells alone
    decide whatever can be estimated. The linear programme pushes as many as it can off zero.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    pure = (counts == 0).any(axis=1)
    separated = np.zeros(len(design), dtype=bool)
    mixed = design[~pure]
    if not pure.any() or len(_independent(mixed)) == len(_independent(design)):
        return separated
    cells, terms = int(pure.sum()), design.shape[1]
    signed = design[pure] * np.where(counts[pure, 0] > 0, 1, -1)[:, None]
    solution = linprog(  # type: ignore[call-overload]  # The stubs omit sparse matrices.
        np.r_[np.zeros(terms), -np.ones(cells)],
        A_ub=sparse.hstack([sparse.csr_array(-signed), sparse.eye_array(cells)]),
        b_ub=np.zeros(cells),
        A_eq=sparse.hstack([sparse.csr_array(mixed), sparse.csr_array((len(mixed), cells))]),
        b_eq=np.zeros(len(mixed)),
        bounds=[(None, None)] * terms + [(0, 1)] * cells,
    )
    # With no solution nothing is set aside, and any separation stops the fit from converging.
    if solution.x is not None:
        separated[pure] = solution.x[terms:] > 0.5
    return separated


def _independent(design: np.ndarray) -> list[int]:
    """The columns that are no mix of earlier ones."""
    kept: list[int] = []
    if len(design):
        square = np.asarray(np.linalg.qr(design, mode="r"))
        for column in range(design.shape[1]):
            if np.linalg.matrix_rank(square[:, [*kept, column]], tol=1e-8) > len(kept):
                kept.append(column)
    return kept


def _fitted(fit: Fit, design: np.ndarray, counts: np.ndarray) -> Fit:
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings():
        # It warns of a saturated model as if that were separation. Convergence is checked below.
        warnings.simplefilter("ignore")
        try:
            result = GLM(counts, design, family=Binomial()).fit(
                maxiter=MAX_ITERATIONS, tol_criterion="params"
            )
            figures = np.exp([result.params[-1], *result.conf_int()[-1]])
        except (np.linalg.LinAlgError, ValueError):
            return replace(fit, status=NOT_CONVERGED)
    if not (result.converged and np.isfinite(figures).all()):
        return replace(fit, status=NOT_CONVERGED)
    ratio, lower, upper = map(float, figures)
    return replace(fit, status=ESTIMATED, ratio=ratio, lower=lower, upper=upper)
