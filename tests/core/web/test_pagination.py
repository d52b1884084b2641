import pytest

from core.models import Area
from core.web import pagination
from tests.factories import make_user


@pytest.fixture(autouse=True)
def areas(db, monkeypatch):
    monkeypatch.setattr(pagination, "COUNTED_AHEAD", 20)
    Area.objects.bulk_create(Area(code=n, name=f"{n:03}", path=f"/{n}/") for n in range(125))
    return Area.objects.all()


@pytest.mark.parametrize(
    ("asked", "number", "count", "more"),
    [
        ("", 1, 20, True),
        ("3", 3, 40, True),
        ("11", 11, 120, True),
        ("12", 12, 125, False),
        ("9" * 30, 13, 125, False),
    ],
)
def test_a_long_list_is_counted_only_some_way_ahead(rf, areas, asked, number, count, more):
    page = pagination.page_of(rf.get("/", {"page": asked}), areas, 10)
    assert (page.number, page.paginator.count, page.paginator.has_more) == (number, count, more)
    assert page[0].name == f"{10 * (number - 1):03}"
    assert page.has_next() == (number < 13)


def test_the_api_gives_a_count_only_when_it_is_exact(client):
    client.force_login(make_user("analyst"))
    first = client.get("/api/v1/areas/").json()
    last = client.get(first["next"]).json()
    assert (first["count"], len(first["results"])) == (None, 100)
    assert (last["count"], len(last["results"]), last["next"]) == (125, 25, None)
