"""Synthetic surveys, for the examples and for checking the estimators against a known truth.

A process draws each person's outcomes. Given the same seed and no smokers, it draws what the same
people would have had as never smokers, so the truth needs none of the estimators' formulas.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from costing.engine.rows import Record
from costing.inputs.declarations import Inputs, Setting
from costing.methods.econometrics.design import SEXES, STATUSES, Array
from costing.methods.econometrics.likelihoods import density
from costing.methods.econometrics.survey import MIN_REPLICATES

CLUSTER_SIZE = 10
REGIONS = ("east", "north", "south")


class Crowd(NamedTuple):
    """`risk` is what age, sex, income and region do to health. Smoking goes with them too."""

    columns: dict[str, Array]
    smoking: Array
    risk: Array
    noise: Array


Process = Callable[[Crowd], dict[str, Array]]


def crowd(size: int, seed: int) -> Crowd:
    """Neighbours are alike in smoking and in luck, and the poor are sampled more heavily."""
    random = np.random.default_rng(seed)
    cluster = np.arange(size) // CLUSTER_SIZE
    shared = random.normal(size=(5, cluster[-1] + 1))[:, cluster]
    luck = np.sqrt(0.2) * shared + np.sqrt(0.8) * random.normal(size=(5, size))
    age, sex = random.integers(35, 85, size), random.integers(2, size=size)
    income, region = random.normal(30, 8, size).round(1), random.integers(3, size=size)
    habit = luck[0] - 0.6 * sex - 0.04 * (income - 30)
    risk = 0.2 * np.digitize(age, [55, 65, 75]) + 0.1 * (sex - region) - 0.02 * (income - 30)
    columns = {
        "sex": np.array(SEXES)[sex],
        "age": age.astype(str),
        "weight": np.where(income < 30, 100.0, 200.0),
        "cluster": np.char.add("c", cluster.astype(str)),
        "income": income,
        "region": np.array(REGIONS)[region],
    }
    return Crowd(columns, np.select([habit > 0.3, habit > -0.3], [1, 2]), risk, luck[1:])


def _by_status(people: Crowd, current: float, former: float) -> Array:
    return np.array([0, current, former])[people.smoking]


def spending(people: Crowd) -> dict[str, Array]:
    """Current smokers' spending is also more spread out, which one smearing factor misses."""
    spent = 0.4 + people.risk + _by_status(people, 0.2, 0.3) + people.noise[0] > 0
    spread = 0.7 + _by_status(people, 0.2, 0)
    logs = 6 + people.risk + _by_status(people, 0.25, 0.3) + spread * people.noise[1]
    return {"expenditure": (spent * np.exp(logs)).round(2)}


def days_lost(people: Crowd) -> dict[str, Array]:
    latent = -2 + 6 * people.risk + _by_status(people, 4, 2) + 10 * people.noise[0]
    return {"days": np.maximum(latent, 0).round(2)}


def _reported(index: Array, noise: Array, cuts: Sequence[float]) -> tuple[Array, Array]:
    category, edges = np.digitize(index + noise, cuts), np.array([-np.inf, *cuts, np.inf])
    lower, upper = edges[category] - index, edges[category + 1] - index
    return category, index + (density(lower) - density(upper)) / (ndtr(upper) - ndtr(lower))


def through_health(people: Crowd, direct: Crowd | None = None) -> dict[str, Array]:
    """`direct` has the smoking that bears on spending other than through health."""
    risk, noise = people.risk, people.noise
    disease, ill = _reported(-1 + risk + _by_status(people, 0.6, 0.4), noise[0], [0])
    index = 0.5 * risk + _by_status(people, 0.25, 0.1) + 0.4 * ill
    health, poorly = _reported(index, noise[1], [-0.8, 0.1, 0.9])
    shift = 0.5 * risk + _by_status(direct or people, 0.15, 0.1)
    spent = 0.5 + shift + 0.3 * poorly + noise[2] > 0
    amount = spent * np.exp(6 + shift + 0.4 * poorly + 0.7 * noise[3])
    return {"expenditure": amount.round(2), "disease": disease, "health": health + 1}


def true_saf_pct(process: Process, size: int = 400_000) -> float:
    """Found by drawing one large population twice: as it is, and with no smokers."""
    people = crowd(size, seed=0)
    actual, never = (
        people.columns["weight"] @ next(iter(process(each).values()))
        for each in (people, people._replace(smoking=np.zeros(size, dtype=int)))
    )
    return float(100 * (1 - never / actual))


def rows(process: Process, size: int, seed: int) -> list[Record]:
    people = crowd(size, seed)
    columns = people.columns | {"smoking": np.array(STATUSES)[people.smoking]} | process(people)
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, person, strict=True)) for person in values]


def example(
    process: Process, settings: Sequence[Setting], size: int = 1500, seed: int = 1
) -> Inputs:
    chosen = {"covariates": "income", "factors": "region", "replicates": MIN_REPLICATES}
    defaults = {setting.name: setting.default for setting in settings}
    return Inputs(defaults | chosen, {"survey": rows(process, size, seed)})
