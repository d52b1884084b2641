import pytest

from tests.va_field.reports.team import Team


@pytest.fixture
def team(db):
    return Team()
