"""The two steps of a run. Each keeps what an earlier attempt stored."""

from core.errors import Refusal
from core.jobs import job_step
from core.models import Job, User
from core.roles import Permission
from core.version import VERSION
from costing.engine.death_basis import DeathBasis
from costing.engine.rows import StudyResult
from costing.engine.study import StudyInputs
from costing.engine.uncertainty import full_result
from costing.models import Study, StudyRun
from costing.runs.lifecycle import require_scope, store_once
from costing.studies.mortality_input import gather
from mortality.releases.archive import pack, unpack


@job_step("Building the mortality table", name="costing.tasks.build_mortality_table")
def build_mortality_table(job: Job) -> None:
    store_mortality_table(actor=job.started_by, run=StudyRun.objects.get(job=job))


@job_step("Working out the cost of smoking", name="costing.tasks.cost_mortality_table")
def cost_mortality_table(job: Job) -> None:
    store_result(actor=job.started_by, run=StudyRun.objects.get(job=job))


def store_mortality_table(*, actor: User | None, run: StudyRun) -> None:
    """Freeze with the run all that it takes from the mortality app."""
    study = run.study
    require_scope(actor, study)
    inputs = StudyInputs.from_json(study.inputs)
    if inputs.settings.life_expectancy_source and not _has_just(actor, study):
        raise Refusal(
            "Your areas are wider than this study's, so its life table would change. "
            "Ask its author to run it, or copy it and give it a life_expectancy table."
        )
    inputs, table, basis = gather(actor=actor, inputs=inputs, areas=study.limits)
    frozen = {
        "mortality_table": table,
        "inputs": inputs.as_json(),
        "frozen_basis": pack(basis.as_json()) if basis else None,
    }
    store_once(actor, run, "study.deaths_taken", frozen, rows=len(table))


def compute(run: StudyRun) -> StudyResult:
    """The run's result, from nothing but what it stores."""
    basis = DeathBasis.from_json(unpack(run.frozen_basis)) if run.frozen_basis else None
    return full_result(StudyInputs.from_json(run.inputs), run.mortality_table, basis=basis)


def store_result(*, actor: User | None, run: StudyRun) -> None:
    require_scope(actor, run.study)
    result = compute(run)
    costed = {"result": result, "totals": result["totals"], "version": VERSION}
    store_once(actor, run, "study.costed", costed, version=VERSION)


def _has_just(actor: User | None, study: Study) -> bool:
    own = actor.areas_for(Permission.VIEW_TABLES) if actor else [None]
    return study.whole_programme or set(own) == set(study.areas.all())
