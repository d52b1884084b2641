"""Everything that a table is made from, as plain data that can be stored and read back."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

from core.ages import Age
from core.icd10.cause_lists import CauseList
from mortality.tabulation.area_tree import AreaId, AreaTree, Place
from mortality.tabulation.banding import EDITION, FIRST_EDITION
from mortality.tabulation.person_years import Period, PopulationCell

if TYPE_CHECKING:
    import pandas as pd

CELL_TYPES = {
    "year": "Int64",
    "area_id": "Int64",
    "area_type": "str",
    "sex": "str",
    "age_start": "int64",
    "age_end": "int64",
    "stillbirth": "bool",
    "icd10": "object",
    "deaths": "float64",
    "weight": "float64",
}


class Cluster(NamedTuple):
    """`stratum_size` counts all the stratum's clusters, in the table's area or not."""

    area: int
    weight: float
    stratum: str
    stratum_size: int


class Months(NamedTuple):
    """The deaths of a year and area: `deaths[0]` of no known month, then January to December.

    `outside` is how many of them are dated outside the area's periods of surveillance.
    """

    year: int | None
    area: AreaId
    deaths: Sequence[float]
    outside: float = 0


class Tally(NamedTuple):
    year: int | None
    area: AreaId
    deaths: float


class Uninterviewed(NamedTuple):
    """Deaths in the cells whose interview was refused, or else is not yet done."""

    year: int | None
    area: AreaId
    sex: str
    refused: bool
    deaths: float


Placed = TypeVar("Placed", Cluster, Months, Period, PopulationCell, Tally, Uninterviewed)
LIMITED_TO = "The table covers only your areas"


@dataclass(frozen=True, kw_only=True, eq=False)
class TableInputs:
    """`cells` are as `death_cells` gives them: of every year, but only of the table's `area`.

    `source_years` are the years the source covers, in which this area may have had no deaths.
    `death_places` are the years and areas with deaths, if the cells do not tell them apart.
    `national` is the census population, or the all-cause deaths, that a sample is scaled to.
    `limits` are the areas of an analyst who may not see them all.
    `unplaced` are the deaths left out of the cells for having no area, or one wider than `area`.
    `refusals` are deaths that are in no cell, in `area` or unplaced: their interview was refused.
    """

    cells: "pd.DataFrame"
    cause_list: CauseList
    population: Sequence[PopulationCell] = ()
    tree: AreaTree = field(default_factory=AreaTree)
    area: AreaId = None
    source_years: Sequence[int] = ()
    death_places: Sequence[tuple[int | None, AreaId]] | None = None
    design: Sequence[Cluster] = ()
    national: Sequence[PopulationCell] = ()
    notes: Sequence[str] = ()
    edition: int = EDITION
    limits: Sequence[int] | None = None
    unplaced: Sequence[Tally] = ()
    periods: Sequence[Period] = ()
    months: Sequence[Months] = ()
    refusals: Sequence[Tally] = ()
    uninterviewed: Sequence[Uninterviewed] = ()

    def within(self, area_ids: Iterable[AreaId]) -> Self:
        """As an analyst limited to these areas would have gathered them. Not for pooled inputs."""
        tree, asked = self.tree, set(area_ids)
        if None in asked:
            return self
        own = {at for root in asked if root in tree.places and root for at in tree.within(root)}
        if self.limits is not None:
            own &= {at for root in self.limits for at in tree.within(root)}
        reach = tree.with_those_above(own & set(tree.within(self.area)) if self.area else own)
        places = self.death_places
        return replace(
            self,
            cells=self.cells[self.cells["area_id"].isin(own)],
            population=placed_in(own, self.population),
            death_places=None if places is None else [each for each in places if each[1] in own],
            design=placed_in(reach, self.design),
            national=placed_in(own, self.national),
            # The first edition's other notes count deaths that may lie elsewhere.
            notes=[note for note in self.notes if note.startswith(LIMITED_TO)],
            limits=widest(own, tree),
            unplaced=placed_in(own, self.unplaced),
            periods=placed_in(reach, self.periods),
            months=placed_in(own, self.months),
            refusals=placed_in(own, self.refusals),
            uninterviewed=placed_in(own, self.uninterviewed),
        )

    def as_json(self) -> dict[str, Any]:
        cells, places = self.cells.astype(object).where(self.cells.notna(), None), self.death_places
        return {
            "cells": {name: cells[name].tolist() for name in cells.columns},
            "cause_list": self.cause_list.as_json(),
            "population": _flat(self.population),
            "areas": [list(place) for place in self.tree.places.values()],
            "area": self.area,
            "source_years": list(self.source_years),
            "death_places": None if places is None else [list(place) for place in places],
            "design": [list(cluster) for cluster in self.design],
            "national": _flat(self.national),
            "notes": list(self.notes),
            "edition": self.edition,
            "limits": None if self.limits is None else list(self.limits),
            "unplaced": [list(each) for each in self.unplaced],
            "periods": [[area, str(start), str(end)] for area, start, end in self.periods],
            "months": [[year, area, list(n), outside] for year, area, n, outside in self.months],
            "refusals": [list(each) for each in self.refusals],
            "uninterviewed": [list(each) for each in self.uninterviewed],
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        import pandas as pd

        cells, places = stored["cells"], stored["death_places"]
        types = {name: kind for name, kind in CELL_TYPES.items() if name in cells}
        return cls(
            cells=pd.DataFrame(cells, columns=list(types), dtype=object).astype(types),
            cause_list=CauseList.from_json(stored["cause_list"]),
            population=population_cells(stored["population"]),
            tree=AreaTree(Place(*place) for place in stored["areas"]),
            area=stored["area"],
            source_years=stored["source_years"],
            death_places=None if places is None else [(year, area) for year, area in places],
            design=[Cluster(*cluster) for cluster in stored["design"]],
            national=population_cells(stored["national"]),
            notes=stored["notes"],
            edition=stored.get("edition", FIRST_EDITION),
            limits=stored.get("limits"),
            unplaced=[Tally(*each) for each in stored.get("unplaced", ())],
            periods=[
                Period(area, date.fromisoformat(start), date.fromisoformat(end))
                for area, start, end in stored.get("periods", ())
            ],
            months=[Months(*each) for each in stored.get("months", ())],
            refusals=[Tally(*each) for each in stored.get("refusals", ())],
            uninterviewed=[Uninterviewed(*each) for each in stored.get("uninterviewed", ())],
        )


def placed_in(areas: Container[AreaId], rows: Iterable[Placed]) -> list[Placed]:
    return [row for row in rows if row.area in areas]


def widest(areas: Iterable[int], tree: AreaTree) -> list[int]:
    """Those of the areas that lie under none of the others."""
    given = set(areas)
    return sorted(area for area in given if given.isdisjoint(tree.above(area)))


def can_weight(design: Iterable[Cluster]) -> bool:
    """Intervals need a stratum of two clusters or more."""
    return any(cluster.stratum_size > 1 for cluster in design)


def population_cells(rows: Iterable[Sequence[Any]]) -> list[PopulationCell]:
    """From rows of year, area, sex, first day of age, end of age, and count."""
    return [
        PopulationCell(year, area, sex, Age(start, end), count)
        for year, area, sex, start, end, count in rows
    ]


def _flat(cells: Iterable[PopulationCell]) -> list[list[Any]]:
    return [[year, area, sex, age.start, age.end, count] for year, area, sex, age, count in cells]
