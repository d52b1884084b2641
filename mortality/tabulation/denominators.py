"""The person-years under a stratum's deaths: of its type of area, and cluster by cluster.

The share of deaths that a source records.
"""

from collections.abc import Sequence
from functools import cache

from core.ages import Age
from core.errors import Refusal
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


_EFFECT = (
    "Adjusted deaths, rates and national deaths from rates are divided by it, at every age and "
    "for every cause alike. Intervals take it to be exact."
)


def completeness_of(
    settings: TableSettings, deaths: float, denominators: Denominators
) -> tuple[float, list[str]]:
    """The share and its method. `deaths` are weighted, and of both sexes and all causes."""
    if settings.completeness:
        return settings.completeness, [
            f"Completeness is given as {settings.completeness:.1%}. {_EFFECT}"
        ]
    if not (reference := settings.reference_death_rate):
        return 1, []
    found = denominators.found
    people = sum((denominators.of(Stratum(), Age(), BOTH_SEXES) or {}).values())
    one_sex = len(found.sexes) == 1 and all(sex != BOTH_SEXES for *_, sex in found.bands)
    if not (people and deaths) or found.ages != [Age()] or one_sex:
        raise Refusal(
            "Deriving completeness needs deaths, and a population of both sexes and all ages for "
            "every year and area of the table. Import it, or give the completeness itself.",
            code="cannot_derive_completeness",
            field="reference_death_rate",
        )
    observed = 1000 * deaths / people
    share = min(observed / reference, 1)
    return share, [
        f"Completeness is {share:.1%}: the source's crude death rate of {observed:.2f} per 1,000 "
        f"over the reference rate of {reference:g}, and at most 100%. {_EFFECT}"
    ]
