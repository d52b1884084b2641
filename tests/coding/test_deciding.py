import pytest

from coding.coordination.kappa import agreement_of
from coding.deciding import SLOTS, Verdict, decide
from coding.imports.rows import replay


@pytest.mark.parametrize(
    ("rule", "first", "second", "final"),
    [
        ("category", "I21.0", "I21.0", "I21.0"),
        ("category", "I21.0", "I21.9", "I21"),
        ("category", "I21.0", "I21", "I21"),
        ("category", "B50", "B54", None),
        ("exact", "I21.0", "I21.0", "I21.0"),
        ("exact", "I21.0", "I21", None),
        ("cmea10", "B54", "B50.0", "B54"),
        ("cmea10", "B50.0", "B54", "B50.0"),
        ("cmea10", "I50.0", "I50.9", "I50"),  # I50 is in no group
        ("cmea10", "I50", "R99", None),  # nor is R99, which does not make them a pair
        ("cmea10", "I10", "I11", "I10"),  # I11 is in two groups...
        ("cmea10", "I11", "I21", "I11"),
        ("cmea10", "I10", "I21", None),  # ...and does not join them
    ],
)
def test_two_codes(rule, first, second, final):
    independent = decide("independent", [first, second], rule)
    reconciliation = decide("reconciliation", [first, second], rule)
    if final:
        assert independent == Verdict("agreed", "final", final)
        assert reconciliation == Verdict("reconciled", "final", final)
    else:
        assert independent == Verdict("differed", "reconciliation")
        assert reconciliation == Verdict("differed", "adjudication")


def test_the_adjudicator_decides_alone():
    assert decide("adjudication", ["C34.9"], "exact") == Verdict("adjudicated", "final", "C34.9")


@pytest.mark.parametrize("codes", [[], ["I21"], ["I21", ""], ["", ""]])
def test_nothing_is_decided_until_both_codes_are_in(codes):
    assert decide("independent", codes, "category") is None


def test_a_replay_does_not_skip_a_stage():
    first_reviews = {("independent", 1): "I21", ("independent", 2): "I64"}
    result = replay({**first_reviews, ("adjudication", 1): "I64"}, dict.fromkeys(SLOTS, "exact"))
    assert (result.stage, result.outcome, result.final_code) == ("reconciliation", "open", "")
    assert result.codes == first_reviews


def test_kappa():
    # Observed 35/50 = 0.7; by chance 0.5 x 0.6 + 0.5 x 0.4 = 0.5; (0.7 - 0.5) / (1 - 0.5) = 0.4.
    table = {("I21", "I21"): 20, ("I21", "I64"): 5, ("I64", "I21"): 10, ("I64", "I64"): 15}
    found = agreement_of(table)
    assert (found.pairs, found.same_category, found.kappa) == (50, 35, 0.4)


@pytest.mark.parametrize("table", [{}, {("I21", "I21"): 3}])
def test_kappa_is_undefined_without_variety(table):
    assert agreement_of(table).kappa is None
