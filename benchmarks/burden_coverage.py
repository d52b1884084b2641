"""Bias and interval coverage of area_rates and doll_peto, on populations with a known truth."""

from collections.abc import Callable

import numpy as np

from costing.engine.rows import Record
from costing.inputs.declarations import Inputs
from costing.methods.burden import area_rates, doll_peto
from costing.methods.burden.attribution import RISKS
from costing.methods.method import records

AGES = ("35-49", "50-64", "65+")
SEGI = np.array([180_000, 130_000, 70_000])
PEOPLE = np.array([60_000, 30_000, 20_000])
NEVER_RATES = np.array([10, 50, 200]) / 100_000
SMOKING = np.array([0.45, 0.35, 0.15])
RISK = 6.0
EXCESS_RATES = NEVER_RATES * SMOKING * (RISK - 1)

# The estimate with its limits, and the truth.
Trial = tuple[float, float, float, float]


def _deaths(random: np.random.Generator, people: np.ndarray) -> np.ndarray:
    smokers = random.poisson(people * SMOKING * NEVER_RATES * RISK)
    return smokers + random.poisson(people * (1 - SMOKING) * NEVER_RATES)


def _by_age(**columns: np.ndarray) -> list[Record]:
    group = {"area": "A", "sex": "male", "area_type": ""}
    return [
        group | {"age": age} | {name: float(values[at]) for name, values in columns.items()}
        for at, age in enumerate(AGES)
    ]


def area_rates_trial(random: np.random.Generator, size: float) -> Trial:
    people = PEOPLE * size
    tables = {
        "deaths": [row | {"icd10": "C34"} for row in _by_age(deaths=_deaths(random, people))],
        "population": _by_age(population=people),
        "prevalence": _by_age(ever_pct=100 * SMOKING),
        RISKS.name: records(
            RISKS, "cause icd10 sex age ever", [("Lung", "C34", "male", "35+", RISK)]
        ),
    }
    [row] = area_rates.run(Inputs({"standard": "segi", "ages": None}, tables)).rows("rates")
    return row["rate"], row["lower"], row["upper"], 100_000 * EXCESS_RATES @ SEGI / SEGI.sum()


def doll_peto_trial(random: np.random.Generator, size: float) -> Trial:
    """The cohort of never smokers is half the population's size, so its error matters."""
    people = PEOPLE * size
    cohort = people / 2
    seen = 100_000 * random.poisson(cohort * NEVER_RATES) / cohort
    rates = _by_age(rate_per_100000=seen, cohort_person_years=cohort)
    tables = {
        "deaths": [row | {"icd10": "C34"} for row in _by_age(deaths=_deaths(random, people))],
        "population": _by_age(population=people),
        "never_smoker_rates": [row | {"cause": "Lung", "icd10": "C34"} for row in rates],
    }
    row = doll_peto.run(Inputs({}, tables)).rows("excess")[0]
    return row["excess"], row["lower"], row["upper"], EXCESS_RATES @ people


def summary(
    trial: Callable[[np.random.Generator, float], Trial], *, trials: int, size: float
) -> tuple[float, float]:
    """The relative bias, and the share of intervals that hold the truth."""
    random = np.random.default_rng(1)
    estimate, lower, upper, truth = np.array([trial(random, size) for _ in range(trials)]).T
    return np.mean(estimate / truth) - 1, np.mean((lower <= truth) & (truth <= upper))


def main() -> None:
    for trial in (area_rates_trial, doll_peto_trial):
        for size in (0.1, 1, 10):
            bias, coverage = summary(trial, trials=4000, size=size)
            deaths = size * PEOPLE @ (NEVER_RATES + EXCESS_RATES)
            print(
                f"{trial.__name__}, {deaths:,.0f} deaths: bias {bias:+.1%}, covers {coverage:.1%}"
            )


if __name__ == "__main__":
    main()
