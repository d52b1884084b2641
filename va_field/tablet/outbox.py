"""A tablet's outbox, taken one report at a time so that a bad one holds up no other."""

import logging
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils import timezone

from core.errors import Refusal
from core.models import User
from core.storage.outages import outage_behind
from va_field import questionnaire
from va_field.models import Attachment, InterviewState, Report, Visit
from va_field.reports.accounts import CLOCK_ERROR
from va_field.reports.answers import InvalidAnswers, submission_from
from va_field.reports.attachments import announce
from va_field.reports.lineage import files_kept_by, link_files
from va_field.reports.removed_files import revise_files
from va_field.reports.visits import CONSENTED, record_visit
from va_field.tablet.corrections import as_correction_of
from va_field.tablet.serializers import SentReportSerializer

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Receipt:
    submission: str | None
    missing: list[str] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def status(self) -> str:
        return "rejected" if self.errors else "media_missing" if self.missing else "stored"


def receive(*, actor: User, item: Any) -> Receipt:
    claimed = item.get("submission") if isinstance(item, dict) else None
    name = claimed[:40] if isinstance(claimed, str) else None
    sent = SentReportSerializer(data=item)
    if not sent.is_valid():
        return Receipt(name, errors={key: _sentence(error) for key, error in sent.errors.items()})
    try:
        return Receipt(name, missing=_store_once(actor, sent.validated_data))
    except InvalidAnswers as invalid:
        return Receipt(name, errors=invalid.problems)
    except Refusal as refusal:
        return Receipt(name, errors={refusal.field or "report": refusal.message})
    except Exception as error:
        if outage_behind(error):
            raise  # The report is not at fault, and the tablet will try again.
        logger.exception("Submission %s could not be stored", sent.validated_data["submission"])
        return Receipt(name, errors={"report": "The server failed on it. Tell your supervisor."})


def _store_once(actor: User, sent: dict[str, Any]) -> list[str]:
    """Returns the hashes of the files that are still to come."""
    if not _is_stored(actor, sent["submission"]):
        try:
            _store(actor, sent)
        except IntegrityError:
            # A retry overtook the first attempt.
            if not _is_stored(actor, sent["submission"]):
                raise
    hashes = [entry["sha256"] for entry in sent["attachments"]]
    awaited = Attachment.objects.filter(
        interview__uuid=sent["interview"], sha256__in=hashes, file=""
    )
    return list(awaited.values_list("sha256", flat=True))


def _is_stored(actor: User, submission_id: UUID) -> bool:
    return (
        Report.objects.filter(submission_id=submission_id, submitted_by=actor).exists()
        or Visit.objects.filter(submission_id=submission_id, interviewer=actor).exists()
    )


@transaction.atomic
def _store(actor: User, sent: dict[str, Any]) -> None:
    corrected = _report_corrected(actor, sent)
    outcome, submission = submission_from(
        sent["questionnaire"],
        sent["answers"],
        has_audio=_may_lack_narrative(sent, corrected),
        id=str(sent["interview"]),
        submission_id=sent["submission"],
        interviewed_on=sent["interviewed_on"],
        began_at=sent["began_at"] if _clock_is_right(sent) else None,
        duration_seconds=sent["duration_seconds"],
    )
    if corrected and outcome == CONSENTED:
        form = questionnaire.load(sent["questionnaire"])
        submission = as_correction_of(
            corrected, form, submission, from_old_app=not sent["corrects"]
        )
    interview = record_visit(
        actor=actor, interview_id=sent["interview"], outcome=outcome, submission=submission
    )
    if outcome != CONSENTED:
        return
    hashes = [entry["sha256"] for entry in sent["attachments"]]
    announce(interview, sent["attachments"])
    link_files(interview, actor, hashes)
    # A first version has no files to remove or put back.
    if report := interview.reports.filter(submission_id=sent["submission"], version__gt=1).first():
        removed = Q(sha256__in=sent["removed"])
        revise_files(actor=actor, report=report, removed=removed, sent=Q(sha256__in=hashes))


def _clock_is_right(sent: dict[str, Any]) -> bool:
    """As far as can be told. A wrong one is not corrected: it may have been set meanwhile."""
    return not sent["sent_at"] or abs(sent["sent_at"] - timezone.now()) <= CLOCK_ERROR


def _report_corrected(actor: User, sent: dict[str, Any]) -> Report | None:
    """The version from which the interviewer started, unless this is an interview of its own."""
    reports = Report.objects.filter(interview__uuid=sent["interview"], erased=False)
    if sent["corrects"]:
        return reports.filter(version=sent["corrects"]).first()
    # The app of release 0.1.0 names no version, and gives a correction no date of interview.
    held = reports.filter(is_current=True, interview__interviewer=actor)
    if sent["interviewed_on"]:
        held = held.filter(interview__state=InterviewState.RETURNED)
    return held.first()


def _may_lack_narrative(sent: dict[str, Any], corrected: Report | None) -> bool:
    """A recording stands in for it, and a report that came with neither is not asked for one."""
    stored = Attachment.objects.in_use().filter(interview__uuid=sent["interview"])
    stored = (files_kept_by(corrected) if corrected else stored).filter(kind="audio")
    recordings = set(stored.values_list("sha256", flat=True))
    return bool(
        any(entry["kind"] == "audio" for entry in sent["attachments"])
        or recordings - set(sent["removed"])
        or (corrected and not corrected.narrative.strip() and not recordings)
    )


def _sentence(error: Any) -> str:
    if isinstance(error, dict):
        return _sentence(list(error.values()))
    return " ".join(map(_sentence, error)) if isinstance(error, list) else str(error)
