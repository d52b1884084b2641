"""Creating and copying studies, and starting and cancelling their runs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal, listed
from core.jobs import cancel_job, start_job
from core.models import Area, Job, User
from core.roles import Permission
from core.sources import find_source
from core.tables import NamedBytes
from costing.engine.study import Problem, StudyInputs, StudyRefusal
from costing.inputs.study_files import read_study
from costing.inputs.workbooks import changed_inputs
from costing.models import Study, StudyRun
from costing.models.scope import limits_of
from costing.studies.analysis_input import Shelf
from costing.studies.mortality_input import areas_covered, release_named, settings_on
from costing.studies.steps import require_study
from costing.tasks import build_mortality_table, cost_mortality_table
from mortality.releases.archive import table_of

MAX_UPLOAD_MB = 10


def files_of(uploads: Sequence[UploadedFile]) -> list[NamedBytes]:
    if sum(upload.size or 0 for upload in uploads) > MAX_UPLOAD_MB * 1024 * 1024:
        raise Refusal(
            f"The files may take {MAX_UPLOAD_MB} MB. Import deaths as a source, or use a command.",
            field="files",
        )
    if any((upload.name or "").lower().endswith(".zip") for upload in uploads):
        raise Refusal("Unzip the archive, and upload the files inside it.", field="files")
    return [NamedBytes(upload.name or "", upload.read()) for upload in uploads]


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
        find_analysis=Shelf(actor).find,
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
    require_study(actor, study)
    original, shelf = StudyInputs.from_json(study.inputs), Shelf(actor, study.limits)
    inputs = changed_inputs(original, settings, files, remove, shelf.find)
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
        study = Study.objects.create(
            name=settings.name,
            inputs=inputs.as_json(),
            whole_programme=areas is None,
            created_by=actor,
            **of_release,
        )
        study.areas.set(areas or [])
        audit(actor, "study.created", study, **details)
        return start_run(actor=actor, study=study)


@transaction.atomic
def start_run(*, actor: User | None, study: Study) -> StudyRun:
    """Cost the study on its source's deaths as they now stand. Earlier runs are kept."""
    require_study(actor, study)
    study = Study.objects.select_for_update().get(pk=study.pk)
    if study.runs.filter(job__state__in=Job.UNFINISHED).exists():
        raise Conflict("This study is running already. Wait for it to finish.")
    job = start_job(actor=actor, steps=[build_mortality_table, cost_mortality_table])
    run = StudyRun.objects.create(study=study, job=job, inputs=study.inputs)
    audit(actor, "study.run_started", run, study=study.pk)
    return run


@transaction.atomic
def cancel_run(*, actor: User | None, run: StudyRun) -> None:
    require_study(actor, run.study)
    # Cancelling first takes the job's lock, after which no result can arrive.
    if not cancel_job(run.job) or StudyRun.objects.filter(pk=run.pk, result__isnull=False).exists():
        raise Conflict("This run has ended already. Reload it to see how.")
    audit(actor, "study.run_cancelled", run, study=run.study_id)


def problems_in(refusal: Refusal) -> list[Problem]:
    return refusal.located if isinstance(refusal, StudyRefusal) else [Problem(refusal.message)]
