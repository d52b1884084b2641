"""Starting and cancelling analyses."""

from collections.abc import Mapping
from pathlib import Path

from django.db import transaction

from core.access import require
from core.audit import audit
from core.jobs import start_job
from core.models import User
from core.roles import Permission
from core.sources import find_source
from core.tables import NamedBytes
from costing.analyses.own_deaths import needs_own_deaths, with_origin
from costing.analyses.steps import run_method, take_deaths
from costing.inputs.columns import short_text
from costing.inputs.reader import read_inputs
from costing.methods import find_method
from costing.methods.method import Method
from costing.models import Analysis
from costing.models.scope import limits_of
from costing.runs.lifecycle import cancel, save_in_scope, wait_for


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
        analysis = Analysis(
            name=short_text(name) or declared.title,
            method=method,
            inputs=vars(inputs),
            job=start_job(actor=actor, steps=steps),
        )
        save_in_scope(analysis, actor, areas)
        audit(actor, "analysis.started", analysis, method=method)
        return analysis


@transaction.atomic
def cancel_analysis(*, actor: User | None, analysis: Analysis) -> None:
    cancel(actor, analysis, "analysis.cancelled")
    Analysis.objects.filter(pk=analysis.pk).update(own_deaths=None)


def saved_analysis(
    method: Method, files: Path | list[NamedBytes], settings: dict[str, str], title: str
) -> Analysis:
    """For a command, which waits for the outcome."""
    analysis = start_analysis(
        actor=None, method=method.name, files=files, settings=settings, name=title
    )
    wait_for(analysis)
    return analysis
