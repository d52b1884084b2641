import pytest
from django.test import Client

from core.accounts.tokens import issue_token
from core.web.rate_limits import Allowance, Recent
from tests.factories import make_user
from va_field.odk.collect.devices import enrol_device

ME = "/api/v1/me/"


@pytest.fixture
def client(db, settings):
    """Three requests a minute, on a clock that stands still."""
    settings.REQUESTS_PER_MINUTE = 3
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "config.server.request_limit.Allowance", lambda rate: Allowance(rate, lambda: 0)
        )
        yield Client()


def bearer(user):
    return {"Authorization": f"Bearer {issue_token(actor=None, user=user).secret}"}


def statuses(client, count, path=ME, **options):
    return [client.get(path, **options).status_code for _ in range(count)]


def test_an_allowance_refills_evenly_and_no_further_than_a_minutes_worth():
    now = [0]
    allowance = Allowance(2, lambda: now[0])
    assert [allowance.spend("a") for _ in range(4)] == [0, 0, 30, 30]
    now[0] = 45  # One and a half requests' worth.
    assert [allowance.spend("a") for _ in range(2)] == [0, 15]
    now[0] = 3600
    assert [allowance.spend("a") for _ in range(3)] == [0, 0, 30]


def test_the_oldest_sender_is_forgotten_first():
    recent = Recent(2)
    for key in "abac":
        recent.put(key, key)
    assert [recent.get(key) for key in "abc"] == ["a", None, "c"]


def test_a_person_is_limited_without_a_query_and_a_neighbour_is_not(
    client, django_assert_num_queries
):
    greedy, neighbour = bearer(make_user("analyst")), bearer(make_user("analyst"))
    # The first counts against the address.
    assert statuses(client, 4, headers=greedy) == [200] * 4
    with django_assert_num_queries(0):
        refused = client.get(ME, headers=greedy)
    assert (refused.status_code, refused["Retry-After"]) == (429, "20")
    assert "Try again in a minute" in refused.json()["detail"]
    assert statuses(client, 1, headers=neighbour) == [200]


def test_invented_tokens_share_their_address_and_spare_those_signed_in(client):
    known = bearer(make_user("analyst"))
    assert statuses(client, 1, headers=known) == [200]
    guesses = [client.get(ME, headers={"Authorization": f"Bearer {n}"}) for n in range(3)]
    assert [guess.status_code for guess in guesses] == [401, 401, 429]
    assert statuses(client, 1, headers=known) == [200]
    assert statuses(client, 1, REMOTE_ADDR="192.0.2.1") == [401]


def test_an_ipv6_subscriber_is_one_address(client):
    addresses = [*(f"2001:db8::{n}" for n in range(4)), "2001:db8:0:1::1"]
    answers = [client.get(ME, REMOTE_ADDR=address).status_code for address in addresses]
    assert answers == [401, 401, 401, 429, 401]


def test_pages_and_the_api_share_a_persons_allowance(client):
    client.force_login(user := make_user("analyst"))
    assert statuses(client, 4) == [200] * 4
    page = client.get("/")
    assert (page.status_code, b"<h1>Too many requests" in page.content) == (429, True)
    client.cookies.clear()
    assert statuses(client, 2, headers=bearer(user)) == [200, 429]


def test_collect_is_refused_in_its_own_protocol(client):
    _, path = enrol_device(actor=None, interviewer_id=make_user("interviewer").pk)
    assert statuses(client, 4, path) == [200] * 4
    refused = client.get(path)
    assert (refused.status_code, refused["X-OpenRosa-Version"]) == (429, "1.0")
    assert b"OpenRosaResponse" in refused.content
