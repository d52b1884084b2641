from core.jobs import job_step
from core.models import Job
from costing.analyses.steps import store_outcome, store_own_deaths
from costing.models import Analysis, StudyRun
from costing.studies.steps import store_mortality_table, store_result


@job_step("Building the mortality table", name="costing.tasks.build_mortality_table")
def build_mortality_table(job: Job) -> None:
    store_mortality_table(actor=job.started_by, run=StudyRun.objects.get(job=job))


@job_step("Working out the cost of smoking", name="costing.tasks.cost_mortality_table")
def cost_mortality_table(job: Job) -> None:
    store_result(actor=job.started_by, run=StudyRun.objects.get(job=job))


@job_step("Taking the programme's deaths", name="costing.tasks.take_deaths")
def take_deaths(job: Job) -> None:
    store_own_deaths(actor=job.started_by, analysis=Analysis.objects.get(job=job))


@job_step("Running the analysis", name="costing.tasks.run_method")
def run_method(job: Job) -> None:
    store_outcome(actor=job.started_by, analysis=Analysis.objects.get(job=job))
