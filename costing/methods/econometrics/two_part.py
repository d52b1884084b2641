"""The reduced form: a probit for any spending, and least squares for its logarithm."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from core.tables import Column, cells
from costing.engine.rows import Record
from costing.inputs.columns import one_of
from costing.inputs.declarations import Inputs, Setting
from costing.methods.econometrics import simulation, survey
from costing.methods.econometrics.counterfactual import estimate
from costing.methods.econometrics.design import STATUSES, Array, Sample
from costing.methods.econometrics.equations import Equation, fit_linear, fit_probit
from costing.methods.econometrics.results import outcome
from costing.methods.method import Method, Outcome

ANY, AMOUNT = "any spending", "log spending"
EXPENDITURE = Column("expenditure", cells.count)
SETTINGS = [
    *survey.SETTINGS,
    Setting(
        "smearing",
        one_of("by_smoking", "pooled"),
        "by_smoking lets the spread of spending differ by smoking status; pooled does not.",
        "by_smoking",
    ),
]
SMEARING = {
    "by_smoking": "Log spending is turned back by a smearing factor for each smoking status.",
    "pooled": "Log spending is turned back by one smearing factor, as if smoking left its spread.",
}


@dataclass(frozen=True)
class TwoPart:
    """`any_spending` is None where everyone spent. `smearing` is by smoking status."""

    any_spending: Equation | None
    amount: Equation
    smearing: Array

    @property
    def equations(self) -> list[Equation]:
        return [each for each in (self.any_spending, self.amount) if each]

    def mean(self, sample: Sample) -> Array:
        chance = ndtr(sample.x @ self.any_spending.slopes) if self.any_spending else 1
        return chance * np.exp(sample.x @ self.amount.slopes) * self.smearing[sample.smoking]

    def expected(self, sample: Sample) -> tuple[Array, Array]:
        return self.mean(sample), self.mean(sample.never_smoking())


def fit(sample: Sample, settings: Record, start: dict[str, Equation]) -> TwoPart:
    spent = sample.outcomes["expenditure"] > 0
    both_parts = ANY in start if start else not spent.all()
    any_spending = fit_probit(ANY, sample, spent, start.get(ANY)) if both_parts else None
    spenders = sample.only(spent)
    logs = np.log(spenders.outcomes["expenditure"])
    amount = fit_linear(AMOUNT, spenders, logs)
    ratios = np.exp(logs - spenders.x @ amount.slopes)
    smearing, shown = np.ones(len(STATUSES)), {}
    for status in np.unique(spenders.smoking):
        alike = (spenders.smoking == status) | (settings["smearing"] == "pooled")
        smearing[status] = np.average(ratios, weights=spenders.weight * alike)
        shown[f"smearing factor: {STATUSES[status]}"] = float(smearing[status])
    return TwoPart(any_spending, replace(amount, others=shown), smearing)


def run(inputs: Inputs) -> Outcome:
    assumptions = [
        "Spending follows a two-part model: a probit for any, and a linear model for its log.",
        SMEARING[inputs.settings["smearing"]],
    ]
    found = estimate(inputs, fit, ["expenditure"])
    return outcome(found, inputs.settings, "healthcare", assumptions)


METHOD = Method(
    name="two_part",
    title="Healthcare fraction from a survey: two-part model",
    summary="The share of healthcare spending due to smoking, from each person's spending.",
    citation="WHO (2011), Assessment of the economic costs of smoking, equations IV.10 to IV.15.",
    settings=SETTINGS,
    inputs=survey.tables([EXPENDITURE], "what they spent in a year"),
    run=run,
    example=lambda: simulation.example(simulation.spending, SETTINGS),
)
