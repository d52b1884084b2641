"""What a study's deaths are estimated from: a mortality table's inputs and settings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

from core.ages import STANDARD_BANDS, Age, parse_age
from costing.engine.cells import Cell
from costing.engine.derived import derive
from costing.engine.strata import AREA_TYPES
from costing.engine.study import Record, StudyInputs
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.causes import CATEGORIES
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.settings import PRORATABLE, TableSettings

if TYPE_CHECKING:
    from mortality.tabulation.estimated_deaths import EstimatedDeaths


@dataclass(frozen=True)
class DeathBasis:
    """`ages` are the bands that the study's tables need told apart."""

    inputs: TableInputs
    settings: TableSettings
    ages: list[Age]

    @cached_property
    def estimate(self) -> "EstimatedDeaths":
        from mortality.tabulation.estimated_deaths import EstimatedDeaths  # Brings in pandas.

        return EstimatedDeaths(self.inputs, self.settings, self.ages)

    def all_shared_out(self, *, prorate: bool) -> Self:
        prorated = PRORATABLE if prorate else self.settings.prorate
        return replace(self, settings=replace(self.settings, prorate=prorated, redistribute=True))

    def as_json(self) -> Record:
        ages = [age.label for age in self.ages]
        return {"inputs": self.inputs.as_json(), "settings": self.settings.as_json(), "ages": ages}

    @classmethod
    def from_json(cls, stored: Record) -> Self:
        inputs, ages = TableInputs.from_json(stored["inputs"]), map(parse_age, stored["ages"])
        return cls(inputs, TableSettings.from_json(stored["settings"]), list(ages))

    @classmethod
    def of_cells(cls, study: StudyInputs, cells: Iterable[Cell]) -> Self:
        """For deaths that a study brings with it, so that they can be shared out as any others."""
        import pandas as pd

        areas = {name: at for at, name in enumerate(AREA_TYPES, 1)}
        rows = [
            {
                "year": study.settings.year,
                "area_id": areas.get(cell.stratum.area_type),
                "sex": cell.stratum.sex,
                "age_start": cell.stratum.age.start,
                "age_end": cell.stratum.age.end,
                "stillbirth": False,
                "icd10": cell.codes.text if cell.codes else None,
                "deaths": cell.amount,
            }
            for cell in cells
        ]
        inputs = TableInputs(
            cells=pd.DataFrame(rows).astype({"year": "Int64", "area_id": "Int64"}),
            cause_list=CATEGORIES,
            tree=AreaTree(Place(at, None, name, name, name) for name, at in areas.items()),
        )
        return cls(inputs, TableSettings(by=("cause",)), ages_in(study))


def ages_in(study: StudyInputs) -> list[Age]:
    tables = derive(study).tables.values()
    labels = {row["age"] for rows in tables for row in rows if "age" in row}
    return sorted({*map(parse_age, labels), *STANDARD_BANDS})
