"""Adding a version to an interview. Every way in which a report arrives ends here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.db import transaction
from django.utils import timezone

from core.models import User
from core.storage.bulk import build, insert
from va_field.models import Death, Deceased, Interview, InterviewState, Report, ReportEvent
from va_field.models.deaths import is_no_lead
from va_field.reports.accounts import When, weigh_refusals
from va_field.reports.holders import name_authors
from va_field.reports.lineage import link_loose_files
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
    """The caller has checked the actor, and locked the interviews, each of which comes once.

    Once there is a report, only the interview's present interviewer can replace it. Anyone
    else's version is kept, and changes nothing until a supervisor chooses it.
    """
    versions: dict[int, list[Report]] = {}
    known = Report.objects.filter(interview__in=[interview for interview, _ in sent])
    for report in known.defer("answers", "narrative").order_by("version"):
        versions.setdefault(report.interview_id, []).append(report)

    results, visited = [], []
    for interview, submission in sent:
        earlier = versions.get(interview.pk, [])
        was_done = interview.state == InterviewState.DONE
        results.append(stored := _next_version(actor, interview, submission, earlier))
        if stored.outcome != "unchanged" and not stored.report.basis and (earlier or not was_done):
            visited.append(interview)

    reports = [stored.report for stored in results if stored.outcome != "unchanged"]
    current = [report for report in reports if report.is_current]
    edited = [report.interview_id for report in current if report.version > 1]
    Report.objects.filter(interview__in=edited).update(is_current=False)
    insert(Report, reports, long_json=any(report.answers for report in reports))
    if visited:
        weigh_refusals(visited)
    if current:
        report_stored.send(Report, actor=actor, reports=current)
    return results


def _next_version(
    actor: User | None, interview: Interview, submission: Submission, earlier: list[Report]
) -> Stored:
    """Its report is not saved yet, if it is new."""
    current, digest = next((each for each in earlier if each.is_current), None), submission.digest()
    if interview.death.erased and not current:
        # Erased before any report came. The sender is answered, and nothing is stored.
        return Stored("unchanged", Report(interview=interview, version=0, erased=True))
    if current and (interview.death.erased or _is_repeat(submission, digest, earlier, current)):
        current.interview = interview
        return Stored("unchanged", current)
    facts = submission.facts()
    report = build(
        Report,
        interview=interview,
        version=len(earlier) + 1,
        digest=digest,
        submitted_by=actor,
        author_id=_author(actor, submission, earlier),
        **columns(facts),
        **submission.account(),
    )
    if current:
        _place(report, earlier, current)
    if report.is_current:
        if not interview.is_reinterview:
            settle_facts(interview.death, facts)
        if interview.state != InterviewState.DONE:
            interview.state = InterviewState.DONE
            interview.save(update_fields=["state"])
    return Stored("updated" if current else "created", report)


def _author(actor: User | None, submission: Submission, earlier: list[Report]) -> int | None:
    """A file or a server only relays a report, so its edits stay in the account that it began."""
    named = submission.interviewer
    if actor and named == actor:
        return actor.pk
    if relayed := [report for report in earlier if not report.submission_id]:
        return relayed[-1].author_id
    return named.pk if named and earlier else None


def _place(report: Report, earlier: list[Report], current: Report) -> None:
    """Settle whether a new version replaces the current one, and which one it corrects."""
    interview, holder = report.interview, report.interview.interviewer_id
    author = report.author_id or holder
    own = [each for each in earlier if (each.author_id or holder) == author]
    if report.author_id:
        link_loose_files(earlier[0])
    given = None if current in own else _reassignment(interview, author)
    predates = given is not None and _made_before(report, given)
    if author == holder and not predates:
        report.based_on = current.version
    else:
        report.is_current, report.undecided = False, True
        asked = given.report.version if given and not predates else 0
        report.based_on = own[-1].version if own else asked
        name_authors(interview)
        if report.author_id and report.author_id != report.submitted_by_id:
            # Named by a file. They know the family's story, and so may not repeat the interview.
            interview.former_interviewers.add(report.author_id)
    if own:
        # A correction is no new interview.
        if not report.interviewed_on:
            report.interviewed_on, report.began_at = own[-1].interviewed_on, own[-1].began_at
        report.duration_seconds = report.duration_seconds or own[-1].duration_seconds
        # It stands in for their earlier version, if that was waiting.
        if waiting := [each.pk for each in own if each.undecided]:
            Report.objects.filter(pk__in=waiting).update(undecided=False)


def _reassignment(interview: Interview, person: int | None) -> ReportEvent | None:
    """The last time that this person was given a colleague's version to correct."""
    events = ReportEvent.objects.filter(report__interview=interview, to=person)
    return events.filter(kind=ReportEvent.Kind.REASSIGNED).last()


def _made_before(report: Report, given: ReportEvent) -> bool:
    """One who held the interview earlier may have done it then, and be sending it only now."""
    earlier = When.of(report).precedes(When(timezone.localdate(given.at), given.at))
    return earlier and given.to in report.interview.former_interviewers.all()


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
    leads = registered.keys() & {"name", "address"}
    vaguer = [name for name in leads if is_no_lead(reported.get(name, ""))]
    if "age_start" in registered and "age_start" in reported:
        start, end = reported["age_start"], reported["age_end"]
        if start <= registered["age_start"] and registered["age_end"] <= end:
            vaguer += ["age_start", "age_end"]
    if not reported.get("date_of_death") and reported.get("year") == registered.get("year"):
        vaguer.append("date_of_death")
    return {name: fact for name, fact in reported.items() if name not in vaguer}


def _is_repeat(submission: Submission, digest: str, earlier: list[Report], current: Report) -> bool:
    if submission.submission_id:
        return any(report.submission_id == submission.submission_id for report in earlier)
    # A late copy of an old version must not undo an edit, unless it says it is one itself.
    if submission.replaces == current.version:
        return digest in (current.digest, earlier[-1].undecided and earlier[-1].digest)
    return any(report.digest == digest for report in earlier)
