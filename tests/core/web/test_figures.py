from datetime import timedelta

import pytest
from django.core.cache import caches
from django.urls import reverse

from core.models import RoleGrant
from core.sources import find_source
from core.web import figures
from tests.factories import make_area, make_user
from va_field.models import Death, Interview

HTMX = {"HX-Request": "true"}
DEFERRED = {
    "va_field:progress": "supervisor",
    "coding:overview": "coordinator",
    "coding:agreement": "coordinator",
    "mortality:table": "analyst",
    "mortality:life_table": "analyst",
    "mortality:new_release": "analyst",
}


@pytest.fixture(autouse=True)
def north(db, monkeypatch):
    """Every programme is large, and all figures are slow."""
    monkeypatch.setattr(figures, "LARGE_PROGRAMME", 0)
    monkeypatch.setattr(figures, "WORTH_KEEPING", timedelta(0))
    caches["figures"].clear()
    area = make_area("N")
    record_death(area)
    return area


def record_death(area):
    number = Death.objects.count()
    death = Death.objects.create(source=find_source("field"), external_id=number, area=area)
    Interview.objects.create(death=death)


def deaths_shown(client, query=None, headers=None):
    progress = client.get(reverse("va_field:progress"), query, headers=headers).context["progress"]
    return progress and progress.total.deaths


@pytest.mark.parametrize(("route", "role"), DEFERRED.items())
def test_the_page_comes_before_its_figures(client, route, role):
    client.force_login(make_user(role))
    for headers, waits in (({}, True), (HTMX, False)):
        page = client.get(reverse(route), headers=headers)
        assert page.status_code == 200
        assert ("Working out the figures" in page.text) == waits


def test_kept_figures_say_when_they_are_from_and_can_be_renewed(client, north):
    client.force_login(make_user("supervisor"))
    assert deaths_shown(client, headers=HTMX) == 1
    record_death(north)
    assert deaths_shown(client) == 1
    assert "Later work is not included" in client.get(reverse("va_field:progress")).text
    assert deaths_shown(client, {"figures": "now"}) == 2
    assert deaths_shown(client) == 2


def test_quick_figures_are_never_kept(client, monkeypatch):
    monkeypatch.setattr(figures, "WORTH_KEEPING", timedelta(days=1))
    client.force_login(make_user("supervisor"))
    assert deaths_shown(client, headers=HTMX) == 1
    assert deaths_shown(client) is None


def test_figures_are_kept_for_one_person_one_reach_and_one_choice(client):
    supervisor = make_user("supervisor")
    client.force_login(supervisor)
    assert deaths_shown(client, headers=HTMX) == 1
    assert deaths_shown(client, {"area": "N"}) is None
    client.force_login(make_user("supervisor"))
    assert deaths_shown(client) is None
    RoleGrant.objects.filter(user=supervisor).update(area=make_area("S"))
    client.force_login(supervisor)
    assert deaths_shown(client) is None


def test_a_mortality_table_is_never_kept(client):
    client.force_login(make_user("analyst"))
    assert client.get(reverse("mortality:table"), headers=HTMX).context["table"]
    assert "table" not in client.get(reverse("mortality:table")).context
