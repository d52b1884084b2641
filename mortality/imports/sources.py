"""What importing deaths and importing population share: scope, and restating cells."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from core.access import require, require_in
from core.errors import Refusal
from core.models import Area, Source, User
from core.roles import Permission
from core.tables import RejectedRow
from mortality.models import DeathCount, PopulationCount
from mortality.tabulation.caveats.wording import number

BATCH = 500

# A cell's fields by their names on the model, beginning with the year and the area's id.
Key = TypeVar("Key", bound=NamedTuple)


@dataclass
class Changes:
    """Numbers of cells."""

    created: int = 0
    replaced: int = 0
    removed: int = 0
    unchanged: int = 0

    @property
    def any(self) -> bool:
        return bool(self.created or self.replaced or self.removed)


@dataclass
class Imported:
    """`total` is the deaths or people in the file's accepted rows."""

    read: int
    total: float
    changes: Changes
    rejected: list[RejectedRow]
    notes: list[str] = field(default_factory=list)
    layout: str = ""


def require_areas_of(actor: User | None, keys: Iterable[tuple[Any, ...]]) -> None:
    require(actor, Permission.IMPORT_STATISTICS)
    if actor:
        areas = Area.objects.in_bulk()
        for area_id in {key[1] for key in keys}:
            require_in(actor, Permission.IMPORT_STATISTICS, areas.get(area_id))


class StoredCells(Generic[Key]):
    """One source's imported cells. Use it inside a transaction."""

    def __init__(
        self, model: type[DeathCount | PopulationCount], key: type[Key], value: str, source: Source
    ) -> None:
        self.model: Any = model
        self.value, self.source = value, source
        # Two imports into one source take turns.
        Source.objects.select_for_update(no_key=True).get(pk=source.pk)
        rows = self.model.objects.filter(source=source).values_list("pk", value, *key._fields)
        self.ids: dict[Key, int] = {}
        self.values: dict[Key, float] = {}
        for pk, count, *fields in rows.iterator():
            cell = key._make(fields)
            self.ids[cell], self.values[cell] = pk, count

    def not_restated_by(self, counts: Mapping[Key, float]) -> dict[Key, float]:
        """The stored cells of the same years and areas that `counts` does not mention."""
        places = {key[:2] for key in counts}
        return {k: v for k, v in self.values.items() if k[:2] in places and k not in counts}

    def restate(
        self, counts: Mapping[Key, float], *, replace: bool, faults: Sequence[RejectedRow]
    ) -> tuple[Changes, list[str]]:
        """`faults` are rejected rows that may stand for stored cells, which must not then go."""
        created = [key for key in counts if key not in self.values]
        replaced = [key for key in counts if self.values.get(key, counts[key]) != counts[key]]
        removed = self.not_restated_by(counts) if replace else {}
        if removed and faults:
            raise Refusal(
                "{fault} Replacing would remove stored {what} of {total}, which rejected rows may "
                "have been meant to restate. Correct or delete those rows, of which there are "
                "{rows:,}.",
                code="replacement_loses_cells",
                fault=faults[0],
                what=self.value,
                total=number(sum(removed.values())),
                rows=len(faults),
            )
        stale = [self.ids[key] for key in (*replaced, *removed)]
        for start in range(0, len(stale), BATCH):
            self.model.objects.filter(pk__in=stale[start : start + BATCH]).delete()
        fresh = created + replaced
        for start in range(0, len(fresh), BATCH):
            self.model.objects.bulk_create(
                self.model(source=self.source, **key._asdict(), **{self.value: counts[key]})
                for key in fresh[start : start + BATCH]
            )

        notes = []
        if replaced:
            before, after = (sum(each[key] for key in replaced) for each in (self.values, counts))
            notes.append(
                f"Cells replaced: {len(replaced):,}, whose {self.value} went from "
                f"{number(before)} to {number(after)}."
            )
        if removed:
            notes.append(
                f"Cells removed because no accepted row has them: {len(removed):,}, with "
                f"{self.value} of {number(sum(removed.values()))}."
            )
        return Changes(len(created), len(replaced), len(removed), len(counts) - len(fresh)), notes
