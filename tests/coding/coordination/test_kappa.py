from dataclasses import astuple

import pytest
from scipy.stats import binomtest

from coding.coordination.kappa import agreement_by_category, agreement_of, most_confused, share_of

# The SAS example that statsmodels checks itself against, in stats/tests/test_inter_rater.py.
SAS = {("A", "B"): 4, ("A", "C"): 1, ("B", "B"): 8, ("C", "B"): 1, ("C", "C"): 5}


def test_kappa_its_error_and_interval_are_those_of_sas():
    assert astuple(agreement_of(SAS))[-4:] == pytest.approx(
        (0.4842, 0.1380, 0.2137, 0.7547), abs=5e-5
    )


@pytest.mark.parametrize(("part", "whole"), [(0, 7), (7, 7), (3903, 8508)])
def test_a_share_has_wilsons_interval(part, whole):
    expected = binomtest(part, whole).proportion_ci(method="wilson")
    assert share_of(part, whole)[1:] == pytest.approx(tuple(expected), abs=1e-12)


def test_a_category_is_set_against_all_others():
    # C: both 5, one only 2, neither 12. Observed 17/19; chance (6 x 6 + 13 x 13) / 361.
    c = agreement_by_category(SAS)["C"]
    assert (c.pairs, c.same_category) == (7, 5)
    assert c.kappa == pytest.approx((17 * 19 - 205) / (361 - 205))


def test_full_agreement_claims_no_interval():
    found = agreement_of({("A", "A"): 2, ("B", "B"): 1})
    assert (found.kappa, found.kappa_lower) == (1, None)


def test_confusions_ignore_who_said_which():
    assert most_confused({**SAS, ("B", "C"): 4}, 2) == [("B", "C", 5), ("A", "B", 4)]


def test_kappa():
    # Observed 35/50 = 0.7; by chance 0.5 x 0.6 + 0.5 x 0.4 = 0.5; (0.7 - 0.5) / (1 - 0.5) = 0.4.
    table = {("I21", "I21"): 20, ("I21", "I64"): 5, ("I64", "I21"): 10, ("I64", "I64"): 15}
    found = agreement_of(table)
    assert (found.pairs, found.same_category, found.kappa) == (50, 35, 0.4)


@pytest.mark.parametrize("table", [{}, {("I21", "I21"): 3}])
def test_kappa_is_undefined_without_variety(table):
    assert agreement_of(table).kappa is None
