"""National deaths: a sample's rates times the census, or its cause fractions times all deaths."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import isclose

from core.ages import END_OF_LIFE, STANDARD_BANDS, Age
from core.errors import Refusal, listed, quoted
from mortality.statistics.intervals import Estimate
from mortality.tabulation.area_tree import AreaId, AreaTree
from mortality.tabulation.banding import band_label, fit_bands
from mortality.tabulation.caveats.coverage import gap_names
from mortality.tabulation.caveats.wording import deaths_text
from mortality.tabulation.estimator import Estimator, Part, Scaling, Split
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.person_years import BOTH_SEXES, PersonYears, PopulationCell
from mortality.tabulation.rates import Rates
from mortality.tabulation.settings import AREA_TYPES, FROM_RATES, TableSettings
from mortality.tabulation.strata import Stratum

_SEXES = ("male", "female")


class National:
    def __init__(
        self, inputs: TableInputs, settings: TableSettings, rates: Rates, bands: Sequence[Age]
    ) -> None:
        self.settings, self.rates, self.tree = settings, rates, inputs.tree
        self.from_rates = settings.national == FROM_RATES
        self.what = "population" if self.from_rates else "all-cause deaths"
        self.notes: list[str] = []
        if not inputs.national:
            raise Refusal(
                "The source {source} holds no {figures} for these areas. Import the figures, or "
                "name another source.",
                code="no_national_figures",
                field="national_source",
                source=quoted(settings.national_source),
                figures=self.what,
            )
        cells = [cell for cell in inputs.national if cell.year in rates.years]
        if not self.from_rates:
            cells = _added_up(self._placed(cells), self.tree)
        areas = {stratum.area for stratum in rates.layout.strata}
        sexes = {cell.sex for cell in cells}
        self.totals = PersonYears(
            cells,
            self.tree,
            death_places={(year, area) for year in rates.years for area in areas},
            death_ages=rates.death_ages,
            death_sexes=() if sexes == {BOTH_SEXES} else _SEXES,
        )
        ages = set(self.totals.population_ages)
        if self.from_rates:
            ages |= rates.person_years.population_ages
            sexes |= {sex for _, _, sex in rates.person_years.bands}
        self.sexes: Sequence[str | None] = [None] if BOTH_SEXES in sexes else _SEXES
        self.bands = _merged_to_fit(
            bands, fit_bands(rates.death_ages, edition=inputs.edition), ages
        )

    @cached_property
    def split(self) -> Split:
        return Split(self.rates.layout, self._parts)

    def scaling(self, estimator: Estimator) -> Scaling:
        return (estimator.by_rates if self.from_rates else estimator.by_fractions)(self.split)

    def estimate(self, estimator: Estimator) -> Estimate:
        self.explain(estimator)
        if self.from_rates:
            return self.rates.where_usable(estimator.rate(self.split), self.split)
        estimate = estimator.shared_out(self.split)
        if self.settings.needs_causes:
            return estimate
        return estimate._replace(lower=estimate.value, upper=estimate.value)

    def explain(self, estimator: Estimator) -> None:
        """Add to `notes` what the national deaths leave out."""
        split = self.split
        if gaps := list(gap_names(self.totals)):
            self.notes.append(
                f"National deaths are left empty where the source {self.settings.national_source} "
                f"lacks the {self.what}: {listed(gaps, '; ')}."
            )
        if self.from_rates:
            self._note_unplaced(split)
        else:
            self._note_unshared(split, estimator)

    def method(self) -> str:
        within = "age band" if self.sexes == [None] else "sex and age band"
        sample = "death rates" if self.from_rates else "cause fractions"
        return (
            f"National deaths are the sample's {sample} in each {within} "
            f"({', '.join(map(band_label, self.bands))}) times the {self.what} in source "
            f"{self.settings.national_source}, whose figures are taken to be exact."
        )

    def _parts(self, stratum: Stratum) -> list[Part]:
        if not self.rates.is_placed(stratum):
            return []
        sex = stratum.sex or self.settings.sex
        covered = self.rates.person_years if self.from_rates else self.totals
        parts = [
            self._part(stratum, each, band)
            for band in ([stratum.age] if stratum.age else self.bands)
            for each in ([sex] if sex else self.sexes)
            if covered.days_covered(band)
        ]
        return [] if None in parts else [part for part in parts if part]

    def _part(self, stratum: Stratum, sex: str | None, band: Age) -> Part | None:
        total = self._total(stratum, sex or BOTH_SEXES, band)
        people = self.rates.people(stratum, band, sex) if self.from_rates else {}
        if total is None or people is None:
            return None
        return Part(total, people, sex, band if band.known else None)

    def _total(self, stratum: Stratum, sex: str, band: Age) -> float | None:
        years = [stratum.year] if stratum.year else self.rates.years
        whole = self.totals.of(years, stratum.area, sex, band)
        area_type = stratum.area_type or self.settings.area_type
        if whole is None or not area_type:
            return whole
        typed = {
            each: sum(
                self.totals.of(years, part, sex, band) or 0
                for part in self.tree.parts_of_type(stratum.area, each)
            )
            for each in AREA_TYPES
        }
        if isclose(sum(typed.values()), whole, rel_tol=0.001):
            return typed[area_type]
        self.rates.explain(
            f"National deaths by type of area need all the national {self.what} to be given for "
            "areas that are wholly urban or wholly rural."
        )
        return None

    def _placed(self, cells: list[PopulationCell]) -> list[PopulationCell]:
        """Totals of unknown age or sex, beside others that are known, fit no part of the sample."""
        by_age = any(cell.age.known for cell in cells)
        by_sex = any(cell.sex != BOTH_SEXES for cell in cells)
        kept = [c for c in cells if (c.age.known, c.sex != BOTH_SEXES) == (by_age, by_sex)]
        if len(kept) < len(cells):
            left = sum(cell.population for cell in cells) - sum(cell.population for cell in kept)
            self.notes.append(
                f"National deaths leave out {deaths_text(left)} of unknown age or sex in source "
                f"{self.settings.national_source}."
            )
        return kept

    def _note_unplaced(self, split: Split) -> None:
        layout = self.rates.layout
        estimated = set(split.stratum.tolist())
        counted = layout.of_rows((at in estimated for at in range(len(layout.strata))), bool)
        if left := layout.by_row(layout.cells["deaths"] * (split.of_cell < 0))[counted].sum():
            self.notes.append(
                f"National deaths leave out what {deaths_text(left)} with no usable age or sex "
                "would add. Prorate age and sex to include those that are unknown."
            )

    def _note_unshared(self, split: Split, estimator: Estimator) -> None:
        layout = self.rates.layout
        sampled = set(split.of_cell[layout.cell_coded & (estimator.weighted > 0)].tolist())
        shared = sum(part.factor for at, part in enumerate(split.parts) if at in sampled)
        sex = self.settings.sex or BOTH_SEXES
        whole = self._total(Stratum(), sex, Age()) or split.factor.sum()
        if left := layout.cells["deaths"][layout.cell_coded & (split.of_cell < 0)].sum():
            self.notes.append(
                f"The cause fractions behind national deaths leave out {deaths_text(left)} that "
                "fit none of the national totals' sexes and age bands."
            )
        if not isclose(whole, shared):
            self.notes.append(
                f"Of the national total, {deaths_text(whole - shared)} cannot be shared among "
                "causes, because the sample has no coded death of the same kind. Choose wider "
                "age bands, or split the table less."
            )


def _added_up(cells: Sequence[PopulationCell], tree: AreaTree) -> list[PopulationCell]:
    """Unlike a population, an area's deaths do not include those of the areas under it."""
    sums: dict[tuple[int, AreaId, str, Age], float] = defaultdict(float)
    for cell in cells:
        for area in (cell.area, *tree.above(cell.area)):
            sums[cell.year, area, cell.sex, cell.age] += cell.population
    return [PopulationCell(*key, deaths) for key, deaths in sums.items()]


def _merged_to_fit(bands: Sequence[Age], fitted: Sequence[Age], given: set[Age]) -> list[Age]:
    crossed = {band.start for band in STANDARD_BANDS} - {band.start for band in fitted}

    def starts() -> Iterator[int]:
        for band in bands:
            if band.start not in crossed and not any(a.start < band.start < a.end for a in given):
                yield band.start

    return [Age(start, end) for start, end in pairwise([*starts(), END_OF_LIFE])]
