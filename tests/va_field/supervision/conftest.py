import pytest

from tests.factories import make_area, make_user


@pytest.fixture
def team(db):
    class Team:
        north, south = make_area("N"), make_area("S")
        n1, n2 = make_area("N1", north), make_area("N2", north)
        boss, outsider = make_user("supervisor", north), make_user("supervisor", south)
        ida, jon = make_user("interviewer", n1, "ida"), make_user("interviewer", north, "jon")

    return Team
