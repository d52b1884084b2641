from celery import shared_task

from mortality.exports.actions import delete_expired
from mortality.uploads.actions import uploading  # noqa: F401  (registers the task)


@shared_task(name="mortality.tasks.delete_expired_exports")
def delete_expired_exports() -> None:
    delete_expired()
