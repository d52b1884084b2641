"""Notes on a table's population or national figures, where they cannot be believed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from core.ages import Age
from core.sexes import UNKNOWN_SEX
from mortality.statistics.plausibility import (
    CHANCE,
    IN_THOUSANDS,
    doubt,
    far_below,
    figure_text,
    highest_rate,
    too_many_deaths,
)
from mortality.tabulation.area_tree import AreaId, AreaTree
from mortality.tabulation.banding import band_label, band_of
from mortality.tabulation.caveats.wording import TOO_FEW_PEOPLE, deaths_text
from mortality.tabulation.denominators import Denominators
from mortality.tabulation.person_years import BOTH_SEXES, PersonYears, join_ages
from mortality.tabulation.settings import FROM_RATES
from mortality.tabulation.strata import Layout, Stratum

_PLACE = ("year", "area", "area_type")
# From wide to narrow, so that a slip is named once, by the widest group that shows it.
_GROUPINGS = (
    (),
    *((name,) for name in Stratum._fields),
    ("sex", "age"),
    _PLACE,
    (*_PLACE, "sex"),
)
# A nation is at least this share of its sample. Estimates differ, and weighted ones differ more.
LEAST_SHARE, LEAST_WEIGHTED_SHARE = 0.8, 0.5
_REIMPORT = "Check the file, and import it again."


@dataclass
class _Tally:
    weighted: float = 0.0
    variance: float = 0.0

    @property
    def counted(self) -> float:
        """The unweighted deaths that would be as precise."""
        return self.weighted**2 / self.variance


def population_doubts(
    layout: Layout, denominators: Denominators, bands: Sequence[Age]
) -> list[str]:
    """`bands` are those into which both the deaths and the population fit."""
    found = denominators.found
    with _leaving_no_trace(found):
        crowded = list(_crowded(layout, denominators, bands))
    if crowded:
        return [doubt(TOO_FEW_PEOPLE, f"{IN_THOUSANDS} {_REIMPORT}", crowded)]
    return _uneven("The population", found, _rightly_small(layout, found))


def national_doubts(layout: Layout, denominators: Denominators, totals: PersonYears) -> list[str]:
    """`totals` are the census, or the all-cause deaths, that the sample is scaled to."""
    settings = denominators.settings
    if settings.national != FROM_RATES:
        nation = sum(
            sum(bands.values())
            for (_, area, sex), bands in totals.bands.items()
            if area is None and (not settings.sex or sex in (settings.sex, BOTH_SEXES))
        )
        recorded = layout.cells["deaths"][layout.cells["year"] > 0].sum()
        if not nation or nation >= LEAST_WEIGHTED_SHARE * recorded:
            return []
        return [
            doubt(
                "The national deaths are fewer than the sample's own.",
                f"They may be in thousands: if so, multiply them by a thousand. {_REIMPORT}",
                [f"{deaths_text(nation)} in source {settings.national_source}"],
            )
        ]
    with _leaving_no_trace(totals), _leaving_no_trace(denominators.found):
        smaller = list(_smaller_than_sample(totals, denominators))
    if smaller:
        finding = "The census behind national deaths is smaller than the sample's own population."
        return [doubt(finding, f"{IN_THOUSANDS} {_REIMPORT}", smaller)]
    return _uneven("The census behind national deaths", totals, set())


@contextmanager
def _leaving_no_trace(found: PersonYears) -> Iterator[None]:
    """What a check looks up is no part of the table, whose notes tell of gaps in its own rows."""
    before = set(found.gaps), set(found.used)
    yield
    found.gaps, found.used = before


def _crowded(layout: Layout, denominators: Denominators, bands: Sequence[Age]) -> Iterator[str]:
    covered = denominators.found.ages or [Age()]
    rough = _rough_people(denominators.found, bands)
    named: list[Stratum] = []
    for group, tally in _tallies(layout, bands).items():
        if tally.counted <= CHANCE or _is_within(group, named):
            continue
        band = group.age or Age()
        # Adding up every area's people is slow, and needless where deaths are plainly few.
        if tally.counted < highest_rate(band) * rough.get(group, 0) / 3:
            continue
        if not (people := denominators.of(group, band)):
            continue
        total = sum(people.values())
        # A source of newborns, or of the very old, is judged by their limit.
        ages = Age(max(band.start, covered[0].start), min(band.end, covered[-1].end))
        if too_many_deaths(tally.weighted, total, ages, tally.counted):
            named.append(group)
            yield (
                f"{_name(group, denominators.tree)}: {deaths_text(tally.weighted)} in a "
                f"population of {figure_text(total)}"
            )


def _rough_people(found: PersonYears, bands: Sequence[Age]) -> dict[Stratum, float]:
    """By sex and age, unweighted, in the years and areas that the table divides by."""
    sums: dict[tuple[str, Age], float] = defaultdict(float)
    for (year, area, sex), own in found.bands.items():
        if (year, area) in found.used:
            for age, people in own.items():
                sums[sex, age] += people
    rough: dict[Stratum, float] = defaultdict(float)
    for (sex, age), people in sums.items():
        band = [*bands, None][band_of(age, bands)]
        for group in {Stratum(sex=sex), Stratum(age=band), Stratum(sex=sex, age=band)}:
            rough[group] += people
    rough.pop(Stratum(), None)
    return rough


def _tallies(layout: Layout, bands: Sequence[Age]) -> dict[Stratum, _Tally]:
    """The deaths of each group, whether or not the table is split by sex and age."""
    deaths, weight = (layout.cells[name].to_numpy() for name in ("deaths", "weight"))
    sums = [np.bincount(layout.cell_kind, deaths * weight**n).tolist() for n in (1, 2)]
    band_for = {age: [*bands, None][band_of(age, bands)] for age in {k[2] for k in layout.kinds}}
    strata = list(layout.index)
    kinds = [
        ((*strata[at][:3], None if sex == UNKNOWN_SEX else sex, band_for[age]), weighted, variance)
        for (at, sex, age), weighted, variance in zip(layout.kinds, *sums, strict=True)
        if variance
    ]
    by = {*layout.settings.by, "sex", "age"}
    groupings = [*_GROUPINGS, *[Stratum._fields] * ("age" in layout.settings.by)]
    tallies = {}
    for names in dict.fromkeys(tuple(n for n in each if n in by) for each in groupings):
        places = [Stratum._fields.index(name) for name in names]
        groups: dict[tuple, _Tally] = defaultdict(_Tally)
        for values, weighted, variance in kinds:
            tally = groups[tuple([values[at] for at in places])]
            tally.weighted += weighted
            tally.variance += variance
        # Sorted, so that a note does not depend on the order in which deaths were stored.
        for key in sorted(key for key in groups if None not in key):
            tallies[Stratum(**dict(zip(names, key, strict=True)))] = groups[key]
    return tallies


def _is_within(group: Stratum, wider: list[Stratum]) -> bool:
    return any(all(b in (None, a) for a, b in zip(group, each, strict=True)) for each in wider)


def _smaller_than_sample(census: PersonYears, denominators: Denominators) -> Iterator[str]:
    least = LEAST_WEIGHTED_SHARE if denominators.design else LEAST_SHARE
    places = sorted(census.counted_places, key=lambda place: (place[0], place[1] or 0))
    named: list[Stratum] = []
    for year, area in dict.fromkeys([*((year, None) for year, _ in places), *places]):
        for sex in (None, *census.sexes):
            group = Stratum(year, area, sex=sex)
            nation = census.of([year], area, sex or BOTH_SEXES, Age())
            sample = sum((denominators.of(group, Age(), sex or BOTH_SEXES) or {}).values())
            if nation and nation < least * sample and not _is_within(group, named):
                named.append(group)
                yield (
                    f"{_name(group, census.tree)}: {figure_text(nation)} people against "
                    f"{figure_text(sample)} in the sample"
                )


def _rightly_small(layout: Layout, found: PersonYears) -> set[AreaId]:
    """The areas whose deaths are known to suit their people: none at all, or few in their rows."""
    people: dict[AreaId, float] = defaultdict(float)
    for (_, area, _), bands in found.bands.items():
        people[area] += sum(bands.values())
    deaths: dict[AreaId, float] = defaultdict(float)
    for stratum, count in layout.tallies.items():
        deaths[stratum.area] += count
    none = people.keys() - found.tree.with_those_above(area for _, area in found.death_places)
    return none | {at for at, n in deaths.items() if n <= highest_rate(Age()) * people[at]}


def _uneven(what: str, found: PersonYears, rightly_small: set[AreaId]) -> list[str]:
    """A table that pools years or areas pools their deaths, so only their people can tell."""
    alike: dict[tuple, dict[Stratum, float]] = defaultdict(dict)
    for (year, area, sex), bands in found.bands.items():
        if (year, area) not in found.used:
            continue
        group = Stratum(year, area, sex=None if sex == BOTH_SEXES else sex)
        ages, depth = tuple(join_ages(bands)), len(list(found.tree.above(area)))
        for peers in (("year", area, sex), ("sex", year, area), ("area", year, sex, depth)):
            alike[*peers, ages][group] = sum(bands.values())
    cases = {
        f"{_name(group, found.tree)}: {figure_text(people[group])} people"
        for (differing, *_), people in alike.items()
        for group in far_below(people)
        if differing != "area" or group.area not in rightly_small
    }
    if not cases:
        return []
    finding = f"{what} is far smaller in some years, areas or sexes than in the others."
    advice = f"Part of it may be in thousands: if so, multiply that by a thousand. {_REIMPORT}"
    return [doubt(finding, advice, sorted(cases))]


def _name(group: Stratum, tree: AreaTree) -> str:
    area = group.area and tree.name_of(group.area)
    age = group.age and f"age {band_label(group.age)}"
    parts = filter(None, (group.year, area, group.area_type, group.sex, age))
    return ", ".join(map(str, parts)) or "the whole table"
