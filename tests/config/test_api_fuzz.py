"""Schemathesis calls every operation in the OpenAPI schema, and none may give a server error.

CAUSEWAY_FUZZ_EXAMPLES=100 makes a longer run, and CAUSEWAY_FUZZ_SEED a different one.
"""

import json
import os
import sys
from copy import deepcopy

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import got_request_exception, request_finished, request_started
from django.db import close_old_connections
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from core.accounts.people import grant_role
from core.accounts.tokens import issue_token
from core.roles import ROLES, roles_with
from tests.config.samples import PARAMETER, all_routes
from tests.config.world import undone

pytestmark = pytest.mark.django_db

EXAMPLES = int(os.environ.get("CAUSEWAY_FUZZ_EXAMPLES", 3))
SEED = int(os.environ.get("CAUSEWAY_FUZZ_SEED", 1))
# What PostgreSQL, SQLite or a date cannot hold. Generated values seldom include these.
UNSTORABLE = ["a\0b", "\ud800", 10**30]
if "CAUSEWAY_FUZZ_EXAMPLES" in os.environ:
    UNSTORABLE += ["²", "9999-12-31", "x" * 300, 2**31, -(10**30)]
ROUTES = {PARAMETER.sub("{}", f"/{route.path}"): route for route in all_routes()}


@pytest.fixture(scope="module")
def schema():
    import schemathesis

    document = json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))
    config = schemathesis.Config.from_dict({"generation": {"with-security-parameters": False}})
    loaded = schemathesis.openapi.from_dict(document, config=config)
    loaded.app = WSGIHandler()
    return loaded


@pytest.fixture
def api(world):
    # As Django's test client does, keep the connection that holds the test's transaction.
    api = Api(world)
    got_request_exception.connect(api.note_error)
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield api
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)
    got_request_exception.disconnect(api.note_error)


class Api:
    """Calls as someone who holds every role everywhere, and owns the route's records."""

    def __init__(self, world):
        self.world, self.tokens, self.errors, self.error = world, {}, {}, None
        for own in ROLES:
            user = world.insider(own)
            for role in ROLES:
                grant_role(actor=None, user=user, role=role, area=None)
            for scope in {route.token_scope for route in ROUTES.values()} - {None}:
                self.tokens[own, scope] = issue_token(actor=None, user=user, scope=scope).secret

    def note_error(self, **signal):
        self.error = repr(sys.exception())[:200]

    def real_parameters(self, operation):
        values = route_of(operation).parameters(self.world.ids).values()
        return dict(zip(PARAMETER.findall(operation.path), map(str, values), strict=True))

    def call(self, case):
        route, self.error = route_of(case.operation), None
        role = roles_with(route.rule[0])[0] if route.rule else "administrator"
        token = self.tokens.get((role, route.token_scope))
        with undone():
            response = case.call(headers={"Authorization": f"Bearer {token}"})
        if response.status_code >= 500:
            sent = ascii([case.path_parameters, case.query, case.body])[:300]
            self.errors.setdefault(f"{case.operation.label}: {self.error}", sent)
        return response.status_code

    def assert_no_server_error(self):
        assert not self.errors, "\n".join(f"{k}\n    {v}" for k, v in self.errors.items())


def route_of(operation):
    return ROUTES[PARAMETER.sub("{}", operation.path)]


def operations(schema):
    return [result.ok() for result in schema.get_all_operations()]


def test_generated_requests_give_no_server_error(schema, api):
    from schemathesis import GenerationMode

    succeeded = set()
    for operation in operations(schema):
        real = api.real_parameters(operation)
        cases = [operation.as_strategy(path_parameters=real)]
        if operation.body or operation.query:
            cases.append(operation.as_strategy(GenerationMode.NEGATIVE, path_parameters=real))
        if real:
            cases.append(operation.as_strategy())

        @seed(SEED)
        @settings(
            max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
        )
        @given(st.one_of(cases))
        def call(case):
            if api.call(case) < 300:
                succeeded.add(case.operation.label)

        call()
    api.assert_no_server_error()
    # A run that was stopped at the door would prove nothing.
    assert len(succeeded) > len(operations(schema)) / 2


def test_no_parameter_or_field_fails_on_a_value_that_cannot_be_stored(schema, api):
    for operation in operations(schema):
        sound = {"path_parameters": api.real_parameters(operation), "query": {}}
        places = [("path_parameters", name) for name in sound["path_parameters"]]
        places += [("query", parameter.name) for parameter in operation.query]
        if fields := json_fields(schema, operation):
            body = route_of(operation).body(api.world.ids)
            sound |= {"body": body, "media_type": "application/json"}
            places += [("body", name) for name in fields]
        for part, name in places:
            for value in UNSTORABLE:
                request = deepcopy(sound)
                # An address holds bytes, so a surrogate can reach it only as its three.
                in_address = str(value).replace("\ud800", "%ED%A0%80")
                request[part][name] = value if part == "body" else in_address
                api.call(operation.Case(**request))
    api.assert_no_server_error()


def json_fields(schema, operation):
    content = operation.definition.raw.get("requestBody", {}).get("content", {})
    name = content.get("application/json", {}).get("schema", {}).get("$ref", "").split("/")[-1]
    return list(schema.raw_schema["components"]["schemas"].get(name, {}).get("properties", {}))
