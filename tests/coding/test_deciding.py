import pytest

from coding.deciding import Verdict, decide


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
