"""Days lost to illness, most of them none, by a Tobit model."""

from dataclasses import dataclass

from scipy.special import ndtr

from core.tables import Column
from costing.engine.rows import Record
from costing.inputs.columns import CEILINGS
from costing.inputs.declarations import Inputs
from costing.inputs.settings import between
from costing.methods.econometrics import simulation, survey
from costing.methods.econometrics.counterfactual import estimate
from costing.methods.econometrics.design import Array, Sample
from costing.methods.econometrics.equations import Equation, fit_tobit
from costing.methods.econometrics.likelihoods import density
from costing.methods.econometrics.results import outcome
from costing.methods.method import Method, Outcome

DAYS = "days lost"


@dataclass(frozen=True)
class DaysLost:
    equations: tuple[Equation]

    def mean(self, sample: Sample) -> Array:
        sigma = self.equations[0].others["sigma"]
        z = sample.x @ self.equations[0].slopes / sigma
        return sigma * (z * ndtr(z) + density(z))

    def expected(self, sample: Sample) -> tuple[Array, Array]:
        return self.mean(sample), self.mean(sample.never_smoking())


def fit(sample: Sample, settings: Record, start: dict[str, Equation]) -> DaysLost:
    return DaysLost((fit_tobit(DAYS, sample, sample.outcomes["days"], start.get(DAYS)),))


def run(inputs: Inputs) -> Outcome:
    assumption = "Days lost are a normal variable of constant spread, seen as 0 when below 0."
    return outcome(estimate(inputs, fit, ["days"]), inputs.settings, "morbidity", [assumption])


METHOD = Method(
    name="tobit",
    title="Fraction of days lost from a survey: Tobit model",
    summary="The share of work-loss or bed days due to smoking, from each person's days lost.",
    citation="The California cost-of-smoking methods; WHO (2011), equations IV.12 to IV.15.",
    settings=survey.SETTINGS,
    inputs=survey.tables(
        [Column("days", between(0, CEILINGS["days_per_worker"]))], "the days they lost to illness"
    ),
    run=run,
    example=lambda: simulation.example(simulation.days_lost, survey.SETTINGS),
)
