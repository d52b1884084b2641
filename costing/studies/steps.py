"""The two steps of a run. Each keeps what an earlier attempt stored."""

from django.core.exceptions import PermissionDenied
from django.db import transaction

from core.access import require
from core.audit import audit
from core.errors import Refusal
from core.jobs import still_wanted
from core.models import User
from core.roles import Permission
from core.version import VERSION
from costing.engine.death_basis import DeathBasis
from costing.engine.study import Record, StudyInputs
from costing.engine.uncertainty import full_result
from costing.models import Study, StudyRun
from costing.studies.mortality_input import gather
from mortality.releases.archive import pack, unpack


def require_study(actor: User | None, study: Study) -> None:
    require(actor, Permission.RUN_STUDIES)
    if not Study.objects.visible_to(actor).filter(pk=study.pk).exists():
        raise PermissionDenied("This study covers areas outside yours. Ask its author to run it.")


def store_mortality_table(*, actor: User | None, run: StudyRun) -> None:
    """Freeze with the run all that it takes from the mortality app."""
    study = run.study
    # Roles can change while a job waits, and a narrower one would silently drop deaths.
    require_study(actor, study)
    inputs = StudyInputs.from_json(study.inputs)
    if inputs.settings.life_expectancy_source and not _has_just(actor, study):
        raise Refusal(
            "Your areas are wider than this study's, so its life table would change. "
            "Ask its author to run it, or copy it and give it a life_expectancy table."
        )
    inputs, table, basis = gather(actor=actor, inputs=inputs, areas=study.limits)
    frozen = {
        "inputs": inputs.as_json(),
        "mortality_table": table,
        "frozen_basis": pack(basis.as_json()) if basis else None,
    }
    with transaction.atomic():
        unbuilt = StudyRun.objects.filter(pk=run.pk, mortality_table__isnull=True)
        if still_wanted(run.job) and unbuilt.update(**frozen):
            audit(actor, "study.deaths_taken", run, rows=len(table))


def compute(run: StudyRun) -> Record:
    """The run's result, from nothing but what it stores."""
    basis = DeathBasis.from_json(unpack(run.frozen_basis)) if run.frozen_basis else None
    return full_result(StudyInputs.from_json(run.inputs), run.mortality_table, basis=basis)


def store_result(*, actor: User | None, run: StudyRun) -> None:
    require_study(actor, run.study)
    result = compute(run)
    with transaction.atomic():
        uncosted = StudyRun.objects.filter(pk=run.pk, result__isnull=True)
        if still_wanted(run.job) and uncosted.update(
            result=result, totals=result["totals"], version=VERSION
        ):
            audit(actor, "study.costed", run, version=VERSION)


def _has_just(actor: User | None, study: Study) -> bool:
    own = actor.areas_for(Permission.VIEW_TABLES) if actor else [None]
    return study.whole_programme or set(own) == set(study.areas.all())
