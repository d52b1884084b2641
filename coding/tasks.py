from celery import shared_task

from coding.allocation import deadlines, reminders


@shared_task(name="coding.tasks.expire_overdue")
def expire_overdue() -> None:
    deadlines.expire_overdue()


@shared_task(name="coding.tasks.send_daily_emails")
def send_daily_emails() -> None:
    reminders.send_daily_emails()
