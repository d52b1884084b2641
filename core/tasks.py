from celery import shared_task
from django.core.management import call_command

from core import jobs
from core.accounts.addresses import tell_old_address  # noqa: F401  (registers the task)
from core.accounts.resets import mail_reset_links  # noqa: F401  (registers the task)
from core.uploads.workflow import delete_abandoned


@shared_task(name="core.tasks.sweep_jobs")
def sweep_jobs() -> None:
    jobs.sweep()


@shared_task(name="core.tasks.delete_expired_sessions")
def delete_expired_sessions() -> None:
    call_command("clearsessions")


@shared_task(name="va_field.tasks.delete_abandoned_uploads")
def delete_abandoned_uploads() -> None:
    delete_abandoned()
