"""Reports that name their death by the sender's id: those of the page, the API and files."""

from collections.abc import Sequence
from dataclasses import replace

from django.db import IntegrityError, transaction

from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal, quoted
from core.models import DEFAULT_SOURCE, Area, Source, User
from core.roles import Permission
from core.sources import find_source
from core.storage.bulk import build, insert
from va_field.models import Death, Interview, InterviewState
from va_field.reports.holders import hand_to, has_held
from va_field.reports.refused_interviews import drop_refusals
from va_field.reports.submissions import Particulars, Submission
from va_field.reports.versions import Stored, add_versions, columns


def working_area(actor: User, given: Area | None) -> Area | None:
    """The area of a death that an interviewer reports: by default, the one in which they work."""
    roots = actor.areas_for(Permission.SUBMIT_REPORTS)
    area = roots[0] if given is None and len(roots) == 1 else given
    if not actor.can_in(Permission.SUBMIT_REPORTS, area):
        raise Refusal("Choose an area in which you work.", code="not_working_area", field="area")
    return area


@transaction.atomic
def submit_report(*, actor: User, submission: Submission) -> Stored:
    """Store an interviewer's own report. Sent again, it is stored once; changed, it is an edit."""
    require(actor, Permission.SUBMIT_REPORTS)
    submission.check()
    submission = replace(submission, interviewer=actor, area=working_area(actor, submission.area))
    [stored] = store_reports(
        actor=actor, source=find_source(DEFAULT_SOURCE), submissions=[submission]
    )
    # Raising from here on rolls back whatever was stored.
    report = stored.report
    if not has_held(report.interview, actor):
        raise Conflict(
            "The id {id} belongs to someone else's report. Use a new UUID.",
            code="id_of_other_interviewer",
            field="id",
            id=quoted(submission.id),
        )
    if stored.outcome == "created":
        hand_to(report.interview, actor)
    replaced = stored.outcome == "updated" and report.is_current
    if replaced and submission.replaces not in (None, report.basis):
        raise Conflict(
            "This report is stored as version {version}, which you were not editing. Open that "
            "version to correct it, or use a new id for another death.",
            code="stale_report_version",
            version=report.basis,
        )
    if stored.outcome != "unchanged":
        audit(actor, f"report.{stored.outcome}", report)
    return stored


def store_reports(
    *, actor: User | None, source: Source, submissions: Sequence[Submission]
) -> list[Stored]:
    """Store checked submissions with distinct ids, in a number of queries that does not grow."""
    try:
        return _store(actor, source, submissions)
    except IntegrityError:
        # The same report arrived twice at once. The other copy is now there to be found.
        return _store(actor, source, submissions)


@transaction.atomic
def _store(actor: User | None, source: Source, submissions: Sequence[Submission]) -> list[Stored]:
    interviews = first_interviews(source, submissions, InterviewState.DONE)
    return add_versions(actor=actor, sent=[(interviews[each.id], each) for each in submissions])


def first_interviews(
    source: Source, deaths: Sequence[Particulars], state: InterviewState
) -> dict[str, Interview]:
    """Each death's first interview by id, locked. A new one is created, in the given state."""
    known = Interview.objects.filter(
        is_reinterview=False,
        death__source=source,
        death__external_id__in=[each.id for each in deaths],
    )
    locked = known.select_related("death").select_for_update().order_by("pk")
    interviews = {interview.death.external_id: interview for interview in locked}
    new = [each for each in deaths if each.id not in interviews]
    drop_refusals(source, [each.id for each in new])
    stored = insert(
        Death,
        (
            build(
                Death,
                source=source,
                external_id=each.id,
                registered={} if isinstance(each, Submission) else each.facts(),
                **columns(each.facts()),
            )
            for each in new
        ),
    )
    created = insert(
        Interview,
        (
            build(Interview, death=death, interviewer=each.interviewer, state=state)
            for death, each in zip(stored, new, strict=True)
        ),
    )
    return interviews | {interview.death.external_id: interview for interview in created}
