"""The structural form: smoking leads to disease, disease to poor health, and that to spending."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.errors import Refusal, listed, quoted
from core.tables import Column
from costing.engine.rows import Record
from costing.inputs.columns import one_of
from costing.inputs.declarations import Inputs, Setting
from costing.inputs.settings import whole
from costing.methods.econometrics import simulation, survey, two_part
from costing.methods.econometrics.counterfactual import estimate
from costing.methods.econometrics.design import Array, Sample
from costing.methods.econometrics.equations import Equation, fit_probit
from costing.methods.econometrics.likelihoods import bounds_of, chance_between, density
from costing.methods.econometrics.results import outcome
from costing.methods.method import Method, Outcome

DISEASE, HEALTH = "disease", "health status"
DISEASE_TERM, HEALTH_TERM = "disease propensity", "health propensity"
MAX_HEALTH = 7
SETTINGS = [
    *two_part.SETTINGS,
    Setting(
        "non_biological",
        one_of("exclude", "include"),
        "Whether to count what smokers spend beyond others of the same health: exclude or include.",
        "exclude",
    ),
    Setting(
        "spending_only",
        survey.parse_names,
        "Those covariates or factors, like insurance, that bear on spending but not on health.",
        "",
    ),
]
NON_BIOLOGICAL = {
    "exclude": "Only the effect through disease and health status is counted.",
    "include": "What smokers spend beyond never smokers of the same health is counted too.",
}


def _answer(equation: Equation, index: Array, category: Array | int) -> tuple[Array, Array]:
    """The chance of an answer, and the expected latent propensity of those who give it."""
    bounds = bounds_of(equation.cuts)
    lower, upper = bounds[category] - index, bounds[category + 1] - index
    chance = chance_between(lower, upper)
    return chance, index + (density(lower) - density(upper)) / chance


@dataclass(frozen=True)
class Structural:
    disease: Equation
    health: Equation
    spending: two_part.TwoPart
    settings: Record

    @property
    def equations(self) -> list[Equation]:
        return [self.disease, self.health, *self.spending.equations]

    def _states(self, sample: Sample) -> Iterator[tuple[Array, Array]]:
        """For each pair of answers on disease and health: its chance, and the health propensity."""
        x = sample.without(survey.names_in(self.settings["spending_only"])).x
        disease_index, health_index = x @ self.disease.slopes, x @ self.health.slopes[:-1]
        for ill in (0, 1):
            ill_chance, propensity = _answer(self.disease, disease_index, ill)
            index = health_index + self.health.slopes[-1] * propensity
            for category in range(len(self.health.cuts) + 2):
                chance, health = _answer(self.health, index, category)
                yield ill_chance * chance, health

    def _mean(self, for_health: Sample, for_spending: Sample) -> Array:
        # A smoker's own answers are partly smoking's doing, so every answer is averaged over.
        total = np.zeros(len(for_health.x))
        sample = for_spending.plus(HEALTH_TERM, total)
        for chance, health in self._states(for_health):
            sample.x[:, -1] = health
            total += chance * self.spending.mean(sample)
        return total

    def expected(self, sample: Sample) -> tuple[Array, Array]:
        actual, smoked = self._mean(sample, sample), sample.smoking > 0
        smokers = sample.only(smoked)
        never, counterfactual = smokers.never_smoking(), actual.copy()
        direct = never if self.settings["non_biological"] == "include" else smokers
        counterfactual[smoked] = self._mean(never, direct)
        return actual, counterfactual


def fit(sample: Sample, settings: Record, start: dict[str, Equation]) -> Structural:
    before = sample.without(survey.names_in(settings["spending_only"]))
    ill = sample.outcomes["disease"].astype(int)
    disease = fit_probit(DISEASE, before, ill, start.get(DISEASE))
    before = before.plus(DISEASE_TERM, _answer(disease, before.x @ disease.slopes, ill)[1])
    category = np.unique(sample.outcomes["health"], return_inverse=True)[1]
    health = fit_probit(HEALTH, before, category, start.get(HEALTH))
    after = sample.plus(HEALTH_TERM, _answer(health, before.x @ health.slopes, category)[1])
    return Structural(disease, health, two_part.fit(after, settings, start), settings)


def run(inputs: Inputs) -> Outcome:
    settings = inputs.settings
    named = survey.names_in(settings["covariates"]) + survey.names_in(settings["factors"])
    if unknown := [
        name for name in survey.names_in(settings["spending_only"]) if name not in named
    ]:
        raise Refusal(f"spending_only names {listed(unknown)}. Add it to covariates or factors.")
    assumptions = [
        "Disease follows a probit, health status an ordered probit, and spending a two-part "
        "model. Nothing unmeasured is taken to bear on more than one of them.",
        NON_BIOLOGICAL[settings["non_biological"]],
        two_part.SMEARING[settings["smearing"]],
    ]
    found = estimate(inputs, fit, ["expenditure", "disease", "health"])
    return outcome(found, settings, "healthcare", assumptions)


def _yes_or_no(text: str) -> int:
    answer = text.strip().lower().removesuffix(".0")
    if answer not in ("0", "1", "no", "yes"):
        raise Refusal(f"{quoted(text)} is not an answer. Write 1 or yes, or 0 or no.")
    return int(answer in ("1", "yes"))


METHOD = Method(
    name="structural",
    title="Healthcare fraction from a survey: structural model",
    summary="The share of healthcare spending due to smoking, traced through disease and health.",
    citation="WHO (2011), Assessment of the economic costs of smoking, equations IV.6 to IV.15.",
    settings=SETTINGS,
    inputs=survey.tables(
        [
            two_part.EXPENDITURE,
            Column("disease", _yes_or_no),
            Column("health", whole(0, MAX_HEALTH)),
        ],
        "what they spent in a year, whether they ever had a smoking-related disease, and their "
        "own rating of their health as a number",
    ),
    run=run,
    example=lambda: simulation.example(simulation.through_health, SETTINGS),
)
