"""Stores one submission and its media, and writes down what became of it."""

import logging
from collections import Counter
from io import BytesIO

from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from core.audit import audit
from core.errors import Conflict, Refusal, quoted
from va_field.intake.store import store_records
from va_field.models import Connection, Interview, PulledSubmission
from va_field.odk.pulls.client import (
    Client,
    CredentialsRefused,
    Missing,
    SessionRefused,
    Unavailable,
)
from va_field.odk.pulls.servers import Server, Submission
from va_field.reports.attachments import MAX_BYTES, attach_file
from va_field.reports.attention import STILL_COUNTED, TAKEN_BACK, is_struck, review_struck
from va_field.reports.refused_interviews import take_back

logger = logging.getLogger(__name__)
State = PulledSubmission.State
COUNTS = ("created", "updated", "no_consent", "rejected", "deleted", "failed", "media", "no_area")


class Overtaken(Conflict):
    """Another pull holds the connection."""


class Receiver:
    def __init__(self, connection: Connection, client: Client, server: Server) -> None:
        self.connection, self.client, self.server = connection, client, server
        self.counts = Counter(dict.fromkeys(COUNTS, 0))

    def changed(self, page: list[Submission]) -> list[Submission]:
        known = self.connection.submissions.filter(remote_id__in=[each.id for each in page])
        versions = dict(known.values_list("remote_id", "version"))
        return [each for each in page if versions.get(each.id) != each.version]

    def fetch(self, remote_id: str) -> None:
        try:
            submission = self.server.one(remote_id)
        except Missing:
            self._withdraw(self._entry(remote_id, ""), State.DELETED)
        except Refusal as refusal:
            _raise_if_general(refusal)
            self._note(self._entry(remote_id, ""), State.FAILED, refusal.message)
        else:
            self.receive(submission)

    def receive(self, submission: Submission) -> None:
        entry = self._entry(submission.id, submission.version)
        if submission.rejected:
            self._withdraw(entry, State.REJECTED)
            return
        try:
            self._store(entry, submission)
        except (OperationalError, InterfaceError):
            raise
        except Refusal as refusal:
            _raise_if_general(refusal)
            self._note(entry, State.FAILED, refusal.message)
        except Exception as error:
            # The error's own text could quote an answer.
            kind = type(error).__name__
            logger.error("%s: %s in submission %s", self.connection, error, submission.id)
            self._note(entry, State.FAILED, f"It could not be read ({kind}). Check its answers.")

    def _store(self, entry: PulledSubmission, submission: Submission) -> None:
        if submission.problem:
            raise Refusal("{reason}", code="submission_unreadable", reason=submission.problem)
        source = self.connection.source
        record, origin = self.server.read(submission)
        intake = store_records(actor=None, source=source, records=[record], origin=origin)
        if intake.rejected:
            raise Refusal("{reason}", code="submission_rejected", reason=intake.rejected[0].reason)
        self.counts.update(created=intake.created, updated=intake.updated, no_area=intake.no_area)
        (result,) = intake.results
        entry.refusal_id = result.id if intake.no_consent else ""
        if intake.no_consent:
            kept = entry.interview and not entry.interview.death.erased
            problem = STILL_COUNTED[State.NO_CONSENT] if kept else ""
            self._note(entry, State.NO_CONSENT, problem)
            return
        entry.interview = interview = result.interview
        assert interview is not None
        # An edit may have replaced a file under its old name.
        held = interview.attachments.exclude(file="").values_list("name", flat=True)
        wanted = [name for name in result.media if intake.updated or name not in held]
        problems = [self._attach(interview, submission, name) for name in wanted]
        if any(problems):
            raise Refusal(
                "The answers are stored. {reasons}",
                code="media_not_pulled",
                reasons=" ".join(filter(None, problems)),
            )
        self._note(entry, State.STORED)

    def _attach(self, interview: Interview, submission: Submission, name: str) -> str:
        try:
            content = self.client.file(self.server.media_link(submission, name), MAX_BYTES)
            if attach_file(actor=None, interview=interview, name=name, stream=BytesIO(content)):
                self.counts["media"] += 1
        except Missing:
            return f"{quoted(name)} is not on the server. Send it again from the tablet."
        except Refusal as refusal:
            _raise_if_general(refusal)
            return f"{quoted(name)}: {refusal.message}"
        return ""

    def _entry(self, remote_id: str, version: str) -> PulledSubmission:
        entry = self.connection.submissions.filter(remote_id=remote_id).first()
        entry = entry or PulledSubmission(connection=self.connection, remote_id=remote_id)
        entry.version = version
        return entry

    @transaction.atomic
    def _withdraw(self, entry: PulledSubmission, state: State) -> None:
        if entry.interview_id and entry.state != state:
            audit(None, f"pull.found_{state.value}", entry.interview)
        refusal = self.connection.source.refused_interviews.filter(external_id=entry.refusal_id)
        if entry.interview_id:
            problem = STILL_COUNTED[state]
        elif entry.state == state:
            problem = entry.problem
        else:
            taken = take_back(actor=None, refusals=refusal)
            problem = TAKEN_BACK.format(state.value) if taken else ""
        self._note(entry, state, problem)

    def _note(self, entry: PulledSubmission, state: State, problem: str = "") -> None:
        if state != State.FAILED and is_struck(entry):
            problem = review_struck(entry, state)
        elif (entry.state, entry.problem) != (state, problem):
            entry.needs_attention = bool(problem)
        if state != State.STORED:
            self.counts[state.value] += 1
        entry.state, entry.problem, entry.seen_at = state, problem, timezone.now()
        entry.save()


def _raise_if_general(refusal: Refusal) -> None:
    """Some refusals are no fault of one submission, and end the pull."""
    asked_to_wait = isinstance(refusal, Unavailable) and refusal.wait
    if asked_to_wait or isinstance(refusal, CredentialsRefused | SessionRefused | Overtaken):
        raise refusal
