"""Adding a version to an interview. Every way in which a report arrives ends here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.db import transaction

from core.models import User
from core.storage.bulk import build, insert
from va_field.models import Death, Deceased, Interview, InterviewState, Report
from va_field.reports.submissions import Submission
from va_field.signals import report_stored

_UNKNOWN = {field.attname: field.get_default() for field in Deceased._meta.fields}


@dataclass(frozen=True)
class Stored:
    outcome: Literal["created", "updated", "unchanged"]
    report: Report


def columns(facts: dict[str, Any]) -> dict[str, Any]:
    """Every column of `Deceased`, from facts as JSON holds them."""
    day = Deceased._meta.get_field("date_of_death").to_python(facts.get("date_of_death"))
    return _UNKNOWN | facts | {"date_of_death": day}


@transaction.atomic
def add_versions(
    *, actor: User | None, sent: Sequence[tuple[Interview, Submission]]
) -> list[Stored]:
    """The caller has checked the actor, and locked the interviews, each of which comes once."""
    versions: dict[int, list[Report]] = {}
    known = Report.objects.filter(interview__in=[interview for interview, _ in sent])
    for report in known.defer("answers", "narrative").order_by("version"):
        versions.setdefault(report.interview_id, []).append(report)

    results = []
    for interview, submission in sent:
        earlier, digest = versions.get(interview.pk, []), submission.digest()
        if interview.death.erased and not earlier:
            # Erased before any report came. The sender is answered, and nothing is stored.
            results.append(Stored("unchanged", Report(interview=interview, version=0, erased=True)))
            continue
        if interview.death.erased or _is_repeat(submission, digest, earlier):
            earlier[-1].interview = interview
            results.append(Stored("unchanged", earlier[-1]))
            continue
        facts = submission.facts()
        if not interview.is_reinterview:
            settle_facts(interview.death, facts)
        if interview.state != InterviewState.DONE:
            interview.state = InterviewState.DONE
            interview.save(update_fields=["state"])
        report = build(
            Report,
            interview=interview,
            version=len(earlier) + 1,
            digest=digest,
            submitted_by=actor,
            **columns(facts),
            **submission.account(),
        )
        if earlier:
            # A correction is no new interview.
            report.interviewed_on = report.interviewed_on or earlier[-1].interviewed_on
            report.duration_seconds = report.duration_seconds or earlier[-1].duration_seconds
        results.append(Stored("updated" if earlier else "created", report))

    if reports := [stored.report for stored in results if stored.outcome != "unchanged"]:
        edited = [report.interview_id for report in reports if report.version > 1]
        Report.objects.filter(interview__in=edited).update(is_current=False)
        insert(Report, reports, long_json=any(report.answers for report in reports))
        report_stored.send(Report, actor=actor, reports=reports)
    return results


def settle_facts(death: Death, reported: dict[str, Any]) -> None:
    """A death is as its first interview says, and as registered where that is silent or vaguer."""
    reported = _no_vaguer_than(death.registered, reported)
    facts = columns({"area_id": death.area_id} | death.registered | reported)
    changed = {name: value for name, value in facts.items() if getattr(death, name) != value}
    for name, value in changed.items():
        setattr(death, name, value)
    if changed:
        death.save(update_fields=changed)


def _no_vaguer_than(registered: dict[str, Any], reported: dict[str, Any]) -> dict[str, Any]:
    vaguer = []
    if "age_start" in registered and "age_start" in reported:
        start, end = reported["age_start"], reported["age_end"]
        if start <= registered["age_start"] and registered["age_end"] <= end:
            vaguer += ["age_start", "age_end"]
    if not reported.get("date_of_death") and reported.get("year") == registered.get("year"):
        vaguer.append("date_of_death")
    return {name: fact for name, fact in reported.items() if name not in vaguer}


def _is_repeat(submission: Submission, digest: str, earlier: list[Report]) -> bool:
    if submission.submission_id:
        return any(report.submission_id == submission.submission_id for report in earlier)
    # A late copy of an old version must not undo an edit, unless it says it is one itself.
    if earlier and submission.replaces == earlier[-1].version:
        return earlier[-1].digest == digest
    return any(report.digest == digest for report in earlier)
