"""A case from end to end: opened by a report, coded afresh, and read by the mortality tables.

An edited report only flags a case on which work has begun. A coordinator settles it.
"""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F, FilteredRelation, Q, QuerySet
from django.shortcuts import get_object_or_404

from coding.allocation.languages import normalise
from coding.allocation.offers import checked_reason
from coding.allocation.slots import TAKEN, offer_slots, refresh_slots, start_round
from coding.deciding import FINAL
from coding.models import Case, Reopening, Review
from core.access import in_scope, require
from core.audit import audit
from core.errors import Conflict
from core.models import User
from core.roles import Permission
from core.storage.bulk import build, insert
from va_field.models import Death, Interview, Report, is_counted
from va_field.reports.choices import Coding


@transaction.atomic
def open_cases(*, actor: User | None, reports: Sequence[Report], **signal: Any) -> None:
    """Receives `report_stored`, whose sender has checked the actor and audits the reports."""
    new = {report.interview_id: report for report in reports}
    cases = Case.objects.filter(interview__in=new).select_related("report")
    known = list(cases.select_for_update(of=["self"]).order_by("pk"))
    # Locked, so that nobody takes a slot between this check and the change of version.
    reviews = Review.objects.filter(case__in=known, round=F("case__round"))
    begun = {r.case_id for r in reviews.select_for_update(of=["self"]) if r.state in TAKEN}
    for case in known:
        report = new.pop(case.interview_id)
        if case.hold:
            use_report(case, report)
            start_round(case)
            begun.discard(case.pk)
            audit(actor, "case.corrected", case, version=report.version)
        elif case.pk in begun:
            # A supervisor may have gone back to the version that the physicians read.
            case.report_changed = case.report_id != report.pk
            if not case.report_changed:
                begun.discard(case.pk)
        else:
            use_report(case, report)
    Case.objects.bulk_update(known, ["report", "report_changed", "language"], batch_size=200)
    refresh_slots(Q(case__in=known))
    if begun:
        audit(actor, "cases.flagged", cases=sorted(begun))
    opened = insert(
        Case,
        (
            build(
                Case, interview_id=interview_id, report=report, language=normalise(report.language)
            )
            for interview_id, report in new.items()
        ),
    )
    offer_slots([*known, *opened])


def coding_so_far(*, interview: Interview, **signal: Any) -> Coding:
    """Receives `coded_version_wanted`. It says what `open_cases` would do with another version."""
    case = Case.objects.filter(interview=interview, hold="").select_related("report").first()
    if not case or not case.reviews.filter(round=case.round, state__in=TAKEN).exists():
        return Coding()
    version = case.report.version if case.report else None
    return Coding(version, begun=True, final=case.stage == FINAL)


def follow_deaths(*, deaths: QuerySet[Any], **signal: Any) -> None:
    """Receives `deaths_moved`, so that open slots are offered in the new area."""
    refresh_slots(Q(case__interview__death__in=deaths))


def follow_languages(*, reports: Sequence[int], was: str, now: str, **signal: Any) -> None:
    """Receives `languages_named`. A reader's correction of the language stands."""
    cases = Case.objects.filter(report__in=reports, language=normalise(was))
    cases.update(language=normalise(now))
    refresh_slots(Q(case__report__in=reports))


def use_report(case: Case, latest: Report) -> None:
    """A reader's correction of the language stands, unless the field has changed it too."""
    if case.report is None or case.report.language != latest.language:
        case.language = normalise(latest.language)
    case.report, case.report_changed = latest, False


def lock_case(actor: User, case_id: UUID) -> Case:
    """A case in the coordinator's areas, locked against every other writer."""
    require(actor, Permission.COORDINATE_CODING)
    scope = in_scope(actor, Permission.COORDINATE_CODING, "interview__death__area")
    return get_object_or_404(
        Case.objects.filter(scope).select_for_update(of=["self"]), uuid=case_id
    )


def changed_cases(actor: User) -> QuerySet[Case]:
    scope = in_scope(actor, Permission.COORDINATE_CODING, "interview__death__area")
    cases = Case.objects.filter(scope, report_changed=True)
    return cases.select_related("report", "interview__death__area").order_by("pk")


@transaction.atomic
def settle_change(*, actor: User, case_id: UUID, version: int, recode: bool) -> Case:
    """Code the case afresh from `version`, the one the coordinator read, or keep its coding."""
    require(actor, Permission.COORDINATE_CODING)
    case = get_object_or_404(changed_cases(actor).select_for_update(of=["self"]), uuid=case_id)
    latest = case.interview.reports.get(is_current=True)
    if latest.version != version:
        raise Conflict(
            "The report is now at version {version}. Read it, then choose.",
            code="report_changed_again",
            version=latest.version,
        )
    if recode or case.report is None:
        use_report(case, latest)
    case.report_changed = False
    if recode:
        start_round(case)
    else:
        case.save()
        offer_slots([case])
    audit(actor, "case.recoded" if recode else "case.kept", case, version=version)
    return case


@transaction.atomic
def reopen_case(*, actor: User, case_id: UUID, reason: str) -> Case:
    """Code a final case afresh, from its latest report. Meanwhile the death counts as uncoded."""
    case, reason = lock_case(actor, case_id), checked_reason(reason)
    if case.stage != FINAL:
        raise Conflict(
            "This case is still being coded. Only a final case can be reopened.",
            code="case_not_final",
        )
    latest = case.interview.current_report
    if latest is None:
        raise Conflict(
            "This case's codes were imported and it has no report for physicians to read. Import "
            "its report, then reopen it.",
            code="reopening_without_report",
        )
    if latest.erased:
        raise Conflict(
            "This report was erased, so physicians have nothing to read. Its cause stands.",
            code="reopening_of_erased",
        )
    if case.interview.death.struck_at:
        raise Conflict(
            "This death is struck out. Ask a field supervisor to restore it first.",
            code="reopening_of_struck",
        )
    if case.interview.death.duplicate_of_id:
        raise Conflict(
            "This death is a duplicate. Reopen the case of the record that counts.",
            code="reopening_of_duplicate",
        )
    Reopening.objects.create(case=case, round=case.round, by=actor, reason=reason)
    use_report(case, latest)
    start_round(case)
    audit(actor, "case.reopened", case, round=case.round)
    return case


def with_final_causes(deaths: QuerySet[Death]) -> QuerySet[Any]:
    """Each death once. The alias `icd10` is its first interview's final code, if it has one."""
    first = FilteredRelation("interviews", condition=Q(interviews__is_reinterview=False))
    counted = deaths.filter(is_counted())
    return counted.alias(first=first).alias(icd10=F("first__case__final_code"))
