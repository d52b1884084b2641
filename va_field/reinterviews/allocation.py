"""Who repeats an interview: somebody who covers the area and knows nothing of the first."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from uuid import UUID

from django.db import transaction
from django.db.models import Count, QuerySet
from django.shortcuts import get_object_or_404

from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import AuditEvent, RoleGrant, User
from core.roles import Permission, roles_with
from va_field.models import Death, Interview, InterviewState, Report, is_counted
from va_field.models.deaths import is_no_lead
from va_field.reports.holders import hand_over
from va_field.supervision.assignment import (
    UNFINDABLE,
    assign_interview,
    assign_interviews,
    check_consent,
    reinterviews_of,
    unassigned_reinterviews,
)
from va_field.supervision.edits import check_refused, edit_death

BATCH = 500


def candidates(reinterviews: Sequence[Interview]) -> dict[int, list[User]]:
    """Who may take each of these re-interviews, by its id."""
    grants = RoleGrant.objects.filter(
        role__in=roles_with(Permission.SUBMIT_REPORTS), user__in=User.objects.able_to_sign_in()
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
    waiting = list(_ready().values_list("pk", flat=True))
    return sum(_allocate(waiting[i : i + BATCH]) for i in range(0, len(waiting), BATCH))


@transaction.atomic
def assign_reinterview(*, actor: User, interview_id: UUID, username: str) -> Interview:
    """Give it out, or move it from whoever holds it."""
    interview = _locked(actor, interview_id)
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
def reopen_reinterview(*, actor: User, interview_id: UUID, username: str = "") -> Interview:
    """The family refused, and now agrees. With no username, it is given out like a new one."""
    interview = _locked(actor, interview_id)
    check_refused(interview)
    if interview.death.erased or interview.death.consent_withdrawn_at:
        raise Conflict(
            "This family has withdrawn consent, or its details are erased. Nobody is sent back.",
            code="reopening_without_consent",
        )
    check_consent([interview])
    interview.state = InterviewState.TO_DO
    interview.save(update_fields=["state"])
    hand_over([interview], None)
    # While it was closed, a former holder who also supervises could read the first report.
    knowing = _knowing([interview.death_id])[interview.death_id]
    interview.former_interviewers.remove(*filter(None, knowing))
    audit(actor, "refusal.reopened", interview)
    if username:
        return assign_reinterview(actor=actor, interview_id=interview_id, username=username)
    _allocate([interview.pk])
    return reinterviews_of(actor).get(pk=interview.pk)


@transaction.atomic
def add_directions(*, actor: User, interview_id: UUID, directions: str) -> Interview:
    """They become the death's address. One that waited for them is given out at once."""
    require(actor, Permission.SUPERVISE_FIELDWORK)
    interview = get_object_or_404(reinterviews_of(actor), uuid=interview_id)
    first = interview.death.interviews.get(is_reinterview=False)
    edited = edit_death(actor=actor, interview=first, changes={"address": directions.strip()})
    if edited.kept_from_report and not is_no_lead(edited.interview.death.address):
        raise Conflict(
            "The first report gives an address, which stands. To change it, return that report.",
            code="directions_in_report",
            field="directions",
        )
    if Interview.objects.filter(UNFINDABLE, pk=interview.pk).exists():
        raise Refusal(
            "Say how to find the household, such as by a landmark or the head of the family.",
            code="no_directions",
            field="directions",
        )
    _allocate([interview.pk])
    return reinterviews_of(actor).get(pk=interview.pk)


def _locked(actor: User, interview_id: UUID) -> Interview:
    require(actor, Permission.SUPERVISE_FIELDWORK)
    return get_object_or_404(
        reinterviews_of(actor).select_for_update(of=["self"]), uuid=interview_id
    )


def _ready() -> QuerySet[Interview]:
    """One with nothing to find the household by is held until a supervisor adds directions."""
    return unassigned_reinterviews(None).exclude(UNFINDABLE)


@transaction.atomic
def _allocate(ids: list[int]) -> int:
    waiting = list(_ready().filter(pk__in=ids).select_for_update(of=["self"]))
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
