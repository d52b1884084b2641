"""Notes on where a table's deaths and its population do not speak of the same people."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from core.ages import Age
from core.errors import listed
from mortality.tabulation.area_tree import AreaId, AreaTree
from mortality.tabulation.banding import band_label
from mortality.tabulation.person_years import BOTH_SEXES, PersonYears, join_ages

YearAndArea = tuple[int, AreaId]


def coverage_notes(found: PersonYears, death_ages: Iterable[Age]) -> Iterator[str]:
    """Call this after the rates are worked out, when `found` knows what they used."""
    if found.gaps:
        yield (
            f"No population fits {listed(gap_names(found), '; ')}. Rates that need it are left "
            "empty. Import it, or choose age bands that the population's bands fit inside."
        )
    if found.too_wide:
        yield (
            f"The population of {places_text(found.too_wide, found.tree)} cannot be divided among "
            "the areas under it, whose periods of surveillance differ. Rates that need it are "
            "left empty. Import a population, in the same bands, for each area that has periods "
            "of its own."
        )
    if found.used:
        yield from silent_area_notes(found)
        yield from _area_notes(found)
        yield from _age_notes(found, [age for age in death_ages if age.known])
        given = {sex for _, _, sex in found.bands}
        if len(given) == 1 and BOTH_SEXES not in given:
            yield f"The population is {given.pop()} only, and so is every denominator."


def gap_names(found: PersonYears) -> Iterator[str]:
    bands: dict[str, set[Age]] = defaultdict(set)
    for year, area, sex, band in found.gaps:
        place = str(year) if area is None else f"{found.tree.name_of(area)} in {year}"
        if (year, area) not in found.counted_places:
            bands[place] = set()
        else:
            bands[place if sex == BOTH_SEXES else f"{place}, {sex}"].add(band)
    for place, missing in sorted(bands.items()):
        ages = listed(map(band_label, sorted(missing)))
        yield f"{place}, ages {ages}" if missing else place


def silent_area_notes(found: PersonYears) -> Iterator[str]:
    """Of the areas whose population has been used."""
    tree, recorded = found.tree, found.death_places
    reached = {(year, each) for year, area in recorded for each in tree.with_those_above([area])}

    def silent(year: int, area: AreaId) -> Iterator[YearAndArea]:
        told = any((year, at) in found.named_silent for at in (area, *tree.above(area)))
        if told or found.is_idle(year, area):
            return
        if (year, area) not in reached:
            yield year, area
        elif area is not None and (year, area) not in recorded:
            for child in tree.children[area]:
                yield from silent(year, child)

    if without_deaths := [place for used in found.used for place in silent(*used)]:
        yield (
            f"No deaths are recorded in {places_text(without_deaths, tree)}, but the people there "
            "are in the denominator. If the source does not cover them, the rates are too low: "
            "choose an area that it covers."
        )


def _area_notes(found: PersonYears) -> Iterator[str]:
    tree, recorded = found.tree, found.death_places
    unplaced = {year for year, area in found.used if area is None}
    if areas := {area for year, area in recorded if year in unplaced and area is not None}:
        yield (
            "The population names no area, so it is taken to be that of the areas with deaths: "
            f"{listed(sorted(map(tree.name_of, areas)))}."
        )
    above_used = {(year, each) for year, area in found.used for each in tree.above(area)}
    if wide := (recorded & above_used) - found.used:
        yield (
            f"Some deaths have no area more exact than {places_text(wide, tree)}. They count in "
            "the overall rate, and in the rate of no smaller area."
        )
    years = {year for year, _ in found.covered}
    absent = {(year, area) for year in years for _, area in found.used} - found.covered
    if absent := {
        (year, area)
        for year, area in absent
        if not any((year, each) in found.used for each in tree.above(area))
    }:
        yield (
            f"There are neither deaths nor population for {places_text(absent, tree)}, which is "
            "taken to be outside the source at that time."
        )


def _age_notes(found: PersonYears, death_ages: list[Age]) -> Iterator[str]:
    if found.ages != [Age()]:
        yield (
            f"The source covers ages {listed(map(band_label, found.ages))} only, and so do its "
            "crude and standardised rates."
        )
    oldest = max((age.end for age in death_ages), default=None)
    if oldest and (beyond := [age for age in found.population_ages if age.start >= oldest]):
        yield (
            f"No deaths are recorded at ages {listed(map(band_label, join_ages(beyond)))}, but "
            "people of those ages are in the denominator. If the source does not cover them, "
            "their rates and the rates for all ages are too low."
        )


def places_text(places: Iterable[YearAndArea], tree: AreaTree) -> str:
    years: dict[str, set[int]] = defaultdict(set)
    for year, area in places:
        years[tree.name_of(area)].add(year)
    return listed(f"{name} ({listed(sorted(years[name]))})" for name in sorted(years))
