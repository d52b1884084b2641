"""Starting and cancelling analyses.

Saving an analysis from the command line, which waits for its job.
"""

import time
from collections.abc import Mapping
from pathlib import Path

from django.db import transaction

from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal
from core.jobs import cancel_job, run_here, start_job
from core.models import Job, User
from core.roles import Permission
from core.sources import find_source
from core.tables import NamedBytes
from costing.analyses.own_deaths import needs_own_deaths, with_origin
from costing.analyses.steps import require_analysis
from costing.inputs.columns import short_text
from costing.methods import find_method
from costing.methods.files import read_inputs
from costing.methods.method import Method
from costing.methods.outcomes import inputs_json
from costing.models import Analysis
from costing.models.scope import limits_of
from costing.tasks import run_method, take_deaths


def start_analysis(
    *,
    actor: User | None,
    method: str,
    files: Path | list[NamedBytes],
    settings: Mapping[str, str] | None = None,
    name: str = "",
) -> Analysis:
    """Check and store a method's inputs, and queue its job."""
    require(actor, Permission.RUN_STUDIES)
    declared = find_method(method)
    # Read before the transaction, which on SQLite makes every other writer wait.
    inputs = read_inputs(declared, files, settings=settings)
    steps, areas = [run_method], limits_of(actor)
    if needs_own_deaths(method, inputs):
        find_source(inputs.settings["source"])
        inputs = with_origin(inputs, areas)
        steps.insert(0, take_deaths)
    with transaction.atomic():
        analysis = Analysis.objects.create(
            name=short_text(name) or declared.title,
            method=method,
            inputs=inputs_json(inputs),
            job=start_job(actor=actor, steps=steps),
            whole_programme=areas is None,
            created_by=actor,
        )
        analysis.areas.set(areas or [])
        audit(actor, "analysis.started", analysis, method=method)
        return analysis


@transaction.atomic
def cancel_analysis(*, actor: User | None, analysis: Analysis) -> None:
    require_analysis(actor, analysis)
    # Cancelling first takes the job's lock, after which no outcome can arrive.
    ended = Analysis.objects.filter(pk=analysis.pk, outcome__isnull=False)
    if not cancel_job(analysis.job) or ended.exists():
        raise Conflict("This analysis has ended already. Reload it to see how.")
    Analysis.objects.filter(pk=analysis.pk).update(own_deaths=None)
    audit(actor, "analysis.cancelled", analysis)


def saved_analysis(
    method: Method, files: Path | list[NamedBytes], settings: dict[str, str], title: str
) -> Analysis:
    job = start_analysis(
        actor=None, method=method.name, files=files, settings=settings, name=title
    ).job
    while not job.finished:
        run_here(job)
        job.refresh_from_db()
        if not job.finished:  # A running server's worker took it first.
            time.sleep(0.5)
    if job.state != Job.State.DONE:
        raise Refusal(job.error or "The analysis was cancelled in the portal.")
    return Analysis.objects.get(job=job)
