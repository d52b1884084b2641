"""The two steps of an analysis. Each keeps what an earlier attempt stored."""

from dataclasses import replace

from core.jobs import job_step
from core.models import Job, User
from core.version import VERSION
from costing.analyses.own_deaths import take_own_deaths, with_own_deaths
from costing.engine.rows import Record
from costing.inputs.declarations import Inputs
from costing.methods import find_method
from costing.methods.method import Outcome
from costing.methods.outcomes import outcome_json
from costing.models import Analysis
from costing.runs.lifecycle import require_scope, store_once


@job_step("Taking the programme's deaths", name="costing.tasks.take_deaths")
def take_deaths(job: Job) -> None:
    store_own_deaths(actor=job.started_by, analysis=Analysis.objects.get(job=job))


@job_step("Running the analysis", name="costing.tasks.run_method")
def run_method(job: Job) -> None:
    store_outcome(actor=job.started_by, analysis=Analysis.objects.get(job=job))


def compute(method: str, inputs: Inputs, own_deaths: list[Record] | None = None) -> Outcome:
    outcome = find_method(method).run(with_own_deaths(inputs, own_deaths))
    return replace(outcome, assumptions=[*outcome.assumptions, *inputs.notes])


def store_own_deaths(*, actor: User | None, analysis: Analysis) -> None:
    require_scope(actor, analysis)
    inputs = Inputs(**analysis.inputs)
    taken = take_own_deaths(actor=actor, inputs=inputs, areas=analysis.limits)
    deaths = sum(each["times"] for each in taken)
    store_once(actor, analysis, "analysis.deaths_taken", {"own_deaths": taken}, deaths=deaths)


def store_outcome(*, actor: User | None, analysis: Analysis) -> None:
    require_scope(actor, analysis)
    outcome = compute(analysis.method, Inputs(**analysis.inputs), analysis.own_deaths)
    finished = {"outcome": outcome_json(outcome), "version": VERSION}
    store_once(actor, analysis, "analysis.finished", finished, version=VERSION)
