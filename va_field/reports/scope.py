"""Which deaths and reports a person may see. A re-interviewer stays blind in any role."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from core.access import in_scope, require_in
from core.models import Area, User
from core.roles import Permission
from va_field.models import Death, Interview, InterviewState, Report, SuspectedDuplicate

SUPERVISE = Permission.SUPERVISE_FIELDWORK
UNFINISHED = [InterviewState.TO_DO, InterviewState.RETURNED]


def supervised(actor: User, death: str = "") -> Q:
    """Deaths in the actor's areas, less those that they have yet to re-interview.

    `death` is the lookup from the record to its death, such as "death__".
    """
    scope = in_scope(actor, SUPERVISE, f"{death}area")
    waiting = actor.interviews.filter(is_reinterview=True, state=InterviewState.TO_DO)
    if blind := list(waiting.values_list("death", flat=True)):
        copies = Death.objects.filter(duplicate_of__in=blind).values_list("pk", flat=True)
        scope &= ~Q(**{f"{death}pk__in": [*blind, *copies]})
    return scope


def supervised_areas(actor: User) -> QuerySet[Area]:
    return Area.objects.filter(in_scope(actor, SUPERVISE, ""))


def first_interviews_of(actor: User) -> QuerySet[Interview]:
    interviews = Interview.objects.filter(supervised(actor, "death__"), is_reinterview=False)
    return interviews.select_related("death__area", "interviewer")


def interviews_supervised_by(actor: User) -> QuerySet[Interview]:
    """First interviews and re-interviews, less any of a death that the actor may yet repeat."""
    interviews = Interview.objects.filter(in_scope(actor, SUPERVISE, "death__area"))
    if actor.can(Permission.SUBMIT_REPORTS):
        blind = to_repeat(actor, "death") | to_repeat(actor, "death__duplicate_of")
        interviews = interviews.exclude(blind)
    return interviews.select_related("death__area", "interviewer")


def holders_of_interviews(actor: User) -> QuerySet[User]:
    interviews = first_interviews_of(actor)
    # Nationally, a person's first interview settles it. For an area, ruling an outsider out would
    # read all of theirs, so start from the area's interviews instead.
    if actor.can_in(SUPERVISE, None):
        return User.objects.filter(Exists(interviews.filter(interviewer=OuterRef("pk"))))
    return User.objects.filter(pk__in=interviews.values("interviewer"))


def pairs_of(actor: User) -> QuerySet[SuspectedDuplicate]:
    pairs = SuspectedDuplicate.objects.filter(
        supervised(actor, "earlier__"), supervised(actor, "later__")
    )
    return pairs.select_related("earlier__area", "later__area", "decided_by")


def to_repeat(actor: User, death: str) -> Q:
    """Deaths whose re-interview the actor may still send. `death` is the lookup to the death."""
    held = Q(interviewer=actor) | Q(former_interviewers=actor)
    theirs = Interview.objects.filter(held, is_reinterview=True, state__in=UNFINISHED)
    # A list, which is short or empty: to leave out a subquery, PostgreSQL reads every interview.
    return Q(**{f"{death}__in": list(theirs.values_list("death", flat=True))})


def reports_visible_to(user: User) -> QuerySet[Report]:
    """Current reports that the user made, or supervises."""
    own = Q(interview__interviewer=user)
    in_areas = in_scope(user, SUPERVISE, "interview__death__area")
    # "Either" has no index, and makes the database read every report in the country.
    only_supervises = user.can(SUPERVISE) and not user.interviews.exists()
    reports = Report.objects.filter(
        in_areas if only_supervises else own | in_areas, is_current=True
    )
    if user.can(SUPERVISE) and user.can(Permission.SUBMIT_REPORTS):
        # A supervisor who also interviews is as blind as anyone else.
        told_before = to_repeat(user, "interview__death") & Q(interview__is_reinterview=False)
        reports = reports.exclude(told_before | to_repeat(user, "interview__death__duplicate_of"))
    return reports.select_related(
        "area", "author", "interview__death__area", "interview__interviewer"
    )


def require_whole_programme(actor: User | None) -> None:
    """For forms and connections, whose submissions may come from any area."""
    require_in(actor, SUPERVISE, None)
