"""A report's versions, and all that was done about them, as one reader may see it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from core.audit import audit_each
from core.models import AuditEvent, User
from va_field.models import Interview, Report, ReportEvent, Visit
from va_field.reports.choices import CLOSE, GO_ON, WITHDRAWAL
from va_field.reports.differences import Changes, changes_between
from va_field.reports.lineage import line_of
from va_field.reports.scope import SUPERVISE

_DECIDED = {CLOSE: "closed", GO_ON: "went_on", WITHDRAWAL: "withdrawn"}


@dataclass(frozen=True)
class Step:
    """`kind` is version, a visit's outcome, or what someone did. A physician is not named."""

    kind: str
    at: datetime | None
    by: User | None
    version: int | None = None
    visited_on: date | None = None
    began_at: datetime | None = None
    to: User | None = None
    comment: str = ""
    current: bool = False


@dataclass(frozen=True)
class Reading:
    report: Report
    changes: Changes | None


def versions_for(reader: User, current: Report) -> list[Report]:
    """Of a report that the reader may open. Only supervisors read a colleague's other account."""
    interview = current.interview
    versions = list(interview.reports.select_related("author", "area").order_by("version"))
    if reader.can_in(SUPERVISE, interview.death.area):
        return versions
    line = line_of(current, versions)
    return [each for each in versions if each.version in line or each.author_id == reader.pk]


def find_version(versions: list[Report], number: int) -> Report:
    for report in versions:
        if report.version == number:
            return report
    raise Http404


def read_version(*, actor: User, versions: list[Report], number: int) -> Reading:
    """With what changed from the version that it corrects, which is therefore read too."""
    report = find_version(versions, number)
    before = next((v for v in versions if v.version == report.basis and not v.erased), None)
    audit_each(actor, "narrative.read", filter(None, [before, report]))
    return Reading(report, changes_between(before, report) if before else None)


def timeline_of(interview: Interview, versions: list[Report]) -> list[Step]:
    """Earliest first. A visit stands at its own day, however late it was sent."""
    steps = [
        Step(
            "version",
            report.received_at,
            report.interviewer,
            report.version,
            # A correction carries the day of the interview that it corrects.
            None if report.basis else report.interviewed_on,
            None if report.basis else report.began_at,
            current=report.is_current,
        )
        for report in versions
    ]
    visits = list(interview.visits.select_related("interviewer").order_by("pk"))
    steps += [
        Step(v.outcome, v.received_at, v.interviewer, visited_on=v.visited_on, began_at=v.began_at)
        for v in visits
    ]
    steps += _after_refusals(interview, visits)
    numbers = {report.pk: report.version for report in versions}
    events = ReportEvent.objects.filter(report__in=numbers).select_related("by", "to")
    steps += [
        Step(e.kind, e.at, e.by, numbers[e.report_id], to=e.to, comment=e.comment) for e in events
    ]
    return sorted(steps, key=_happened)


def reopenings_of(interviews: Iterable[int]) -> QuerySet[AuditEvent]:
    return AuditEvent.objects.filter(
        action="refusal.reopened",
        target_type=Interview._meta.label_lower,
        target_id__in=[str(pk) for pk in interviews],
    )


def _after_refusals(interview: Interview, visits: list[Visit]) -> list[Step]:
    """What supervisors did about them, often before any report came. The audit trail has it."""
    decided = AuditEvent.objects.filter(
        action="refusal.decided",
        target_type=Visit._meta.label_lower,
        target_id__in=[str(visit.pk) for visit in visits],
    )
    events = reopenings_of([interview.pk]) | decided
    return [
        Step(_DECIDED.get(event.details.get("decision"), "reopened"), event.at, event.actor)
        for event in events.select_related("actor")
    ]


def _happened(step: Step) -> tuple[date, time]:
    if step.began_at and step.at:
        began = timezone.localtime(min(step.began_at, step.at))
        return began.date(), began.time()
    # A visit that was stored without a time or a day goes first.
    sent = timezone.localtime(step.at) if step.at else datetime.min
    if step.visited_on and (not step.at or step.visited_on < sent.date()):
        return step.visited_on, time.min
    return sent.date(), sent.time()
