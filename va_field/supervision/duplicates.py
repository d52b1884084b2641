"""A supervisor's decisions on suspected duplicates.

A decision joins two records that are both counted, so decisions form trees. `duplicate_of` is
always the root of a record's tree, never another duplicate.
"""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from core.access import require_in
from core.audit import audit
from core.errors import Conflict, Refusal, quoted
from core.models import User
from va_field.models import (
    Death,
    Interview,
    InterviewState,
    Report,
    SuspectedDuplicate,
    is_counted,
    scan_again,
)
from va_field.reports.refused_interviews import check_stands_for
from va_field.reports.scope import SUPERVISE, pairs_of
from va_field.reports.withdrawals import note_withdrawal
from va_field.supervision.duplicate_scan import suspect, take_turn
from va_field.supervision.edits import check_refused

Decision = SuspectedDuplicate.Decision
SCANNED_ON_OPENING = 300


def pairs_to_decide(actor: User) -> QuerySet[SuspectedDuplicate]:
    both_counted = is_counted("earlier__") & is_counted("later__")
    return pairs_of(actor).filter(both_counted, decision=Decision.OPEN).order_by("pk")


def pairs_decided(actor: User) -> QuerySet[SuspectedDuplicate]:
    return pairs_of(actor).exclude(decision=Decision.OPEN).order_by("-decided_at", "pk")


@transaction.atomic
def decide(*, actor: User, pair: SuspectedDuplicate, decision: str) -> SuspectedDuplicate:
    if decision not in (*SuspectedDuplicate.SAME, Decision.DIFFERENT):
        raise Refusal(
            "{decision} is no decision. Choose keep_earlier, keep_later or different.",
            code="unknown_pair_decision",
            field="decision",
            decision=quoted(decision),
        )
    pair = _as_it_stands(actor, pair)
    if pair.decision == decision:
        return pair
    if pair.decision != Decision.OPEN:
        raise Conflict(
            "This pair is already decided. Undo that decision first.", code="pair_already_decided"
        )
    if pair.earlier.struck_at or pair.later.struck_at:
        raise Conflict(
            "One of these is struck out. Restore it first, or leave the pair.",
            code="pair_has_struck_death",
        )
    if pair.earlier.duplicate_of_id or pair.later.duplicate_of_id:
        raise Conflict(
            "One of these is already a duplicate of a third record. Decide on that record instead.",
            code="pair_has_duplicate",
        )
    pair.decision, pair.decided_by, pair.decided_at = decision, actor, timezone.now()
    if decision in SuspectedDuplicate.SAME:
        _join(*pair.kept_and_dropped)
        for one, other in ((pair.earlier, pair.later), (pair.later, pair.earlier)):
            if one.consent_withdrawn_at:
                note_withdrawal(actor=actor, death=other)
    pair.save()
    audit(actor, "duplicate.decided", pair, decision=decision)
    return pair


@transaction.atomic
def join_refusal(*, actor: User, refused: Interview, death: Death) -> SuspectedDuplicate:
    """The family that refused was interviewed after all, as `death`. It is undone like any pair."""
    check_refused(refused)
    check_stands_for(death, refused.death.source_id, refused.death)
    suspect([(refused.death_id, death.pk)])
    earlier, later = sorted([refused.death_id, death.pk])
    pair = SuspectedDuplicate.objects.get(earlier=earlier, later=later)
    if pair.decision == Decision.DIFFERENT:
        undo(actor=actor, pair=pair)
    decision = Decision.KEEP_LATER if later == death.pk else Decision.KEEP_EARLIER
    return decide(actor=actor, pair=pair, decision=decision)


@transaction.atomic
def undo(*, actor: User, pair: SuspectedDuplicate) -> SuspectedDuplicate:
    pair = _as_it_stands(actor, pair)
    if pair.decision != Decision.OPEN:
        _reopen(actor, pair)
    return pair


def count_the_reported(*, actor: User | None, reports: Sequence[Report], **signal: Any) -> None:
    """Receives `report_stored`. A tablet that was offline may report on a record since dropped.

    The two are still one death, but the record that has a report is the one to count.
    """
    for report in reports:
        death = report.interview.death
        if not death.duplicate_of_id or report.interview.is_reinterview:
            continue
        take_turn()
        death.refresh_from_db(fields=["duplicate_of"])
        counted = death.duplicate_of_id
        if not counted or _is_reported(counted):
            continue
        pair = SuspectedDuplicate.objects.get(
            Q(later=death, decision=Decision.KEEP_EARLIER)
            | Q(earlier=death, decision=Decision.KEEP_LATER)
        )
        decided = pair.decided_by, pair.decided_at
        _reopen(actor, pair)
        # Joined through a third record, it waits for a supervisor.
        if counted in (pair.earlier_id, pair.later_id):
            later = pair.later_id == death.pk
            pair.decision = Decision.KEEP_LATER if later else Decision.KEEP_EARLIER
            pair.decided_by, pair.decided_at = decided
            pair.save()
            _join(death.pk, counted)
            audit(actor, "duplicate.reversed", pair, decision=pair.decision)


def _reopen(actor: User | None, pair: SuspectedDuplicate) -> None:
    if pair.decision in SuspectedDuplicate.SAME:
        _, dropped = pair.kept_and_dropped
        Death.objects.filter(pk=dropped).update(duplicate_of=None)
        Death.objects.filter(pk__in=_joined_to(dropped)).update(duplicate_of=dropped)
        # It was not compared in its own right with the deaths that came meanwhile.
        scan_again([dropped])
    audit(actor, "duplicate.undone", pair, decision=pair.decision)
    pair.decision, pair.decided_by, pair.decided_at = Decision.OPEN, None, None
    pair.save()


def _as_it_stands(actor: User, pair: SuspectedDuplicate) -> SuspectedDuplicate:
    take_turn()
    pair = SuspectedDuplicate.objects.get(pk=pair.pk)
    for death in (pair.earlier, pair.later):
        require_in(actor, SUPERVISE, death.area)
    return pair


def _is_reported(death: int) -> bool:
    reported = [InterviewState.DONE, InterviewState.RETURNED]
    return Interview.objects.filter(death=death, is_reinterview=False, state__in=reported).exists()


def _join(kept: int, dropped: int) -> None:
    if _is_reported(dropped) and not _is_reported(kept):
        raise Refusal(
            "Only the other record has a report, and the death would lose its cause. Count that "
            "record instead.",
            code="kept_record_has_no_report",
            field="decision",
        )
    Death.objects.filter(Q(pk=dropped) | Q(duplicate_of=dropped)).update(duplicate_of=kept)
    # Whatever looked like the dropped record is now a question about the kept one.
    still_open = SuspectedDuplicate.objects.filter(
        Q(earlier=dropped) | Q(later=dropped), decision=Decision.OPEN
    )
    others = (p.later if p.earlier_id == dropped else p.earlier for p in still_open)
    suspect((kept, other.duplicate_of_id or other.pk) for other in others)


def _joined_to(death: int) -> list[int]:
    """The records that were dropped in favour of this one, directly or through another."""
    joined: list[int] = []
    kept = [death]
    while kept:
        pairs = SuspectedDuplicate.objects.filter(
            Q(earlier__in=kept, decision=Decision.KEEP_EARLIER)
            | Q(later__in=kept, decision=Decision.KEEP_LATER)
        )
        kept = [pair.kept_and_dropped[1] for pair in pairs]
        joined += kept
    return joined
