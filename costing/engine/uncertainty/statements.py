"""Saying which inputs the intervals allow for, and which they do not."""

from costing.engine.cells import MORTALITY
from costing.engine.death_basis import DeathBasis
from costing.engine.rows import Record
from costing.engine.uncertainty.terms import Model

ALWAYS_FIXED = (
    "Population, completeness, life expectancy and amounts of money were held fixed, as was the "
    "choice of method. The intervals do not allow for bias or for miscoded causes."
)


def statements(model: Model, basis: DeathBasis | None = None) -> Record:
    deaths = [term for term in model.terms if term.component == MORTALITY and not basis]
    risks = {term.risk for term in model.terms}
    prevalences = {term.prevalence for term in model.terms}
    varied, fixed = [_of_estimate(basis)] if basis else [], []

    def say(inputs: str, varies: list[bool], how: str, why_not: str) -> None:
        count, every = sum(varies), len(varies)
        if count:
            part = "" if count == every else f" ({count:,} of the {every:,} used)"
            varied.append(f"{inputs}{part} were drawn {how}.")
        if count < every:
            part = f" ({every - count:,} of the {every:,} used)" if count else ""
            fixed.append(f"{inputs}{part} were held fixed: {why_not}.")

    say(
        "Figures for deaths",
        [term.count is not None for term in deaths for _ in range(term.cells)],
        "as shares of fixed all-cause totals (Dirichlet)" if model.bands else "as counts (gamma)",
        "they are not whole counts and have no sample_deaths",
    )
    say(
        "Figures for prevalence",
        [prevalence.varies for prevalence in prevalences],
        "from their sample sizes or standard errors (Dirichlet or beta)",
        "they have no sample size or standard error, or are 0%, 100% or impact ratios",
    )
    say(
        "Relative risks",
        [kind in risk.limits for risk in risks for kind in risk.ratios],
        "from their 95% intervals (log-normal), one draw serving every cell that uses the risk",
        "they have no interval",
    )
    say(
        "Given fractions",
        [bool(estimate.limits) for estimate in model.estimates],
        "from their 95% intervals (normal on each side), one draw serving all of a component's",
        "they have no interval",
    )
    return {"varied": varied, "fixed": [*fixed, ALWAYS_FIXED]}


def _of_estimate(basis: DeathBasis) -> str:
    how, settings = "as independent counts (gamma)", basis.settings
    if survey := basis.estimate.survey:
        how = (
            f"from the variance between the sample's {survey.clusters:,} clusters (Student's t on "
            f"{survey.degrees_of_freedom:,} degrees of freedom, on the log scale)"
        )
    elif settings.weighted:
        how += ", since no stratum has two clusters to compare, which may be too narrow"
    shared = settings.prorate or settings.redistribute
    return f"Deaths were drawn {how}{', allowing for those shared out' if shared else ''}."
