"""The two steps of an analysis. Each keeps what an earlier attempt stored."""

from dataclasses import replace

from django.core.exceptions import PermissionDenied
from django.db import transaction

from core.access import require
from core.audit import audit
from core.jobs import still_wanted
from core.models import User
from core.roles import Permission
from core.version import VERSION
from costing.analyses.own_deaths import take_own_deaths, with_own_deaths
from costing.engine.study import Record
from costing.methods import find_method
from costing.methods.method import Inputs, Outcome
from costing.methods.outcomes import inputs_from_json, outcome_json
from costing.models import Analysis


def require_analysis(actor: User | None, analysis: Analysis) -> None:
    require(actor, Permission.RUN_STUDIES)
    if not Analysis.objects.visible_to(actor).filter(pk=analysis.pk).exists():
        raise PermissionDenied("This analysis covers areas outside yours. Start one of your own.")


def compute(method: str, inputs: Inputs, own_deaths: list[Record] | None = None) -> Outcome:
    outcome = find_method(method).run(with_own_deaths(inputs, own_deaths))
    return replace(outcome, assumptions=[*outcome.assumptions, *inputs.notes])


def store_own_deaths(*, actor: User | None, analysis: Analysis) -> None:
    # Roles can change while a job waits, and a narrower one would silently drop deaths.
    require_analysis(actor, analysis)
    inputs = inputs_from_json(analysis.inputs)
    taken = take_own_deaths(actor=actor, inputs=inputs, areas=analysis.limits)
    with transaction.atomic():
        waiting = Analysis.objects.filter(pk=analysis.pk, own_deaths__isnull=True)
        if still_wanted(analysis.job) and waiting.update(own_deaths=taken):
            deaths = sum(each["times"] for each in taken)
            audit(actor, "analysis.deaths_taken", analysis, deaths=deaths)


def store_outcome(*, actor: User | None, analysis: Analysis) -> None:
    require_analysis(actor, analysis)
    outcome = compute(analysis.method, inputs_from_json(analysis.inputs), analysis.own_deaths)
    stored = outcome_json(outcome)
    with transaction.atomic():
        waiting = Analysis.objects.filter(pk=analysis.pk, outcome__isnull=True)
        if still_wanted(analysis.job) and waiting.update(outcome=stored, version=VERSION):
            audit(actor, "analysis.finished", analysis, version=VERSION)
