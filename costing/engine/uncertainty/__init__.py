"""A study's result together with how sure it is."""

from costing.engine.costs import costed
from costing.engine.death_basis import DeathBasis
from costing.engine.rows import DeathRow, Record, StudyResult
from costing.engine.study import StudyInputs


def full_result(
    study: StudyInputs,
    mortality_table: list[DeathRow] | None = None,
    *,
    basis: DeathBasis | None = None,
) -> StudyResult:
    """The result of `cost_study`, with 95% intervals and one-way sensitivity for its totals."""
    # These bring in NumPy.
    from costing.engine.uncertainty.inputs import Streams
    from costing.engine.uncertainty.sampling import sampling_errors
    from costing.engine.uncertainty.sensitivity import sensitivity
    from costing.engine.uncertainty.simulation import Simulation
    from costing.engine.uncertainty.statements import statements
    from costing.engine.uncertainty.terms import model_of

    result, derived, components = costed(study, mortality_table, basis=basis)
    model, totals = model_of(derived, components, counts=basis is None), result["totals"]
    errors = sampling_errors(derived, components, basis.estimate) if basis else {}
    draws, seed = study.settings.draws, study.settings.seed
    uncertainty: Record | None = None
    if draws:
        intervals = Simulation(model, Streams(seed, draws), errors).intervals(totals)
        uncertainty = {"draws": draws, "seed": seed} | intervals | statements(model, basis)
    return result | {
        "uncertainty": uncertainty,
        "sensitivity": sensitivity(study, components, model, totals, errors),
    }
