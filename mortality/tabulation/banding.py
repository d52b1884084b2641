"""Puts recorded ages into a table's bands without ever splitting one."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from core.ages import END_OF_LIFE, NEWBORN, OLDEST_YEARS, STANDARD_BANDS, Age, bands_from, days_in
from core.errors import Refusal, quoted

STANDARD, FIT = "standard", "fit"

# Above this share of a band's deaths, those that may belong to it would distort its rate.
MAX_STRADDLING_SHARE = 0.05
# So few deaths of wide ages never merge bands, unless they are much of all that is known.
A_FEW_DEATHS = 3
# In the first edition, only an age that crossed more standard bands than this was set aside.
MAX_BANDS_CROSSED = 4
# Frozen inputs keep their edition, so that a release gives its own figures for ever. In the first,
# intervals take shared-out deaths as observed, a single death aged 70+ merges age bands, R95-R99
# is not ill-defined, and a cause list is applied before ages are prorated.
FIRST_EDITION, EDITION = 1, 2


def parse_bands(text: str) -> tuple[Age, ...]:
    """Read the ages at which bands begin, such as `0,1,15,50`. The first band begins at 0."""
    words = re.findall(r"[^\s,;]+", text)
    if words and all(re.fullmatch(r"[0-9]{1,3}", word) for word in words):
        starts = [int(word) for word in words]
        rising = all(first < second for first, second in pairwise(starts))
        if rising and 0 < starts[-1] <= OLDEST_YEARS:
            return bands_from(sorted({0, *starts}))
    raise Refusal(
        "{bands} is not a set of age bands. Write standard, fit, or the rising ages (up to "
        "{oldest}) at which two or more bands begin, like 0,1,5,15,50.",
        code="bad_age_bands",
        field="ages",
        bands=quoted(text),
        oldest=OLDEST_YEARS,
    )


def age_edges(choice: str, others: Iterable[Age]) -> list[int]:
    """Every age, in days, at which a table with these bands might need to tell deaths apart."""
    chosen = () if choice in (STANDARD, FIT) else parse_bands(choice)
    bands = (*STANDARD_BANDS, NEWBORN, *chosen, *others)
    return sorted({edge for band in bands for edge in (band.start, band.end)})


def starts_of(bands: Iterable[Age]) -> str:
    """The text from which `parse_bands` gives these bands."""
    return ",".join(str(round(band.start / days_in(100) * 100)) for band in bands)


def band_of(age: Age, bands: Sequence[Age]) -> int:
    """The position of the band that holds all of an age; one past the last if none does."""
    holding = (index for index, band in enumerate(bands) if age.known and age.within(band))
    return next(holding, len(bands))


def band_label(band: Age) -> str:
    # A band of every age is the same interval as an unknown age, but must not read as one.
    return band.label if band.known else "0+"


def fit_bands(
    deaths: Mapping[Age, float], population: Iterable[Age] = (), *, edition: int = EDITION
) -> tuple[Age, ...]:
    """The standard bands, merged until no band of deaths or population straddles a boundary.

    A few deaths known only as "70+" or "adult" do not get to merge everybody else's bands.
    """
    rare = rare_ages(deaths, edition)
    recorded = [age for age, count in deaths.items() if count and age not in rare]
    recorded = [age for age in (*recorded, *population) if age.known]
    starts = [band.start for band in STANDARD_BANDS if not _crossing(recorded, band.start)]
    return tuple(Age(start, end) for start, end in pairwise([*starts, END_OF_LIFE]))


def rare_ages(deaths: Mapping[Age, float], edition: int = EDITION) -> set[Age]:
    """The wide ages that too few deaths have to be worth a boundary between bands."""
    known = {age: count for age, count in deaths.items() if age.known and count}

    def overlapped(age: Age) -> float:
        return sum(count for other, count in known.items() if other.overlaps(age))

    if edition == FIRST_EDITION:
        return {
            age
            for age in known
            if sum(map(age.overlaps, STANDARD_BANDS)) > MAX_BANDS_CROSSED
            and known[age] <= MAX_STRADDLING_SHARE * overlapped(age)
        }
    edges = [band.start for band in STANDARD_BANDS]
    wide = {age for edge in edges for age in _crossing(known, edge)}
    shares = {age: known[age] / overlapped(age) for age in wide}
    everyone, exact = sum(known.values()), [age for age in known if age not in wide]

    def are_rare(ages: list[Age]) -> bool:
        count = sum(known[age] for age in ages)
        beside = sum(known[age] for age in exact if any(map(age.overlaps, ages)))
        # Rounded, as prorating adds a part of a death to each.
        few = round(count) <= A_FEW_DEATHS and count <= max(beside, MAX_STRADDLING_SHARE * everyone)
        return few or sum(shares[age] for age in ages) <= MAX_STRADDLING_SHARE

    kept = [edge for edge in edges if are_rare(_crossing(wide, edge))]
    return {age for edge in kept for age in _crossing(wide, edge)}


def _crossing(ages: Iterable[Age], edge: int) -> list[Age]:
    return [age for age in ages if age.start < edge < age.end]
