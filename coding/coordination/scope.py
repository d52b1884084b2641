"""The cases and reviews that a coordinator may read."""

from django.db.models import Q, QuerySet

from coding.models import Case, Review
from coding.quality.blindness import withheld
from core.access import in_scope, require
from core.models import Source, User
from core.roles import Permission


def is_blinded(actor: User | None) -> bool:
    """Whether the coordinator also codes, and so is shown nothing of deaths still being coded."""
    return actor is not None and actor.can(Permission.CODE_DEATHS)


def coordinated_cases(actor: User | None, source: Source | None = None) -> QuerySet[Case]:
    """Blind or not. Only for counts and actions that tell no code and no physician."""
    return Case.objects.filter(_coordinated(actor, source, "interview__death"))


def readable_cases(actor: User | None, source: Source | None = None) -> QuerySet[Case]:
    cases = coordinated_cases(actor, source)
    return cases.exclude(withheld(actor, "interview__death")) if actor else cases


def coordinated_reviews(actor: User | None, source: Source | None = None) -> QuerySet[Review]:
    return Review.objects.filter(_coordinated(actor, source, "case__interview__death"))


def readable_reviews(actor: User | None, source: Source | None = None) -> QuerySet[Review]:
    reviews = coordinated_reviews(actor, source)
    return reviews.exclude(withheld(actor, "case__interview__death")) if actor else reviews


def _coordinated(actor: User | None, source: Source | None, death: str) -> Q:
    require(actor, Permission.COORDINATE_CODING)
    scope = in_scope(actor, Permission.COORDINATE_CODING, f"{death}__area")
    return scope & Q(**{f"{death}__source": source}) if source else scope
