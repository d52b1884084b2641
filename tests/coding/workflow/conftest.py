import pytest

from coding.allocation.offers import take_next_case
from tests.factories import make_report, make_user


@pytest.fixture
def report():
    return make_report(language="en", name="Synthetic Kamara")


@pytest.fixture
def mine(report):
    """The arguments that name a physician and the review they hold."""
    physician = make_user("physician")
    return {"actor": physician, "review_id": take_next_case(actor=physician).uuid}
