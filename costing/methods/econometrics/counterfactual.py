"""The counterfactual of smokers who never smoked, and its bootstrap."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from core.ages import Age, bands_from
from core.errors import Refusal, listed
from costing.engine.rows import Record
from costing.inputs.declarations import Inputs
from costing.methods.econometrics.design import SEXES, STATUSES, Array, Design, People, Sample
from costing.methods.econometrics.equations import Equation, FitFailure
from costing.methods.econometrics.survey import names_in

# People times terms times replicates: some minutes of one processor.
MAX_WORK = 1_500_000_000


class Fitted(Protocol):
    @property
    def equations(self) -> Sequence[Equation]: ...

    def expected(self, sample: Sample) -> tuple[Array, Array]:
        """Each person's expected outcome as they are, and had they never smoked."""


# Takes people, the settings, and the equations to start from, by name.
Fit = Callable[[Sample, Record, dict[str, Equation]], Fitted]


@dataclass(frozen=True)
class Part:
    """One sex, or both: those it is fitted to and those it predicts for."""

    sex: str
    in_survey: Array
    survey: Sample
    in_target: Array
    target: Sample


@dataclass(frozen=True)
class Estimate:
    """`totals` are by scenario (as they are, never smoking), cell and smoking status."""

    totals: Array
    models: dict[str, Fitted]


@dataclass(frozen=True)
class Estimates:
    """`calibration` is the survey's predicted total over its observed total."""

    bands: Sequence[Age]
    survey: People
    target: People
    point: Estimate
    replicates: list[Estimate]
    failures: Counter[str]
    calibration: float


def estimate(inputs: Inputs, fit: Fit, outcomes: Sequence[str]) -> Estimates:
    """The first of `outcomes` is the one that is attributed."""
    settings = inputs.settings
    numbers, factors = names_in(settings["covariates"]), names_in(settings["factors"])
    if both := [name for name in numbers if name in factors]:
        raise Refusal(f"Both covariates and factors name {listed(both)}. Keep it in one.")
    bands = bands_from([int(start) for start in names_in(settings["age_bands"])])
    named = [*numbers, *factors]
    target = survey = People.read("survey", inputs.tables["survey"], bands, [*named, *outcomes])
    if "predict" in inputs.tables:
        target = People.read("predict", inputs.tables["predict"], bands, named)
    parts = []
    for sex in SEXES if settings["sexes"] == "apart" else ("",):
        fitted, wanted = (np.isin(p.columns["sex"], sex or SEXES) for p in (survey, target))
        if wanted.any():
            design = Design.of(survey, fitted, numbers, factors)
            sample = design.sample(survey, fitted, outcomes)
            parts.append(Part(sex, fitted, sample, wanted, design.sample(target, wanted)))
    _check_bootstrap(parts, survey, target, settings["replicates"])

    def once(fit_weight: Array, weight: Array, start: Estimate | None) -> Estimate:
        totals, models = np.zeros((2, len(SEXES) * len(bands), len(STATUSES))), {}
        for part in parts:
            warm = {each.name: each for each in start.models[part.sex].equations} if start else {}
            models[part.sex] = _fit(part, fit, settings, fit_weight[part.in_survey], warm)
            _add_totals(totals, part, models[part.sex], target.cell, weight)
        return Estimate(totals, models)

    point = once(survey.weight, target.weight, None)
    random, replicates, failures = np.random.default_rng(settings["seed"]), [], Counter[str]()
    for _ in range(settings["replicates"]):
        weight = survey.resampled(random)
        try:
            replicates.append(
                once(weight, weight if target is survey else target.resampled(random), point)
            )
        except FitFailure as failure:
            failures[failure.kind] += 1
    predicted = sum(p.survey.weight @ point.models[p.sex].expected(p.survey)[0] for p in parts)
    observed = sum(p.survey.weight @ p.survey.outcomes[outcomes[0]] for p in parts)
    return Estimates(bands, survey, target, point, replicates, failures, predicted / observed)


def _check_bootstrap(parts: list[Part], survey: People, target: People, replicates: int) -> None:
    size = sum(max(part.survey.x.size, part.target.x.size) for part in parts)
    if size * replicates > MAX_WORK:
        raise Refusal(
            f"{replicates:,} replicates of a model this large would take too long. "
            f"Set replicates to {MAX_WORK // size:,} or fewer, or name fewer columns."
        )
    for people in (survey, target):
        if replicates and people.units < 2:
            raise Refusal(
                f"{people.table} has only one cluster or person, which cannot be resampled. "
                "Check its cluster column, or set replicates to 0."
            )


def _fit(
    part: Part, fit: Fit, settings: Record, weight: Array, start: dict[str, Equation]
) -> Fitted:
    try:
        return fit(part.survey.only(weight > 0, weight), settings, start)
    except FitFailure as failure:
        if part.sex and not start:
            raise Refusal(f"Fitting {part.sex}s apart failed. {failure.message}") from None
        raise


def _add_totals(totals: Array, part: Part, model: Fitted, cell: Array, weight: Array) -> None:
    weight = weight[part.in_target]
    sample = part.target.only(weight > 0, weight)
    places = cell[part.in_target][weight > 0] * len(STATUSES) + sample.smoking
    with np.errstate(over="ignore", invalid="ignore"):
        for total, values in zip(totals, model.expected(sample), strict=True):
            total += np.bincount(places, sample.weight * values, total.size).reshape(total.shape)
    if not np.isfinite(totals).all():
        raise FitFailure(
            model.equations[-1].name,
            "overflows",
            "a prediction is too large. Check that both tables give covariates in the same units.",
        )
