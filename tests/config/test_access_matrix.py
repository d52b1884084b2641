"""Every route and method, as every role in and out of area, and signed out.

`samples.py` says how each route is called, and `world.py` makes the records.
"""

import re
from copy import deepcopy
from dataclasses import dataclass
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.db import connection
from django.test import Client
from django.urls import reverse

from core.accounts.tokens import issue_token
from core.roles import ROLES
from tests.config.samples import AREA_IN_BODY, KEPT_OUT, PUBLIC, WHOLE_PROGRAMME, all_routes
from tests.config.world import ADDRESS, NAME, NARRATIVE, undone
from va_field.odk.collect.devices import SCOPE as OPENROSA

pytestmark = pytest.mark.django_db

ROUTES = [route for route in all_routes() if route.has_sample]
MARKERS = {NAME, ADDRESS, NARRATIVE}
# What a role may read of a death in its area. Any other role, and anyone outside, reads none.
MAY_READ = {
    "interviewer": MARKERS,
    "supervisor": MARKERS,
    "physician": {NARRATIVE},
    "coordinator": {NARRATIVE},
}
WRITE = re.compile(r'(?:INSERT.*? INTO|UPDATE|DELETE FROM) "(\w+)"')
BOOKKEEPING = {"django_session", "core_apitoken"}


@dataclass(frozen=True)
class Answer:
    status: int
    to_sign_in: bool
    markers: set[str]
    written: set[str]
    error: BaseException | None

    @property
    def refused(self):
        return self.to_sign_in or self.status in (401, 403, 404)


class Visitor:
    """Calls each route with the credential that it takes. Every call is undone."""

    def __init__(self, world, role=None, place=None):
        self.role, self.place, self.user = role, place, world.people.get((role, place))
        self.client = Client(raise_request_exception=False)
        self.tokens = {}
        if self.user:
            self.client.force_login(self.user)
            for scope in {route.token_scope for route in ROUTES} - {None} | {OPENROSA}:
                self.tokens[scope] = issue_token(actor=None, user=self.user, scope=scope).secret
        self.cookies = self.client.cookies
        # An id named "export:researcher" is that role's own, in place of "export".
        own = {k.split(":")[0]: v for k, v in world.ids.items() if k.endswith(f":{role}")}
        self.ids = world.ids | own | {"openrosa_token": self.tokens.get(OPENROSA, "none")}
        self.ids["own_area"] = "OUT" if place == "out" else "IN"

    def __str__(self):
        return self.user.username if self.user else "signed out"

    def holds(self, rule):
        return bool(self.user) and (not rule or bool(ROLES[self.role] & set(rule)))

    def call(self, route, method, data=None):
        options, written = {}, set()
        if token := self.tokens.get(route.token_scope):
            options["headers"] = {"Authorization": f"Bearer {token}"}
        if method != "get":
            data = data or route.body(self.ids)
            if route.path.startswith("api/"):
                options["content_type"] = "application/json"

        def note_writes(execute, sql, *more):
            result = execute(sql, *more)
            # SQLite counts the rows of a statement with RETURNING only once they are fetched.
            if (found := WRITE.match(sql)) and (more[-1]["cursor"].rowcount or "RETURNING" in sql):
                written.add(found[1])
            return result

        self.client.cookies = deepcopy(self.cookies)
        address = "/" + route.path.format(**route.parameters(self.ids))
        with undone(), connection.execute_wrapper(note_writes):
            response = getattr(self.client, method)(address, data, **options)
            text = text_of(response)
        return Answer(
            response.status_code,
            response.get("Location", "").startswith(reverse("core:sign_in")),
            {marker for marker in MARKERS if marker.lower().encode() in text.lower()},
            written - BOOKKEEPING,
            response.exc_info and response.exc_info[1],
        )


def text_of(response):
    content = response.getvalue()
    if content.startswith(b"PK\3\4"):
        with ZipFile(BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    return content + response.serialize_headers()


def faults(route, method, visitor, answer):
    # The health check says 503 because no worker runs here.
    if answer.status >= 500 and (route.path, answer.status) != ("healthz/detail", 503):
        yield f"a server error, {answer.error!r}"
    readable = MAY_READ.get(visitor.role, set()) if visitor.place != "out" else set()
    if leaked := answer.markers - readable:
        yield f"shows {sorted(leaked)}"
    if route.rule is not None and answer.status != 405:
        yield from faults_of_admission(route, method, visitor, answer)


def faults_of_admission(route, method, visitor, answer):
    if WHOLE_PROGRAMME.match(route.path):
        in_reach = owner = visitor.place == "national"
    else:
        in_reach = visitor.place != "out" or not route.names_a_record
        owner = visitor.place == "in"
    if not (visitor.holds(route.rule) and in_reach):
        if not answer.refused:
            yield "is let in"
        if answer.written:
            yield f"changes {sorted(answer.written)}"
    elif answer.refused and owner and (method, route.path, visitor.role) not in KEPT_OUT:
        yield "is kept out"


def adds_nothing(route, method, visitor):
    """Lacking the permission, an insider tries every method; an outsider need try only one."""
    if visitor.place in (None, "in") or visitor.holds(route.rule):
        return False
    return visitor.place == "national" or method != route.methods[0]


def test_every_path_parameter_has_a_sample():
    assert [route.path for route in all_routes() if not route.has_sample] == []


def test_only_the_listed_routes_are_public():
    assert {route.path for route in all_routes() if route.rule is None} == PUBLIC


@pytest.mark.one_database
def test_every_route_as_every_role_in_and_out_of_area_and_signed_out(world):
    visitors = [Visitor(world), *(Visitor(world, *person) for person in world.people)]
    found, read = [], {role: set() for role in MAY_READ}
    for route in ROUTES:
        for method in route.methods:
            for visitor in visitors:
                if adds_nothing(route, method, visitor):
                    continue
                answer = visitor.call(route, method)
                call = f"{method.upper()} /{route.path} ({answer.status}) {visitor}"
                found += [f"{call}: {fault}" for fault in faults(route, method, visitor, answer)]
                read.get(visitor.role, set()).update(answer.markers)
    assert not found, "\n".join(found)
    # Otherwise the markers could be absent merely because they were never planted.
    assert read == MAY_READ


@pytest.mark.parametrize(("path", "role"), AREA_IN_BODY.items())
def test_naming_an_area_in_the_body_works_only_from_inside_it(world, path, role):
    [route] = [route for route in ROUTES if route.path == path]
    inside, outside = (Visitor(world, role, place).call(route, "post") for place in ("in", "out"))
    assert inside.status < 300
    assert inside.written
    assert outside.status in (400, 403, 404)
    assert not outside.written


def test_asking_a_list_for_another_area_shows_nothing_of_it(world):
    query = {"area": "IN", "interviewer": "interviewer-in", "q": "Zed", "search": "Zed"}
    for visitor in (Visitor(world, role, "out") for role in MAY_READ):
        for route in ROUTES:
            if route.rule and visitor.holds(route.rule) and not route.names_a_record:
                answer = visitor.call(route, "get", query)
                assert answer.status < 500, route.path
                assert not answer.markers, route.path


def test_a_number_too_large_for_the_database_is_not_found(world):
    visitor = Visitor(world, "supervisor", "in")
    visitor.ids["interviewer"] = 10**30
    for route in ROUTES:
        if "{interviewer_id}" in route.path:
            assert visitor.call(route, "get").status == 404
