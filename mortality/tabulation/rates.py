"""The rate columns of a table's rows, and the reasons for those left empty."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import pairwise, product

import numpy as np

from core.ages import STANDARD_BANDS, UNKNOWN_AGE, Age
from core.errors import listed
from core.sexes import UNKNOWN_SEX
from mortality.statistics.intervals import RATE_BASE, Estimate, Figures
from mortality.statistics.standards import STANDARDS
from mortality.tabulation.area_tree import AreaId
from mortality.tabulation.banding import (
    A_FEW_DEATHS,
    EDITION,
    FIRST_EDITION,
    FIT,
    MAX_STRADDLING_SHARE,
    band_label,
    band_of,
    fit_bands,
    rare_ages,
)
from mortality.tabulation.caveats.coverage import coverage_notes
from mortality.tabulation.caveats.plausibility import population_doubts
from mortality.tabulation.caveats.wording import deaths_text
from mortality.tabulation.denominators import Denominators
from mortality.tabulation.estimator import Estimator, Part, Split
from mortality.tabulation.settings import AREA_TYPES, TableSettings
from mortality.tabulation.strata import Layout, Stratum, straddling_deaths

# A rate by age leaves out deaths of unknown age, and so on. Past this share it would mislead.
MAX_UNKNOWN_SHARE = 0.5


class Rates:
    def __init__(
        self,
        settings: TableSettings,
        denominators: Denominators,
        layout: Layout,
        *,
        death_ages: dict[Age, float],
        edition: int = EDITION,
    ) -> None:
        self.settings, self.denominators, self.layout = settings, denominators, layout
        self.by = [name for name in settings.by if name != "cause"]
        self.standard = STANDARDS[settings.standard] if settings.standard else None
        self.person_years, self.years = denominators.found, denominators.years
        self.death_ages = death_ages
        self.fitted = fit_bands(death_ages, self.person_years.population_ages, edition=edition)
        self._rare = set() if edition == FIRST_EDITION else rare_ages(death_ages)
        self._death_areas = {stratum.area for stratum in layout.tallies}
        self._split_areas = {
            each for area in self._death_areas for each in denominators.tree.above(area)
        }
        self._people = cache(self._find_people)
        self._withheld: set[Age] = set()
        self._reasons: dict[str, None] = {}

    def populated_strata(self, bands: Sequence[Age]) -> Iterator[Stratum]:
        """The strata that have a row even if nobody died in them."""
        settings = self.settings
        choices: dict[str, Sequence] = {
            "year": self.years,
            "area": self._row_areas(),
            "area_type": [settings.area_type] if settings.area_type else AREA_TYPES,
            "sex": [settings.sex] if settings.sex else self.person_years.sexes,
            "age": [band for band in bands if self.person_years.days_covered(band)],
        }
        if self.person_years.bands:
            for values in product(*(choices[name] for name in self.by)):
                stratum = Stratum(**dict(zip(self.by, values, strict=True)))
                if self.population(stratum):
                    yield stratum

    def is_placed(self, stratum: Stratum) -> bool:
        """Whether a stratum is one that people live in."""
        if any(_lacks(stratum, name) for name in self.by):
            return False
        if "area" in self.by and stratum.area in self._split_areas:
            self.explain(
                "An area whose parts have rows of their own has no rate, since its row holds "
                "only the deaths placed in none of them."
            )
            return False
        return True

    def population(self, stratum: Stratum) -> float | None:
        people = self._people(stratum, stratum.age or Age(), None)
        return None if people is None else sum(people.values())

    def people(
        self, stratum: Stratum, band: Age, sex: str | None = None
    ) -> dict[int, float] | None:
        """Person-years by cluster, if they can be divided by."""
        people = self._people(stratum, band, sex)
        if people and not any(people.values()):
            self.explain("A rate that needs a population of 0 is left empty.")
            return None
        return people

    def crude(self, estimator: Estimator) -> Estimate:
        def parts(stratum: Stratum) -> list[Part]:
            people = self.people(stratum, stratum.age or Age())
            return [Part(RATE_BASE, people)] if people else []

        return estimator.rate(Split(self.layout, parts)).times(self._usable)

    def standardised(self, estimator: Estimator) -> Estimate:
        """Standardised over all ages, or within the row's band in a table by age."""
        split = Split(self.layout, self._standard_parts)
        return self.where_usable(estimator.rate(split), split)

    def where_usable(self, estimate: Estimate, split: Split) -> Estimate:
        deaths = self.layout.cells["deaths"]
        unplaced = self.layout.by_row(deaths * (split.of_cell < 0))
        vague = unplaced > MAX_UNKNOWN_SHARE * self.layout.by_row(deaths)
        if np.isfinite(estimate.value * self._usable)[vague].any():
            self.explain(
                "A row in which most deaths have no usable age, or sex where that is needed, has "
                "no standardised rate or national deaths."
            )
        return estimate.times(np.where(vague, np.nan, self._usable))

    def notes(self) -> Iterator[str]:
        yield from population_doubts(self.layout, self.denominators, self.fitted)
        yield from coverage_notes(self.person_years, self.death_ages)
        if self._withheld:
            yield (
                f"Rates are withheld at ages {listed(map(band_label, sorted(self._withheld)))} "
                f"where the straddling deaths that may belong there exceed "
                f"{MAX_STRADDLING_SHARE:.0%} of the row's deaths."
            )
        yield from self._reasons
        if not self.standard:
            return
        if merged := [band for band in self.fitted if band not in STANDARD_BANDS]:
            yield (
                "To fit the deaths and the population, the standard's bands are merged into "
                f"{listed(map(band_label, merged))}."
            )
        ages = self.death_ages
        if unplaced := sum(
            ages[age] for age in ages if band_of(age, self.fitted) == len(self.fitted)
        ):
            yield f"Standardised rates leave out {deaths_text(unplaced)} with no usable age."

    def national_reasons(self) -> list[str]:
        """With no population, only national deaths can need explaining."""
        return list(self._reasons) if self.settings.national else []

    def explain(self, reason: str) -> None:
        self._reasons[reason] = None

    def _find_people(self, stratum: Stratum, band: Age, sex: str | None) -> dict[int, float] | None:
        return self.denominators.of(stratum, band, sex) if self.is_placed(stratum) else None

    def _standard_parts(self, stratum: Stratum) -> list[Part]:
        assert self.standard
        if not self.population(stratum):
            return []
        pieces = self._pieces(stratum.age or Age())
        weights = [self.standard.weight_of(piece) for piece in pieces] if pieces[1:] else [1]
        if len(pieces) == 1 and not stratum.age and not pieces[0].known:
            self.explain("Standardising needs deaths and population in at least two age bands.")
            return []
        if None in weights:
            self.explain("A band that splits one of the standard's bands is not standardised.")
            return []
        populations = [self.people(stratum, piece) for piece in pieces]
        scale = RATE_BASE / sum(filter(None, weights))
        parts = [
            Part(scale * weight, people, band=piece)
            for weight, people, piece in zip(weights, populations, pieces, strict=True)
            if weight and people
        ]
        return parts if len(parts) == len(pieces) else []

    @cached_property
    def _usable(self) -> Figures:
        """1 for each row that may have a rate, and NaN for the rest."""
        layout = self.layout
        if self._weigh_unknowns():
            return np.full(layout.size, np.nan)
        deaths = layout.by_row(layout.cells["deaths"])
        doubtful = straddling_deaths(layout, except_at=self._rare) > MAX_STRADDLING_SHARE * deaths
        if self._rare and self.settings.ages != FIT:
            doubtful |= (deaths == 0) & (straddling_deaths(layout) > A_FEW_DEATHS)
        for stratum in (layout.strata[at] for at in set(layout.row_stratum[doubtful])):
            if stratum.age and self.population(stratum):
                self._withheld.add(stratum.age)
        return np.where(doubtful, np.nan, 1)

    def _weigh_unknowns(self) -> bool:
        unknown = {
            name: sum(deaths for key, deaths in self.layout.tallies.items() if _lacks(key, name))
            for name in self.by
        }
        if "age" in self.by:
            # Straddling deaths are weighed band by band.
            unknown["age"] = self.death_ages.get(UNKNOWN_AGE, 0)
        limit = MAX_UNKNOWN_SHARE * sum(self.death_ages.values())
        for name, deaths in unknown.items():
            what = name.replace("_", " ")
            if deaths > limit:
                self.explain(f"Rates are withheld, because most deaths are of unknown {what}.")
            elif deaths:
                self.explain(f"Rates leave out {deaths_text(deaths)} of unknown {what}.")
        return any(deaths > limit for deaths in unknown.values())

    def _pieces(self, band: Age) -> list[Age]:
        inner = [each.start for each in self.fitted if band.start < each.start < band.end]
        pieces = [Age(start, end) for start, end in pairwise([band.start, *inner, band.end])]
        return [piece for piece in pieces if self.person_years.days_covered(piece)]

    def _row_areas(self) -> list[AreaId]:
        """The areas with deaths, and the smallest populated areas that overlap none of those."""
        tree = self.person_years.tree
        recorded = self._death_areas - {None}
        level, top = self.settings.level, self.denominators.area
        populated = {tree.rolled_up(at, level, top) for _, at in self.person_years.counted_places}
        wider = {each for area in populated | recorded for each in tree.above(area)}
        empty = {area for area in populated - wider if recorded.isdisjoint(tree.above(area))}
        return list(recorded | empty)


def _lacks(stratum: Stratum, dimension: str) -> bool:
    return getattr(stratum, dimension) in (None, UNKNOWN_SEX)
