"""Everything that a table is made from, as plain data that can be stored and read back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from core.ages import Age
from mortality.tabulation.area_tree import AreaId, AreaTree, Place
from mortality.tabulation.banding import EDITION, FIRST_EDITION
from mortality.tabulation.causes import CauseList
from mortality.tabulation.person_years import PopulationCell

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


@dataclass(frozen=True, kw_only=True, eq=False)
class TableInputs:
    """`cells` are as `death_cells` gives them: of every year, but only of the table's `area`.

    `source_years` are the years the source covers, in which this area may have had no deaths.
    `death_places` are the years and areas with deaths, if the cells do not tell them apart.
    `national` is the census population, or the all-cause deaths, that a sample is scaled to.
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
        )


def population_cells(rows: Iterable[Sequence[Any]]) -> list[PopulationCell]:
    """From rows of year, area, sex, first day of age, end of age, and count."""
    return [
        PopulationCell(year, area, sex, Age(start, end), count)
        for year, area, sex, start, end, count in rows
    ]


def _flat(cells: Iterable[PopulationCell]) -> list[list[Any]]:
    return [[year, area, sex, age.start, age.end, count] for year, area, sex, age, count in cells]
