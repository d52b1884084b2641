"""Who may see a study or an analysis: those whose areas hold all of its own."""

from typing import Any, Self, TypeVar, cast

from django.db import models
from django.db.models import Exists, OuterRef

from core.access import in_scope
from core.models import Area, User
from core.roles import Permission

M = TypeVar("M", bound=models.Model)


class ScopedQuerySet(models.QuerySet[M]):
    def visible_to(self, actor: User | None) -> Self:
        """Those whose every area is one in which the actor may run studies."""
        if actor is None or actor.can_in(Permission.RUN_STUDIES, None):
            return self
        own = in_scope(actor, Permission.RUN_STUDIES, "")
        field = cast(Any, self.model._meta.get_field("areas"))
        outside = Area.objects.filter(**{field.related_query_name(): OuterRef("pk")}).exclude(own)
        return self.filter(~Exists(outside), whole_programme=False)


class Scoped:
    """For a model with the fields `whole_programme` and `areas`."""

    whole_programme: Any
    areas: Any
    out_of_scope: str

    @property
    def limits(self) -> list[Area] | None:
        return None if self.whole_programme else list(self.areas.all())

    @property
    def scope(self) -> str:
        return "All areas" if self.whole_programme else ", ".join(map(str, self.areas.all()))


def limits_of(actor: User | None) -> list[Area] | None:
    """The areas that the actor's new work covers. None is the whole programme."""
    areas = actor.areas_for(Permission.RUN_STUDIES) if actor else [None]
    return None if None in areas else list(filter(None, areas))
