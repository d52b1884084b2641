"""The step from the programme's interviews to the deaths that an analysis of habits reads."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Count, F, FilteredRelation, Max, Q

from coding.workflow.cases import with_final_causes
from core.access import in_scope, require, under
from core.ages import NEWBORN, Age
from core.icd10.cause_lists import is_stillbirth_code
from core.models import Area, User
from core.roles import Permission
from core.sources import find_source
from mortality.counts.deaths import visible_in
from va_field.models import Death, is_counted

# Those of the first interview's current report.
_FACTS = {
    "smoking": "said__smoking",
    "area_type": "area__area_type",
    "alcohol": "said__alcohol",
    "education": "said__education",
}


class LikeDeaths(NamedTuple):
    """The age is as recorded, so widen it before it is shown or stored. An unknown fact is ""."""

    sex: str
    age: Age
    icd10: str
    facts: dict[str, str]
    deaths: int


def deaths_by_habits(
    *, actor: User | None, source: str, areas: list[Area] | None = None
) -> Iterator[LikeDeaths]:
    """Counted deaths with a final cause, within the actor's areas and, if given, under `areas`."""
    require(actor, Permission.VIEW_TABLES)
    wanted = visible_in(actor, find_source(source))
    if areas is not None:
        wanted &= under(areas)
    current = FilteredRelation("first__reports", condition=Q(first__reports__is_current=True))
    cells = (
        with_final_causes(Death.objects.filter(wanted, stillbirth=False))
        .alias(said=current)
        .annotate(code=F("icd10"))
        .filter(code__gt="")
        .values_list("sex", "age_start", "age_end", "code", *_FACTS.values())
        .annotate(deaths=Count("*"))
        .order_by()
    )
    for sex, start, end, code, *said, deaths in cells:
        if not (start < NEWBORN.end and is_stillbirth_code(code)):
            facts = {name: fact or "" for name, fact in zip(_FACTS, said, strict=True)}
            yield LikeDeaths(sex, Age(start, end), code, facts, deaths)


def latest_year(actor: User, permission: Permission, source: str) -> int | None:
    """Of the counted deaths in the areas where the actor has `permission`."""
    deaths = Death.objects.filter(in_scope(actor, permission), is_counted(), source__name=source)
    return deaths.aggregate(latest=Max("year"))["latest"]
