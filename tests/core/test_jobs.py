from datetime import timedelta

import pytest
from django.utils import timezone

from core import jobs
from core.errors import Refusal
from core.models import Job

pytestmark = pytest.mark.django_db
ran = []


@jobs.job_step("First", name="tests.core.test_jobs.first")
def first(job):
    ran.append(("first", job.progress))


@jobs.job_step("Second", name="tests.core.test_jobs.second")
def second(job):
    if job.arguments.get("refuse"):
        raise Refusal("Add a prevalence.")
    if job.arguments.get("crash"):
        raise KeyError("a family's words")
    ran.append(("second", job.progress))


@pytest.fixture(autouse=True)
def forget_runs():
    ran.clear()


def start(**arguments):
    return jobs.start_job(actor=None, steps=[first, second], **arguments)


def ago(seconds):
    return timezone.now() - timedelta(seconds=seconds)


def test_steps_run_in_order_on_commit_and_a_second_delivery_does_nothing(run_jobs):
    with run_jobs():
        job = start()
        assert ran == []
    first(str(job.pk), 0)

    job.refresh_from_db()
    assert ran == [("first", 25), ("second", 75)]
    assert (job.state, job.progress) == ("done", 100)


@pytest.mark.parametrize(
    ("fault", "shown"), [("refuse", "Add a prevalence."), ("crash", "An unexpected error")]
)
def test_a_failure_shows_a_refusal_but_never_an_exception(run_jobs, fault, shown):
    with run_jobs():
        job = start(**{fault: True})
    job.refresh_from_db()
    assert job.state == "failed"
    assert job.error.startswith(shown)
    assert "family" not in job.error


def test_the_sweep_sends_a_job_that_never_reached_the_broker():
    start()
    assert jobs.sweep() == 0
    Job.objects.update(sent_at=ago(60))
    assert jobs.sweep() == 1
    assert Job.objects.get().state == "done"


def test_the_sweep_resumes_at_the_step_that_lost_its_lease():
    start()
    Job.objects.update(state="running", step=1, attempts=1, sent_at=ago(60), lease_until=ago(-9))
    assert jobs.sweep() == 0
    Job.objects.update(lease_until=ago(1))
    jobs.sweep()
    assert ran == [("second", 75)]


def test_a_job_that_keeps_killing_its_worker_is_given_up():
    start()
    Job.objects.update(attempts=jobs.MAX_ATTEMPTS, sent_at=ago(60), lease_until=ago(1))
    jobs.sweep()
    assert (Job.objects.get().state, ran) == ("failed", [])
