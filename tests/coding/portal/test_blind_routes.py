"""Walk every route of the project as the second reviewer."""

import re
from contextlib import contextmanager
from copy import deepcopy
from itertools import product

import pytest
from django.db import transaction
from django.urls import get_resolver
from django.utils import timezone

from coding.allocation.offers import take_next_case
from coding.workflow.reviews import submit_review
from core.accounts.people import grant_role
from tests.coding.work import physicians
from tests.config.test_routes import routes
from tests.factories import make_report

pytestmark = pytest.mark.django_db

FIRST_REVIEW = {"code": "J44.9", "keywords": ["barrel chest"], "certainty": "high"}
BODY = {"code": "C34", "keywords": "cough", "reason": "Why?", "text": "Why?", "route": "field"}
PARAMETER = re.compile(r"<(?:(\w+):)?\w+>")
RANDOM = re.compile(r"\b[A-Za-z0-9]{64}\b")
# These never answer twice alike: they give the seconds left in a session, and a new random key.
NEVER_ALIKE = {"/sign-in/session/", "/account/two-factor/"}


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def addresses(ids, numbers):
    for route, _ in routes(get_resolver().url_patterns):
        kinds = PARAMETER.findall(route)
        for values in product(*({"uuid": ids, "int": numbers}.get(k, ["x"]) for k in kinds)):
            yield "/" + PARAMETER.sub("{}", route).format(*values)


def walk(client, ids, numbers, methods):
    """What each request answers. Each is undone, so that none affects the next."""
    seen, cookies = {}, deepcopy(client.cookies)
    for address, method in product(addresses(ids, numbers), methods):
        client.cookies = deepcopy(cookies)
        with undone():
            if method == "get":
                response = client.get(address)
            elif address.startswith("/api/"):
                body = BODY | {"keywords": ["cough"]}
                response = client.post(address, body, content_type="application/json")
            else:
                response = client.post(address, BODY)
            text = response.getvalue().decode(errors="replace")
        seen[method, address] = response.status_code, response.get("Location", "") + text
    return seen


def review_first(physician):
    review = take_next_case(actor=physician)
    return submit_review(actor=physician, review_id=review.uuid, **FIRST_REVIEW)


@pytest.fixture
def case(monkeypatch):
    report, now = make_report(), timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now)
    return report.interview.case


@pytest.mark.one_database
def test_no_route_answers_differently_after_a_first_review(case, client_of):
    first, second = physicians(2)
    client, worlds = client_of(second), []
    for reviewed in (False, True):
        with undone():
            if reviewed:
                review_first(first)
            own = take_next_case(actor=second)
            other = case.reviews.exclude(pk=own.pk).get()
            ids = [own.uuid, other.uuid, case.uuid, case.interview.uuid]
            seen = walk(client, ids, [first.pk], ["get", "post"])

        def plain(text, own=own, other=other):
            text = text.replace(str(own.uuid), "own").replace(str(other.uuid), "other")
            return RANDOM.sub("", text)

        worlds.append({(m, plain(a)): (s, plain(text)) for (m, a), (s, text) in seen.items()})
    without, after = worlds
    assert "He coughed" in after["get", "/coding/reviews/own/"][1]
    assert after["get", "/coding/reviews/other/"][0] == 404
    assert {key[1] for key in without if without[key] != after[key]} <= NEVER_ALIKE


@pytest.mark.one_database
def test_other_roles_give_the_second_reviewer_no_way_in(case, client_of):
    first, second = physicians(2)
    for role in ("coordinator", "supervisor", "analyst"):
        grant_role(actor=None, user=second, role=role, area=None)
    other, own = review_first(first), take_next_case(actor=second)
    ids = [own.uuid, other.uuid, case.uuid, case.interview.uuid]
    seen = walk(client_of(second), ids, [first.pk], ["get"])
    assert "He coughed" in seen["get", f"/coding/reviews/{own.uuid}/"][1]
    traces = re.compile(r"\bJ44\b|barrel chest")
    assert [key for key, (_, text) in seen.items() if traces.search(RANDOM.sub("", text))] == []
