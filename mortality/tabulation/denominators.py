"""The person-years under a stratum's deaths: of its type of area, and cluster by cluster."""

from collections.abc import Sequence
from functools import cache

from core.ages import Age
from mortality.tabulation.area_tree import AreaId
from mortality.tabulation.inputs import Cluster, TableInputs
from mortality.tabulation.person_years import BOTH_SEXES, Gap, PersonYears
from mortality.tabulation.settings import TableSettings
from mortality.tabulation.strata import Stratum


class Denominators:
    def __init__(
        self, found: PersonYears, inputs: TableInputs, settings: TableSettings, years: Sequence[int]
    ) -> None:
        self.found, self.settings, self.years = found, settings, years
        self.tree, self.area = inputs.tree, inputs.area
        self.design: Sequence[Cluster] = inputs.design if settings.weighted else ()
        self.pieces = cache(self._pieces)

    def of(self, stratum: Stratum, band: Age, sex: str | None = None) -> dict[int, float] | None:
        """Weighted person-years by cluster, or None unless all are known."""
        years = [stratum.year] if stratum.year else self.years
        sex = sex or stratum.sex or self.settings.sex or BOTH_SEXES
        people: dict[int, float] = {}
        complete = True
        for cluster, area, weight in self.pieces(stratum.area, stratum.area_type):
            if any((year, area) in self.found.covered for year in years):
                own = self.found.of(years, area, sex, band)
                complete &= own is not None
                people[cluster] = people.get(cluster, 0) + weight * (own or 0)
        for area in self._unpopulated(stratum):
            self.found.gaps.update(Gap(year, area, sex, band) for year in years)
            complete = False
        return people if people and complete else None

    def _pieces(self, area: AreaId, area_type: str | None) -> list[tuple[int, AreaId, float]]:
        """The areas whose people make up a row's, each with its cluster and weight."""
        tree, area_type = self.tree, area_type or self.settings.area_type
        sampled = [(0, area, 1.0)]
        if self.design:
            area = area or self.area
            holding = {area, *tree.above(area)}
            sampled = [
                (at, area if each.area in holding else each.area, each.weight)
                for at, each in enumerate(self.design)
                if each.area in holding or area in tree.above(each.area)
            ]
        return [
            (at, part, weight)
            for at, whole, weight in sampled
            for part in (tree.parts_of_type(whole, area_type) if area_type else [whole])
        ]

    def _unpopulated(self, stratum: Stratum) -> list[AreaId]:
        """A cluster in which nobody died is still in the sample, and needs its population."""
        if not self.design:
            return []
        return [
            area
            for _, area, _ in self.pieces(stratum.area, stratum.area_type)
            if not any((year, area) in self.found.covered for year in self.years)
        ]

    def heaviest(self, stratum: Stratum) -> float:
        pieces = self.pieces(stratum.area, stratum.area_type)
        return max((weight for *_, weight in pieces), default=1.0)
