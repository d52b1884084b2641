"""Creating and copying studies, and starting and cancelling their runs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from django.db import transaction

from core.access import require
from core.audit import audit
from core.errors import Conflict, listed
from core.jobs import start_job
from core.models import Area, Job, User
from core.roles import Permission
from core.sources import find_source
from core.tables import NamedBytes
from costing.engine.study import StudyInputs
from costing.inputs.study_files import read_study
from costing.inputs.workbooks import changed_inputs
from costing.models import Study, StudyRun
from costing.models.scope import limits_of
from costing.runs.lifecycle import cancel, require_scope, save_in_scope
from costing.studies.analysis_input import AnalysisFinder
from costing.studies.mortality_input import areas_covered, release_named, settings_on
from costing.studies.steps import build_mortality_table, cost_mortality_table
from mortality.releases.archive import table_of


def create_study(
    *,
    actor: User | None,
    files: list[NamedBytes],
    mortality_source: str = "",
    mortality_release: str = "",
    relative_risks: str = "",
    year: int | None = None,
    analyses: Sequence[str] = (),
    prorate: bool | None = None,
    redistribute: bool | None = None,
) -> StudyRun:
    """Check and store a study, and start its first run."""
    require(actor, Permission.RUN_STUDIES)
    # Read before the transaction, which on SQLite makes every other writer wait.
    inputs = read_study(
        files,
        mortality_source=mortality_source,
        mortality_release=mortality_release,
        relative_risks=relative_risks,
        year=year,
        analyses=analyses,
        find_analysis=AnalysisFinder(actor).find,
        prorate=prorate,
        redistribute=redistribute,
    )
    return _store(actor, inputs, limits_of(actor))


def copy_study(
    *,
    actor: User | None,
    study: Study,
    settings: Mapping[str, str],
    files: Sequence[NamedBytes] = (),
    remove: Collection[str] = (),
) -> StudyRun:
    """Store and start a study of the same areas, with some settings or tables changed."""
    require_scope(actor, study)
    original, finder = StudyInputs.from_json(study.inputs), AnalysisFinder(actor, study.limits)
    inputs = changed_inputs(original, settings, files, remove, finder.find)
    return _store(actor, inputs, study.limits, copied_from=study.pk)


def _store(
    actor: User | None, inputs: StudyInputs, areas: list[Area] | None, **details: int
) -> StudyRun:
    settings = inputs.settings
    for name in filter(None, (settings.mortality_source, settings.life_expectancy_source)):
        find_source(name)
    of_release = {}
    if settings.mortality_release:
        release = release_named(actor, settings.mortality_release)
        shown = table_of(release).settings
        settings_on(release, shown, inputs)
        # By id, as a later release may take the same name.
        inputs = replace(inputs, settings=replace(settings, mortality_release=str(release.pk)))
        covered = areas_covered(release, shown, areas) or []
        of_release = {"release_name": release.name, "release_areas": listed(covered)}
    with transaction.atomic():
        study = Study(name=settings.name, inputs=inputs.as_json(), **of_release)
        save_in_scope(study, actor, areas)
        audit(actor, "study.created", study, **details)
        return start_run(actor=actor, study=study)


@transaction.atomic
def start_run(*, actor: User | None, study: Study) -> StudyRun:
    """Cost the study on its source's deaths as they now stand. Earlier runs are kept."""
    require_scope(actor, study)
    study = Study.objects.select_for_update().get(pk=study.pk)
    if study.runs.filter(job__state__in=Job.UNFINISHED).exists():
        raise Conflict("This study is running already. Wait for it to finish.")
    job = start_job(actor=actor, steps=[build_mortality_table, cost_mortality_table])
    run = StudyRun.objects.create(study=study, job=job, inputs=study.inputs)
    audit(actor, "study.run_started", run, study=study.pk)
    return run


def cancel_run(*, actor: User | None, run: StudyRun) -> None:
    cancel(actor, run, "study.run_cancelled", study=run.study_id)
