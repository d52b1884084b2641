import csv
from itertools import groupby

import pytest
from scipy.stats import binomtest

from core.ages import Age
from mortality.statistics.intervals import crude_rate, fraction
from mortality.statistics.standards import STANDARDS
from tests.mortality.cells import standardised_rate


def read(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_rates_match_phe_exact_intervals(shared):
    rows = read(shared / "data/reference_answers/phe_testdata_Rate.csv")
    exact = [row for row in rows if (row["method"], row["multiplier"]) == ("Exact", "100000")]
    assert len(exact) == 2
    for row in exact:
        expected = [float(row[name]) for name in ("value", "lower95_0cl", "upper95_0cl")]
        rate = crude_rate(float(row["Numerator"]), float(row["Denominator"]))
        assert rate == pytest.approx(expected)


def test_no_deaths_still_have_an_upper_limit():
    # The upper limit solves exp(-x) = 0.025.
    assert crude_rate(0, 100_000) == pytest.approx((0, 0, 3.688879))


@pytest.mark.parametrize(("deaths", "total"), [(0, 10), (1, 3), (81, 263), (7, 7)])
def test_fractions_match_scipys_wilson_interval(deaths, total):
    interval = binomtest(deaths, total).proportion_ci(method="wilson")
    assert fraction(deaths, total) == pytest.approx((deaths / total, *interval))


def test_standardised_rates_match_epitools(shared):
    folder = shared / "data/reference_answers"
    groups = groupby(read(folder / "epitools_fay_feuer_input.csv"), lambda row: row["birth_order"])
    expected = read(folder / "epitools_fay_feuer_expected.csv")
    for (_, rows), answer in zip(groups, expected, strict=True):
        counts = [[float(row[name]) for name in ("count", "population", "stdpop")] for row in rows]
        rate = standardised_rate(*zip(*counts, strict=True))
        assert rate == pytest.approx([float(answer[name]) for name in ("adj.rate", "lci", "uci")])


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("who", "World (WHO 2000-2025) Std Million"),
        ("segi", "World (Segi 1960) Std Million"),
        ("european2013", "European (EU-27 plus EFTA 2011-2030) Std Million"),
        ("us2000", "2000 U.S. Std Million"),
    ],
)
def test_standards_are_those_seer_publishes(shared, name, published):
    rows = read(shared / "data/standards/seer_reference_pop_19_age_groups.csv")
    weights = tuple(int(row["pop"]) for row in rows if row["standard"].startswith(published))
    assert STANDARDS[name].weights == weights


def test_a_standard_merges_its_bands_but_never_splits_one():
    assert STANDARDS["segi"].weight_of(Age.years(0, 9)) == 24_000 + 96_000 + 100_000
    assert STANDARDS["segi"].weight_of(Age.years(0, 7)) is None
