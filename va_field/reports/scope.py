"""What a supervisor may see."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from core.access import in_scope
from core.models import Area, User
from core.roles import Permission
from va_field.models import Death, Interview, InterviewState, SuspectedDuplicate

SUPERVISE = Permission.SUPERVISE_FIELDWORK


def supervised(actor: User, death: str = "") -> Q:
    """Deaths in the actor's areas, less those that they have yet to re-interview.

    `death` is the lookup from the record to its death, such as "death__".
    """
    scope = in_scope(actor, SUPERVISE, f"{death}area")
    to_repeat = actor.interviews.filter(is_reinterview=True, state=InterviewState.TO_DO)
    if blind := list(to_repeat.values_list("death", flat=True)):
        copies = Death.objects.filter(duplicate_of__in=blind).values_list("pk", flat=True)
        scope &= ~Q(**{f"{death}pk__in": [*blind, *copies]})
    return scope


def supervised_areas(actor: User) -> QuerySet[Area]:
    return Area.objects.filter(in_scope(actor, SUPERVISE, ""))


def first_interviews_of(actor: User) -> QuerySet[Interview]:
    interviews = Interview.objects.filter(supervised(actor, "death__"), is_reinterview=False)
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
