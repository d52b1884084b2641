import pytest

from costing.engine.costs import cost_study
from costing.inputs.study_files import read_study
from tests.costing.builders import files


@pytest.mark.parametrize(
    ("setting", "said"),
    [("discount_pct,10", "discount_pct and growth_pct are not used"), ("price_year,2024", "2024")],
)
def test_a_setting_that_changes_nothing_is_named(setting, said):
    given = files(settings=f"setting,value|{setting}", pvle="sex,age,pvle|male,50-54,1000")
    assert any(said in note for note in cost_study(read_study(given))["assumptions"])
