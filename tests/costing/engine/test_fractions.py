import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import Refusal
from costing.engine.fractions import BySmoking, attributable_fraction


def test_the_toolkits_lung_cancer_example():
    saf = attributable_fraction(BySmoking(0.35, 0.20), BySmoking(27.48, 8.8))
    assert (saf.total, saf.current, saf.former) == pytest.approx((0.915, 0.784, 0.132), abs=0.0005)


@pytest.mark.parametrize(
    ("percent", "risk", "published"),
    [
        *[(65.5, 1.62, 28.9), (6.1, 1.67, 3.9), (65.5, 1.48, 23.9), (6.1, 2.28, 7.2)],  # Table 5.6
        *[(5.3, 1.21, 1.1), (10.3, 1.21, 2.1), (5.3, 0.92, 0.0), (10.3, 1.43, 4.2)],  # Table 6.3
        *[(73.73, 1.48, 26.14), (63.85, 1.48, 23.46)],  # Table 7.2
    ],
)
def test_the_toolkits_ever_smoker_fractions(percent, risk, published):
    saf = attributable_fraction(BySmoking(ever=percent / 100), BySmoking(ever=risk))
    assert saf.total * 100 == pytest.approx(published, abs=0.05)


def test_current_and_former_are_summed_for_an_ever_risk_but_ever_is_never_split():
    assert attributable_fraction(BySmoking(0.3, 0.2), BySmoking(ever=3)).total == pytest.approx(0.5)
    with pytest.raises(Refusal, match="cannot be split"):
        attributable_fraction(BySmoking(ever=0.5), BySmoking(3, 2))


@pytest.mark.parametrize("risk", [BySmoking(3, 2), BySmoking(ever=3)])
def test_missing_former_prevalence_is_not_taken_as_zero(risk):
    with pytest.raises(Refusal, match="former_pct"):
        attributable_fraction(BySmoking(current=0.3), risk)


shares, risks = st.floats(0, 0.5), st.floats(0.1, 50)


@settings(derandomize=True, max_examples=60)
@given(shares, shares, risks, risks)
def test_the_fraction_is_the_share_of_deaths_gone_if_nobody_had_smoked(pc, pf, rc, rf):
    saf = attributable_fraction(BySmoking(pc, pf), BySmoking(rc, rf), keep_negative=True)
    deaths = (1 - pc - pf) + pc * rc + pf * rf
    assert saf.total == pytest.approx((deaths - 1) / deaths, abs=1e-9)
    assert saf.current + saf.former == pytest.approx(saf.total, abs=1e-9)


@settings(derandomize=True, max_examples=40)
@given(shares, st.floats(1, 50))
def test_halving_the_excess_is_equation_vii_6(ratio, risk):
    saf = attributable_fraction(BySmoking(ever=ratio), BySmoking(ever=risk), halved=True)
    assert saf.total == pytest.approx(ratio * (risk - 1) / (ratio * (risk - 1) + 2))
