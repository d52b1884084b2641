"""Coding's part in an erasure: what physicians wrote goes, and their codes stay."""

from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from coding.allocation.slots import close_open_slots
from coding.deciding import FINAL
from coding.models import Case, Hold, Message, PracticeCase, Reopening, Review, ReviewState
from core.audit import audit
from core.models import User
from va_field.erasure.actions import deaths_named, field_records
from va_field.models import Death, Interview, Report
from va_field.supervision.narrative_likeness import COPIED, likeness, runs_of


def erase_coding(
    *, actor: User | None, interviews: QuerySet[Interview], reports: QuerySet[Report], **signal: Any
) -> None:
    """Receives `erasing_deaths`. A case that is not final can no longer be coded, and is closed."""
    cases = Case.objects.filter(interview__in=interviews)
    close_open_slots(list(cases.select_for_update(of=["self"]).order_by("pk")))
    reviews = Review.objects.filter(case__in=cases)
    reviews.filter(state=ReviewState.HELD).update(
        state=ReviewState.WITHDRAWN, closed_at=timezone.now()
    )
    reviews.update(keywords=[], draft={}, hand_back_reason="")
    Message.objects.filter(review__in=reviews).update(text="")
    Reopening.objects.filter(case__in=cases).update(reason="")
    cases.update(report_changed=False)
    cases.exclude(stage=FINAL).update(hold=Hold.ERASED, hold_until=None)
    _erase_practice_copies(actor, reports)


def being_coded(**signal: Any) -> Exists:
    """Receives `unfinished_work_wanted`."""
    unfinished = (~Q(stage=FINAL) & ~Q(report=None)) | Q(report_changed=True)
    return Exists(Case.objects.filter(unfinished, interview__death=OuterRef("pk")))


def records_to_trace(*, uuid: UUID, **signal: Any) -> list[QuerySet[Any]]:
    """Receives `death_records_wanted`. A case's uuid names its death too."""
    deaths = deaths_named(uuid) or Death.objects.filter(interviews__case__uuid=uuid)
    cases = Case.objects.filter(interview__death__in=deaths)
    reviews = Review.objects.filter(case__in=cases)
    return [*field_records(deaths), cases, reviews, Message.objects.filter(review__in=reviews)]


def _erase_practice_copies(actor: User | None, reports: QuerySet[Report]) -> None:
    """A practice case names no death, so one that was pasted from a report is known by its text."""
    told = [runs_of(text) for text in set(reports.values_list("narrative", flat=True)) if text]
    for case in PracticeCase.objects.exclude(narrative="") if told else ():
        runs = runs_of(case.narrative)
        if runs and any(each and likeness(runs, each) >= COPIED for each in told):
            case.narrative, case.explanation, case.retired = "", "", True
            case.save(update_fields=["narrative", "explanation", "retired"])
            audit(actor, "practice_case.erased", case)
