"""What a supervisor of the whole programme can do with connections.

Their credentials are stored encrypted, under a key derived from SECRET_KEY.
"""

import json
import re
from dataclasses import asdict, dataclass, field

from django.db import IntegrityError, transaction
from django.db.models import Count, Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.debug import sensitive_variables

from core import sealing
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import DEFAULT_SOURCE, User
from core.remote import fits_header, secure_url
from core.sources import ensure_source
from va_field.models import Connection, Interview, PulledSubmission, is_counted
from va_field.odk.pulls.client import CredentialsRefused
from va_field.reports.scope import require_whole_programme

PURPOSE = "pull credentials"


@dataclass(frozen=True)
class Credentials:
    email: str = field(repr=False)
    secret: str = field(repr=False)


def _seal(credentials: Credentials) -> str:
    return sealing.seal(json.dumps(asdict(credentials)), PURPOSE)


def unseal(sealed: str) -> Credentials:
    try:
        return Credentials(**json.loads(sealing.unseal(sealed, PURPOSE)))
    except sealing.Unreadable:
        raise CredentialsRefused(
            "The stored credentials cannot be read, as Causeway's secret key has changed. Enter "
            "them again.",
            code="credentials_unreadable",
        ) from None


def connections_of(actor: User | None) -> QuerySet[Connection]:
    require_whole_programme(actor)
    stored = Count("submissions", filter=Q(submissions__interview__isnull=False))
    placeless = Interview.objects.filter(is_counted("death__"), death__area=None)
    no_area = Count("submissions", filter=Q(submissions__interview__in=placeless))
    counted = Connection.objects.annotate(stored=stored, no_area=no_area)
    return counted.select_related("source").order_by("name")


def problems_of(actor: User | None) -> QuerySet[PulledSubmission]:
    require_whole_programme(actor)
    listed = PulledSubmission.objects.filter(needs_attention=True)
    return listed.select_related("connection", "interview__death").order_by("-pk")


@sensitive_variables()
@transaction.atomic
def add_connection(
    *,
    actor: User | None,
    name: str,
    kind: str,
    url: str,
    form: str,
    secret: str,
    project: int | None = None,
    email: str = "",
    source: str = DEFAULT_SOURCE,
) -> Connection:
    require_whole_programme(actor)
    if not re.fullmatch("[a-z0-9][a-z0-9_-]{0,49}", name):
        raise Refusal(
            "Use up to 50 small letters, digits, - and _ in the name.",
            code="bad_connection_name",
            field="name",
        )
    address = secure_url(url)
    if address is None or address.query or len(url) > 300 or not url.isprintable():
        raise Refusal(
            "Give the server's https address, such as https://odk.example.org, with no password "
            "or query in it.",
            code="bad_server_address",
            field="url",
        )
    if not 0 < len(form.strip()) <= 200 or not form.isprintable():
        raise Refusal(
            "Give Central's form ID, or Kobo's asset UID.", code="bad_remote_form_id", field="form"
        )
    central = kind == Connection.Kind.CENTRAL
    if central and not 0 < (project or 0) < 2**31:
        raise Refusal(
            "Give the project's number, from its address in Central.",
            code="bad_project_number",
            field="project",
        )
    try:
        connection = Connection.objects.create(
            name=name,
            kind=Connection.Kind(kind),
            url=address._replace(fragment="").geturl().rstrip("/").removesuffix("/v1"),
            project=project if central else None,
            form=form.strip(),
            source=ensure_source(actor=actor, name=source),
            sealed_credentials=_sealed(kind, email, secret),
        )
    except IntegrityError:
        raise Conflict(
            "{name} exists already. Choose another name.",
            code="connection_exists",
            field="name",
            name=name,
        ) from None
    audit(actor, "connection.added", connection, url=connection.url, form=connection.form)
    return connection


@sensitive_variables()
@transaction.atomic
def replace_credentials(*, actor: User | None, name: str, secret: str, email: str = "") -> None:
    """The address never changes, so stored credentials cannot be turned towards another host."""
    connection = _named(actor, name)
    connection.sealed_credentials = _sealed(connection.kind, email, secret)
    connection.credentials_refused, connection.error = False, ""
    connection.due_at = timezone.now()
    connection.save(update_fields=["sealed_credentials", "credentials_refused", "error", "due_at"])
    audit(actor, "connection.credentials_replaced", connection)


@transaction.atomic
def pause_connection(*, actor: User | None, name: str) -> None:
    connection = _named(actor, name)
    connection.paused = True
    connection.save(update_fields=["paused"])
    audit(actor, "connection.paused", connection)


@transaction.atomic
def request_pull(*, actor: User | None, name: str) -> None:
    """Resume the connection if need be, and have the scheduler compare it in full at once."""
    connection = _named(actor, name)
    connection.paused = connection.credentials_refused = False
    connection.due_at, connection.compared_at = timezone.now(), None
    connection.save(update_fields=["paused", "credentials_refused", "due_at", "compared_at"])
    audit(actor, "connection.pull_requested", connection)


@transaction.atomic
def dismiss_problem(*, actor: User | None, problem_id: int) -> None:
    entry = get_object_or_404(problems_of(actor), pk=problem_id)
    entry.needs_attention = False
    entry.save(update_fields=["needs_attention"])
    audit(actor, "pull.problem_dismissed", entry, state=entry.state)


def _named(actor: User | None, name: str) -> Connection:
    require_whole_programme(actor)
    return get_object_or_404(Connection, name=name)


def _sealed(kind: str, email: str, secret: str) -> str:
    if kind == Connection.Kind.KOBO:
        email, secret = "", secret.strip()
        if not fits_header(secret):
            raise Refusal(
                "Give Kobo's API key alone, with no spaces.", code="bad_kobo_key", field="secret"
            )
    elif not email.strip() or not secret:
        raise Refusal(
            "Give the email and password of a Central account.",
            code="no_central_credentials",
            field="email",
        )
    return _seal(Credentials(email.strip(), secret))
