"""One pull of one connection. It commits as it goes, and can be stopped at any point."""

from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from core.audit import audit
from core.errors import Refusal
from va_field.models import Connection
from va_field.odk.pulls.central import Central
from va_field.odk.pulls.client import Client, CredentialsRefused, Unavailable
from va_field.odk.pulls.connections import unseal
from va_field.odk.pulls.kobo import Kobo
from va_field.odk.pulls.servers import Server
from va_field.odk.pulls.submissions import Overtaken, Receiver, State

PULL_EVERY = timedelta(minutes=15)
COMPARE_EVERY = timedelta(hours=6)
LONGEST_BACK_OFF = timedelta(hours=4)
LEASE = timedelta(minutes=15)  # longer than any one request
RETRIED_PER_PULL = 100


class Lease:
    """The right to pull a connection. It lapses if its holder dies."""

    def __init__(self, connection: Connection) -> None:
        self.row = Connection.objects.filter(pk=connection.pk)
        now = timezone.now()
        self.until = now + LEASE
        free = self.row.filter(Q(lease_until=None) | Q(lease_until__lt=now))
        if not free.update(lease_until=self.until):
            raise Overtaken(
                "{connection} is being pulled already. Wait for that to end.",
                code="already_pulling",
                connection=connection,
            )

    def renew(self, **changes: object) -> None:
        until = timezone.now() + LEASE
        if not self.row.filter(lease_until=self.until).update(lease_until=until, **changes):
            raise Overtaken(
                "The connection was changed or taken over during this pull.", code="pull_overtaken"
            )
        self.until = until

    def release(self, **changes: object) -> None:
        self.row.filter(lease_until=self.until).update(lease_until=None, **changes)


def due_connections() -> QuerySet[Connection]:
    active = Connection.objects.filter(paused=False, credentials_refused=False)
    return active.filter(due_at__lte=timezone.now()).order_by("due_at")


def pull(connection: Connection, *, compare: bool = False) -> dict[str, int]:
    """`compare` reads the server's whole list now, without waiting until that is due."""
    lease = Lease(connection)
    try:
        connection.refresh_from_db()
        counts = _pull(connection, lease, compare)
    except Exception as error:
        lease.release(**_after_failure(connection, error))
        raise
    else:
        now = timezone.now()
        lease.release(
            pulled_at=now, due_at=now + PULL_EVERY, failures=0, error="", credentials_refused=False
        )
    finally:
        lease.release()
    if any(counts.values()):
        audit(None, "connection.pulled", connection, **counts)
    return counts


def _pull(connection: Connection, lease: Lease, compare: bool) -> dict[str, int]:
    began = timezone.now()
    client = Client(connection.url, before_request=lease.renew)
    receiver = Receiver(connection, client, _server(connection, client))
    for page, cursor in receiver.server.since(connection.cursor):
        for submission in receiver.changed(page):
            receiver.receive(submission)
        lease.renew(cursor=cursor)
    failed = connection.submissions.filter(state=State.FAILED, seen_at__lt=began)
    for remote_id in _fetchable(failed)[:RETRIED_PER_PULL]:
        receiver.fetch(remote_id)
    if compare or not connection.compared_at or connection.compared_at < began - COMPARE_EVERY:
        _compare(receiver, began)
        lease.renew(compared_at=began)
    return dict(receiver.counts)


def _compare(receiver: Receiver, began: datetime) -> None:
    """Find what no cursor shows: deletions, restorations, and Kobo's undated edits."""
    known = receiver.connection.submissions
    for page in receiver.server.listing():
        for submission in receiver.changed(page):
            if submission.record:
                receiver.fetch(submission.id)
        known.filter(remote_id__in=[each.id for each in page]).update(seen_at=timezone.now())
    # A list that changes while it is read can leave one out, so ask before calling it deleted.
    for remote_id in _fetchable(known.filter(seen_at__lt=began).exclude(state=State.DELETED)):
        receiver.fetch(remote_id)


def _fetchable(entries: QuerySet) -> QuerySet:
    named = entries.exclude(remote_id__startswith="unreadable-")
    return named.order_by("seen_at").values_list("remote_id", flat=True)


def _server(connection: Connection, client: Client) -> Server:
    credentials = unseal(connection.sealed_credentials)
    if connection.kind == Connection.Kind.KOBO:
        return Kobo(client, connection.form, credentials.secret)
    assert connection.project is not None
    return Central(
        client, connection.project, connection.form, credentials.email, credentials.secret
    )


def _after_failure(connection: Connection, error: Exception) -> dict[str, object]:
    back_off = min(PULL_EVERY * 2 ** min(connection.failures, 10), LONGEST_BACK_OFF)
    asked = timedelta(seconds=error.wait if isinstance(error, Unavailable) else 0)
    unexpected = "An unexpected error stopped the pull. Causeway's log has the details."
    return {
        "error": error.message if isinstance(error, Refusal) else unexpected,
        "credentials_refused": isinstance(error, CredentialsRefused),
        "failures": connection.failures + 1,
        "due_at": timezone.now() + max(back_off, asked),
    }
