"""The tree of areas as plain data, for a table to walk without the database."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

# An area's id. None is the whole source: the parent of every top area, and the place of deaths
# and population that name no area.
AreaId = int | None


class Place(NamedTuple):
    id: int
    parent_id: AreaId
    code: str
    name: str
    area_type: str = ""


class AreaTree:
    """The areas in memory, so that a table needs one query for them."""

    def __init__(self, places: Iterable[Place] = ()) -> None:
        self.places = {place.id: place for place in places}
        self.children: dict[AreaId, list[int]] = defaultdict(list)
        for place in self.places.values():
            self.children[place.parent_id].append(place.id)
        self.type_of = cache(self._type_of)

    def above(self, area: AreaId) -> Iterator[AreaId]:
        while area is not None:
            area = self.places[area].parent_id
            yield area

    def within(self, area: int) -> list[int]:
        return [area, *(each for child in self.children[area] for each in self.within(child))]

    def with_those_above(self, areas: Iterable[AreaId]) -> set[AreaId]:
        return {each for area in areas for each in (area, *self.above(area))}

    def name_of(self, area: AreaId) -> str:
        return "the whole source" if area is None else self.places[area].name

    def rolled_up(self, area: AreaId, level: int | None, top: AreaId) -> AreaId:
        """The area that holds this one at a depth, but never one wider than `top`."""
        if level is None or area is None:
            return area
        line = [area, *self.above(area)][::-1]
        return line[min(max(level, line.index(top) if top in line else 0), len(line) - 1)]

    def parts_of_type(self, area: AreaId, area_type: str) -> list[AreaId]:
        """The widest areas within this one that are wholly urban, or wholly rural."""
        if own := self.type_of(area):
            return [area] if own == area_type else []
        return [at for child in self.children[area] for at in self.parts_of_type(child, area_type)]

    def _type_of(self, area: AreaId) -> str | None:
        """None unless all of the area is of one type. A blank type is that of the area above."""
        if area is None:
            return None
        line = (self.places[at].area_type for at in (area, *self.above(area)) if at)
        own = next(filter(None, line), None)
        return own if all(self.type_of(child) == own for child in self.children[area]) else None
