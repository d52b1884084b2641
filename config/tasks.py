from celery import shared_task

from config.server.health import record_heartbeat


@shared_task(name="config.tasks.heartbeat")
def heartbeat() -> None:
    record_heartbeat()
