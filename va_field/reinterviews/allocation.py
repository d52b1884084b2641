"""Who repeats an interview: somebody who covers the area and knows nothing of the first."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from uuid import UUID

from django.db import transaction
from django.db.models import Count
from django.shortcuts import get_object_or_404

from core.access import require
from core.errors import Refusal
from core.models import AuditEvent, RoleGrant, User
from core.roles import Permission, roles_with
from va_field.models import Death, Interview, InterviewState, Report, is_counted
from va_field.supervision.assignment import (
    assign_interview,
    assign_interviews,
    unassigned_reinterviews,
)

BATCH = 500


def candidates(reinterviews: Sequence[Interview]) -> dict[int, list[User]]:
    """Who may take each of these re-interviews, by its id."""
    grants = RoleGrant.objects.filter(
        role__in=roles_with(Permission.SUBMIT_REPORTS), user__is_active=True
    )
    held = list(grants.select_related("user", "area").order_by("user__username"))
    covering = {
        area: list({g.user: None for g in held if g.area is None or g.area.holds(area)})
        for area in {each.death.area for each in reinterviews}
    }
    knowing = _knowing([each.death_id for each in reinterviews])
    return {
        each.pk: [u for u in covering[each.death.area] if u.pk not in knowing[each.death_id]]
        for each in reinterviews
    }


def allocate_reinterviews() -> int:
    """Give each unassigned re-interview to the candidate with least to do. Returns how many."""
    waiting = list(unassigned_reinterviews(None).values_list("pk", flat=True))
    return sum(_allocate(waiting[i : i + BATCH]) for i in range(0, len(waiting), BATCH))


@transaction.atomic
def assign_reinterview(*, actor: User, interview_id: UUID, username: str) -> Interview:
    require(actor, Permission.SUPERVISE_FIELDWORK)
    waiting = unassigned_reinterviews(actor).select_for_update(of=["self"])
    interview = get_object_or_404(waiting, uuid=interview_id)
    able = {user.username: user for user in candidates([interview])[interview.pk]}
    if username not in able:
        raise Refusal(
            "Choose an active interviewer who covers the area, and who neither held nor read the "
            "first interview.",
            code="reinterviewer_not_eligible",
            field="interviewer",
        )
    assign_interview(actor=actor, interview=interview, interviewer=able[username])
    return interview


@transaction.atomic
def _allocate(ids: list[int]) -> int:
    waiting = list(unassigned_reinterviews(None).filter(pk__in=ids).select_for_update(of=["self"]))
    able = candidates(waiting)
    to_do = Interview.objects.filter(
        is_counted("death__"), state__in=[InterviewState.TO_DO, InterviewState.RETURNED]
    )
    load = Counter(dict(to_do.values_list("interviewer").annotate(Count("pk"))))
    shares: dict[User, list[Interview]] = defaultdict(list)
    for interview in waiting:
        if able[interview.pk]:
            taker = min(able[interview.pk], key=lambda user: load[user.pk])
            shares[taker].append(interview)
            load[taker.pk] += 1
    return sum(
        assign_interviews(actor=None, interviews=share, interviewer=taker)
        for taker, share in shares.items()
    )


def _knowing(deaths: list[int]) -> dict[int, set[int]]:
    """For each death, who held, made or read its first interview, or one of a duplicate."""
    knowing: dict[int, set[int]] = defaultdict(set)
    copies = Death.objects.filter(duplicate_of__in=deaths).values_list("pk", "duplicate_of")
    counted_as = {death: death for death in deaths} | dict(copies)
    earlier = Interview.objects.filter(death__in=counted_as).exclude(
        death__in=deaths, is_reinterview=True
    )
    parts = ("interviewer", "former_interviewers", "reports__submitted_by")
    for death, *people in earlier.values_list("death", *parts):
        knowing[counted_as[death]].update(people)
    reports = Report.objects.filter(interview__in=earlier).values_list("pk", "interview__death")
    death_of = {str(report): counted_as[death] for report, death in reports}
    readings = AuditEvent.objects.filter(
        action="narrative.read", target_type=Report._meta.label_lower, target_id__in=death_of
    )
    for report, reader in readings.values_list("target_id", "actor"):
        knowing[death_of[report]].add(reader)
    return knowing
