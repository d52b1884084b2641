"""Months and areas that fell silent are named, and sound sources are left in peace."""

import numpy as np
import pandas as pd
import pytest

from core.icd10.cause_lists import CATEGORIES
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.caveats.extent import Extent
from mortality.tabulation.inputs import Cluster, Months, TableInputs
from mortality.tabulation.selection import part_year, selection_notes
from mortality.tabulation.settings import TableSettings
from tests.mortality.cells import died, lived

YEAR, STOPPED, LATE = [1] * 12, [1, 1] + [0] * 10, [0] * 10 + [1, 1]
CELLS = pd.DataFrame([died(1)])


def inputs_of(by_area, *, undated=0, parents=(), **more):
    parents = dict(parents)
    areas = {*range(1, len(by_area) + 1), *parents.values()}
    months = [Months(2024, at, [undated, *row]) for at, row in enumerate(by_area, 1) if any(row)]
    return TableInputs(
        cells=CELLS,
        cause_list=CATEGORIES,
        tree=AreaTree(Place(at, parents.get(at), f"K{at}", f"K{at}") for at in areas),
        months=months + more.pop("other_years", []),
        **more,
    )


def silences(by_area, **more):
    found = Extent(inputs_of(by_area, **more), None, [2024]).silences
    return {area: list(months) for _, area, months in found}


def notes(by_area, **more):
    return list(selection_notes(inputs_of(by_area, **more), TableSettings(), [2024]))


@pytest.mark.parametrize(
    ("deaths", "quiet"),
    [
        ([10] * 6 + [0] * 6, [7, 8, 9, 10, 11, 12]),
        ([10] * 6 + [0, 0, 1, 0, 0, 1], [7, 8, 9, 10, 11, 12]),
        ([0] * 6 + [3] * 6, [1, 2, 3, 4, 5, 6]),
        ([10] * 4 + [0] * 4 + [10] * 4, [5, 6, 7, 8]),
        ([0] * 3 + [10] * 6 + [0] * 3, [1, 2, 3, 10, 11, 12]),
        (([20] * 3 + [0] * 3) * 2, [4, 5, 6, 10, 11, 12]),
        ([90_000] * 11 + [7], [12]),
    ],
)
def test_part_of_a_year_is_found(deaths, quiet):
    assert silences([deaths]) == {None: quiet}
    assert part_year(inputs_of([deaths]), TableSettings(), [2024])


def test_half_a_year_is_named_once_and_not_for_each_area():
    (note,) = notes([[9] * 6 + [0] * 6] * 10)
    assert "few or no deaths dated from July to December 2024" in note
    assert "import_surveillance" in note


def test_dates_say_nothing_where_most_deaths_have_none():
    assert silences([[10] * 6 + [0] * 6], undated=60) == {}
    assert silences([[10] * 6 + [0] * 6], undated=6) != {}


def test_clusters_that_stop_or_start_late_are_named_with_their_months():
    (note,) = notes([STOPPED] * 3 + [YEAR] * 7)
    assert ": K1, K2, K3 from March to December 2024." in note
    assert silences([LATE] + [YEAR] * 9) == {1: list(range(1, 11))}
    assert silences([[9, 9, 0, 0, 0, 0, 1, 0, 0, 9, 9, 9], [9] * 12]) == {1: list(range(3, 10))}


def test_a_small_population_explains_few_deaths():
    people = [lived(1200 if at > 1 else 200, year=2024, area=at) for at in range(1, 11)]
    assert silences([STOPPED] + [YEAR] * 9, population=people) == {}


def test_a_district_is_named_when_its_villages_are_too_small_to_tell():
    first_half = [[int(month == at % 6) for month in range(12)] for at in range(30)]
    all_year = [[int(month == at % 12) for month in range(12)] for at in range(240)]
    parents = {at + 1: 1000 if at < 30 else 1001 + (at - 30) // 60 for at in range(270)}
    assert silences(first_half + all_year, parents=parents) == {1000: list(range(7, 13))}


def test_a_district_is_not_named_beside_the_clusters_that_account_for_it():
    parents = {at: 100 + (at > 2) for at in range(1, 11)}
    found = silences([[9, 9] + [0] * 10] * 2 + [[9] * 12] * 8, parents=parents)
    assert sorted(found) == [1, 2]


def test_every_cluster_that_sent_nothing_is_named():
    design = [Cluster(at, 2, "s", 12) for at in range(1, 13)]
    inputs = inputs_of([[0] * 12] * 8 + [YEAR] * 4, design=design)
    (note,) = selection_notes(inputs, TableSettings(weighted=True), [2024])
    assert "K1, K2, K3, K4, K5, K6, K7, K8 (2024)" in note


def test_an_area_that_is_silent_for_a_whole_year_is_known_by_its_other_years():
    earlier = [Months(2023, at, [deaths] + [0] * 12) for at, deaths in enumerate((60, 2, 60), 1)]
    (note,) = notes([[0] * 12, [0] * 12, [10] * 12], other_years=earlier)
    assert note.startswith("No deaths are recorded in K1 (2024), unlike in other years.")


def simulated(dice, areas, deaths, spread, season):
    """Deaths a year in the usual area, how far areas differ on the log scale, and the season."""
    wave = 1 + season * np.cos(np.pi * (np.arange(12) - dice.integers(12)) / 6)
    return dice.poisson(np.outer(dice.lognormal(np.log(deaths), spread, areas), wave / 12))


@pytest.mark.parametrize(
    ("areas", "deaths", "spread", "season"),
    [
        (1, 8, 0, 0),
        (1, 40, 0, 0.6),
        (1, 5000, 0, 0.7),
        (3, 15, 1, 0.3),
        (10, 12, 0.3, 0),
        (10, 12, 0.5, 0.6),
        (60, 3, 0.5, 0.3),
        (60, 30, 1.2, 0.5),
    ],
)
def test_sound_sources_seldom_raise_a_false_alarm(areas, deaths, spread, season):
    dice, trials = np.random.default_rng(1), 500
    sources = (simulated(dice, areas, deaths, spread, season).tolist() for _ in range(trials))
    assert sum(bool(silences(source)) for source in sources) / trials <= 0.03


def test_a_cluster_of_forty_deaths_a_year_that_stops_in_june_is_nearly_always_named():
    dice, trials, named = np.random.default_rng(1), 100, 0
    for _ in range(trials):
        source = simulated(dice, 30, 40, 0.3, 0.3)
        source[0, 6:] = 0
        named += 1 in silences(source.tolist())
    assert named / trials >= 0.8
