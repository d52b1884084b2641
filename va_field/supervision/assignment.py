"""Giving an interview to an interviewer."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Q, QuerySet

from core.access import in_scope, require_in
from core.audit import audit
from core.errors import Conflict, Refusal
from core.models import Area, AuditEvent, RoleGrant, User
from core.roles import Permission, roles_with
from va_field.models import Death, Interview, InterviewState, Report, is_counted
from va_field.models.deaths import NO_LEAD, not_to_visit
from va_field.reports.holders import hand_over

MAX_AT_ONCE = 1000
# The interviews of a death that has no name, address or position.
UNFINDABLE = Q(death__latitude=None, death__name__iregex=NO_LEAD, death__address__iregex=NO_LEAD)
NOT_HELD = Q(interviewer=None) | Q(interviewer__is_active=False)


def interviewers_for(actor: User) -> QuerySet[User]:
    """Active interviewers whose areas overlap those that the actor supervises."""
    grants = RoleGrant.objects.filter(role__in=roles_with(Permission.SUBMIT_REPORTS))
    roots = actor.areas_for(Permission.SUPERVISE_FIELDWORK)
    if None not in roots:
        overlap = Q(area=None)
        for root in filter(None, roots):
            above = root.path.strip("/").split("/")
            overlap |= Q(area__path__startswith=root.path) | Q(area__in=above)
        grants = grants.filter(overlap)
    return User.objects.filter(is_active=True, pk__in=grants.values("user"))


def check_covers(interviewer: User, area: Area | None) -> None:
    if interviewer.can_in(Permission.SUBMIT_REPORTS, area):
        return
    if area is None:
        raise Refusal(
            "{interviewer} does not interview in every area. Choose someone who does.",
            code="interviewer_not_national",
            field="interviewer",
            interviewer=interviewer,
        )
    raise Refusal(
        "{interviewer} does not interview in {area}. Choose someone who does.",
        code="interviewer_outside_area",
        field="interviewer",
        interviewer=interviewer,
        area=area,
    )


def check_consent(interviews: Sequence[Interview]) -> None:
    if {each.death_id for each in interviews} & set(not_to_visit()):
        raise Conflict(
            "This family is said to have withdrawn consent, so nobody is sent there. Follow the "
            "notice on Progress, and erase or keep its details first.",
            code="visit_during_withdrawal",
        )


def assign_interview(*, actor: User | None, interview: Interview, interviewer: User) -> None:
    assign_interviews(actor=actor, interviews=[interview], interviewer=interviewer)
    interview.interviewer = interviewer


@transaction.atomic
def assign_interviews(
    *, actor: User | None, interviews: Sequence[Interview], interviewer: User
) -> int:
    """Assign all of them or none. Returns how many changed hands."""
    if len(interviews) > MAX_AT_ONCE:
        raise Refusal(
            "Assign at most {limit:,} at once. Narrow the list by area.",
            code="too_many_to_assign",
            limit=MAX_AT_ONCE,
        )
    chosen = Interview.objects.filter(pk__in=[interview.pk for interview in interviews])
    moving = []
    for each in chosen.select_related("death__area").select_for_update(of=["self"]).order_by("pk"):
        require_in(actor, Permission.SUPERVISE_FIELDWORK, each.death.area)
        if each.interviewer_id == interviewer.pk:
            continue
        if each.state != InterviewState.TO_DO or not each.death.counted:
            raise Conflict(
                "Only an interview that is still to do can be assigned. Reload the list and "
                "choose again.",
                code="interview_not_to_do",
            )
        check_covers(interviewer, each.death.area)
        moving.append(each)
    if not moving:
        return 0
    check_consent(moving)
    check_blind(moving, interviewer)
    if repeats := [each.pk for each in moving if each.is_reinterview]:
        _check_findable(repeats)
    hand_over(moving, interviewer)
    audit(actor, "interviews.assigned", interviewer, interviews=[each.pk for each in moving])
    return len(moving)


def _check_findable(reinterviews: list[int]) -> None:
    if Interview.objects.filter(UNFINDABLE, pk__in=reinterviews).exists():
        raise Conflict(
            "This re-interview has no name, address or position to find the household by. Add "
            "directions first.",
            code="reinterview_without_directions",
        )


def check_blind(interviews: list[Interview], interviewer: User) -> None:
    """Nobody has a part in both interviews about one death."""
    repeated = [each.death_id for each in interviews if each.is_reinterview]
    first = [each.death_id for each in interviews if not each.is_reinterview]
    copies = list(Death.objects.filter(duplicate_of__in=repeated).values_list("pk", flat=True))
    others = Interview.objects.filter(
        Q(is_reinterview=False, death__in=repeated)
        | Q(is_reinterview=True, death__in=first)
        | Q(death__in=copies)
    )
    had_a_part = (
        Q(interviewer=interviewer)
        | Q(former_interviewers=interviewer)
        | Q(reports__submitted_by=interviewer)
    )
    reports = Report.objects.filter(interview__in=others).values_list("pk", flat=True)
    read = AuditEvent.objects.filter(
        actor=interviewer,
        action="narrative.read",
        target_type=Report._meta.label_lower,
        target_id__in=[str(pk) for pk in reports],
    )
    if others.filter(had_a_part).exists() or read.exists():
        raise Refusal(
            "{interviewer} made, held or read the other interview about this death, so would not "
            "be blind. Choose someone else.",
            code="interviewer_not_blind",
            field="interviewer",
            interviewer=interviewer,
        )


def reinterviews_of(actor: User | None) -> QuerySet[Interview]:
    """The re-interviews in the supervisor's areas, oldest first."""
    found = Interview.objects.filter(
        is_counted("death__"),
        in_scope(actor, Permission.SUPERVISE_FIELDWORK, "death__area"),
        is_reinterview=True,
    )
    return found.select_related("death__area").order_by("pk")


def reinterviews_to_do(actor: User | None) -> QuerySet[Interview]:
    return (
        reinterviews_of(actor).filter(state=InterviewState.TO_DO).exclude(death__in=not_to_visit())
    )


def unassigned_reinterviews(actor: User | None) -> QuerySet[Interview]:
    return reinterviews_to_do(actor).filter(NOT_HELD)
