"""Error and interval coverage of a cost study, on samples of simulated countries.

Each country has its own death rates, and clusters that differ in size, mortality and causes. Its
sample is as untidy as an ordinary programme's. The truth is worked out here from every death of the
country, without the product's code.
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.ages import parse_age
from core.icd10.cause_lists import CATEGORIES
from core.tables import NamedBytes
from costing.engine.death_basis import DeathBasis, ages_in, for_source
from costing.engine.uncertainty import full_result
from costing.inputs.study_files import read_study
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.inputs import Cluster, TableInputs

COMPLETENESS, UNCODED, ILL_DEFINED, UNKNOWN_AGE = 0.8, 0.15, 0.12, 0.03
# Clusters in each stratum, and how many are drawn: weights run from 25 to 150.
STRATA = ((375, 15), (750, 15), (1500, 15), (2250, 15))
SEXES, AGES = ("male", "female"), ("0-34", "35-49", "50-64", "65+")
PEOPLE = np.array([0.66, 0.17, 0.11, 0.06]) * 4000
RATES = np.array([[3, 7, 18, 60], [2.5, 5, 12, 48]]) / 1000
# Each cause's relative risk for smokers, and its share of deaths at each age. V89 is an injury.
CAUSES = {
    "C34": (20, [0, 0.02, 0.05, 0.04]),
    "I21": (2.5, [0.01, 0.12, 0.2, 0.22]),
    "I64": (2, [0.01, 0.08, 0.17, 0.24]),
    "J44": (10, [0, 0.02, 0.08, 0.14]),
    "A16": (1, [0.08, 0.26, 0.2, 0.12]),
    "B54": (1, [0.7, 0.3, 0.22, 0.2]),
    "V89": (1, [0.2, 0.2, 0.08, 0.04]),
}
SMOKING, PVLE = np.array([0.35, 0.06]), np.array([0, 14_000, 7_000, 1_500])
FIGURES = ("attributable_deaths", "mortality_cost")


class Trial(NamedTuple):
    error: float
    covered: bool


def _study_files() -> list[NamedBytes]:
    tables = {
        "settings": ["setting,value", "year,2024", "redistribute,yes", "draws,401"],
        "prevalence": ["sex,age,current_pct,former_pct"],
        "relative_risks": ["cause,icd10,sex,age,current,former"],
        "pvle": ["sex,age,pvle"],
    }
    tables["settings"].append(f"completeness,{COMPLETENESS}")
    for sex, smoking in zip(SEXES, SMOKING, strict=True):
        tables["prevalence"].append(f"{sex},35+,{100 * smoking:g},0")
        tables["pvle"] += [f"{sex},{age},{pvle}" for age, pvle in zip(AGES, PVLE, strict=True)][1:]
        tables["relative_risks"] += [
            f"{code},{code},{sex},35+,{risk},1" for code, (risk, _) in CAUSES.items() if risk > 1
        ]
    return [NamedBytes(f"{name}.csv", "\n".join(rows).encode()) for name, rows in tables.items()]


def _country(random: np.random.Generator, clusters: int) -> np.ndarray:
    """The deaths of one stratum, by cluster, sex, age and cause."""
    shares = np.array([shares for _, shares in CAUSES.values()]).T
    size, mortality = random.lognormal(0, [[0.3], [0.2]], (2, clusters))
    local = random.lognormal(0, 0.25, len(CAUSES)) * random.gamma(8, 1 / 8, (clusters, len(CAUSES)))
    expected = (PEOPLE * RATES)[:, :, None] * shares
    return random.poisson((size * mortality)[:, None, None, None] * expected * local[:, None, None])


def _truth(deaths: np.ndarray) -> tuple[float, float]:
    excess = SMOKING[:, None, None] * (np.array([risk for risk, _ in CAUSES.values()]) - 1)
    attributable = (deaths.sum(axis=0) * excess / (excess + 1))[:, 1:].sum(axis=(0, 2))
    return attributable.sum(), attributable @ PVLE[1:]


def _as_recorded(random: np.random.Generator, deaths: np.ndarray) -> pd.DataFrame:
    found = random.binomial(deaths, COMPLETENESS)
    cluster, sex, age, cause = (np.repeat(at, found[found > 0]) for at in np.nonzero(found))
    codes = np.array(list(CAUSES), object)[cause]
    # A family seldom fails to tell of an injury, but it happens, and redistribution ignores it.
    chance = np.where(codes == "V89", 0.25, 1)
    codes[random.random(len(codes)) < chance * ILL_DEFINED / chance.mean()] = "R99"
    codes[random.random(len(codes)) < UNCODED] = None
    ages = np.array([(each.start, each.end) for each in map(parse_age, (*AGES, "unknown"))])
    start, end = ages[np.where(random.random(len(age)) < UNKNOWN_AGE, len(AGES), age)].T
    cells = {
        "area_id": cluster + 1,
        "sex": np.array(SEXES)[sex],
        "icd10": pd.Series(codes, dtype=object),
    }
    cells |= {"age_start": start, "age_end": end, "year": 2024, "stillbirth": False, "deaths": 1.0}
    return pd.DataFrame(cells).astype({"year": "Int64", "area_id": "Int64"})


def trials(countries: int, seed: int = 1) -> dict[str, list[Trial]]:
    random, study = np.random.default_rng(seed), read_study(_study_files())
    strata = [(at, *sizes) for at, sizes in enumerate(STRATA) for _ in range(sizes[1])]
    design = [Cluster(k, n / drawn, str(at), drawn) for k, (at, n, drawn) in enumerate(strata, 1)]
    tree = AreaTree(Place(each.area, None, str(each.area), str(each.area)) for each in design)
    found: dict[str, list[Trial]] = {figure: [] for figure in FIGURES}
    for _ in range(countries):
        country = [_country(random, clusters) for clusters, _ in STRATA]
        sample = [
            random.choice(deaths, drawn, replace=False)
            for deaths, (_, drawn) in zip(country, STRATA, strict=True)
        ]
        cells = _as_recorded(random, np.concatenate(sample))
        inputs = TableInputs(cells=cells, cause_list=CATEGORIES, tree=tree, design=design)
        basis = DeathBasis(inputs, for_source(study, weighted=True), ages_in(study))
        result = full_result(study, basis=basis)
        for figure, truth in zip(FIGURES, _truth(np.concatenate(country)), strict=True):
            lower, upper = result["uncertainty"]["intervals"][figure]
            found[figure].append(
                Trial(result["totals"][figure] / truth - 1, lower <= truth <= upper)
            )
    return found


def main() -> None:
    countries = int(sys.argv[1]) if sys.argv[1:] else 1000
    for figure, results in trials(countries, seed=2).items():
        errors, covered = np.array(results).T
        print(
            f"{figure}: over {countries:,} countries the mean error is {errors.mean():+.2%} "
            f"(standard deviation {errors.std():.1%}), and {covered.mean():.1%} of the 95% "
            "intervals hold the truth."
        )


if __name__ == "__main__":
    main()
