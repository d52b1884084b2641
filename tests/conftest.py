import gc
import json
import os
import time
from io import StringIO
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.db.backends.base.operations import BaseDatabaseOperations
from django.test import Client
from hypothesis import settings
from rest_framework.test import APIClient

from core.accounts.tokens import check_token, issue_token
from core.audit.triggers import REMOVE

pytest_plugins = ["tests.browser.fixtures", "tests.processes"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


def pytest_addoption(parser):
    parser.addoption(
        "--storage-only",
        action="store_true",
        help="run only the tests whose result can depend on the database or the broker",
    )


def pytest_collection_modifyitems(config, items):
    if config.getoption("--storage-only"):
        config.hook.pytest_deselected(items=[item for item in items if not uses_storage(item)])
        items[:] = filter(uses_storage, items)


def pytest_collection_finish():
    """As the server does: spare the garbage collector its walks over all the loaded code."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


def uses_storage(item):
    markers = {marker.name for marker in item.iter_markers()}
    if "one_database" in markers:
        return False
    stores = "django_db" in markers or {"db", "transactional_db"} & set(item.fixturenames)
    return "process" in markers or (stores and "browser" not in markers)


@pytest.fixture(scope="session", autouse=True)
def flush_the_trail_too():
    """The trail's triggers refuse a flush. Its `post_migrate` signal puts them back."""
    flush = BaseDatabaseOperations.execute_sql_flush

    def unguarded(operations, statements):
        flush(operations, [*REMOVE[operations.connection.vendor], *statements])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", unguarded)
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data, which is not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs the reference data in ../shared")
    return folder


@pytest.fixture
def command(db):
    """Run a command with `--format json` and return its document."""

    def run(*arguments):
        output = StringIO()
        call_command(*map(str, arguments), "--format", "json", stdout=output)
        return json.loads(output.getvalue())

    return run


@pytest.fixture
def write(tmp_path):
    """Write a text file and return its path."""

    def write_file(text, name="table.csv"):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8", newline="")
        return path

    return write_file


@pytest.fixture
def client_of(db):
    def signed_in(user):
        client = Client()
        client.force_login(user)
        return client

    return signed_in


@pytest.fixture
def api_of(db):
    def with_token(user):
        secret = issue_token(actor=None, user=user).secret
        check_token(secret)  # Only a first use writes, which would upset counts of queries.
        return APIClient(headers={"Authorization": f"Bearer {secret}"})

    return with_token


@pytest.fixture
def waits(monkeypatch):
    """The seconds between tries of a request to another server, which are not waited."""
    slept = []
    clock = SimpleNamespace(sleep=slept.append, time=time.time)
    monkeypatch.setattr("urllib3.util.retry.time", clock)
    return slept


@pytest.fixture
def run_jobs(django_capture_on_commit_callbacks):
    """`with run_jobs():` runs the jobs started inside it, as a commit would."""
    return lambda: django_capture_on_commit_callbacks(execute=True)
