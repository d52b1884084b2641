import pytest

from tests.factories import make_area, make_user
from tests.va_field.tablet.requests import tablet_of


@pytest.fixture
def area(db):
    return make_area("N")


@pytest.fixture
def interviewer(area):
    return make_user("interviewer", area)


@pytest.fixture
def tablet(interviewer):
    return tablet_of(interviewer)
