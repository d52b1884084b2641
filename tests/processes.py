"""Causeway in processes of its own, as its users start it."""

import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import dj_database_url
import psycopg
import pytest
from filelock import FileLock

ROOT = Path(__file__).resolve().parent.parent

INSTALLED = os.environ.get("CAUSEWAY_EXECUTABLE")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(check, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, f"{check} never came true"
        time.sleep(0.2)
    return result


class Installation:
    def __init__(self, folder, **environment):
        inherited = {k: v for k, v in os.environ.items() if k not in ("DATABASE_URL", "REDIS_URL")}
        self.options = {
            "cwd": folder,
            "env": inherited | {"CAUSEWAY_HOME": str(folder / "home")} | environment,
            "text": True,
        }
        self.program = [INSTALLED] if INSTALLED else [sys.executable, str(ROOT / "manage.py")]
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def attempt(self, *arguments):
        command = [*self.program, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, timeout=300, **self.options)

    def run(self, *arguments):
        done = self.attempt(*arguments, "--format", "json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    @contextmanager
    def running(self, *arguments):
        command = [*self.program, *map(str, arguments)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, **self.options) as process:
            try:
                yield process
            finally:
                process.terminate()

    @contextmanager
    def serving(self, *arguments):
        with self.running(*arguments, "--port", self.port) as process:
            eventually(lambda: process.poll() is not None or self.healthy())
            assert process.poll() is None
            yield process

    def fetch(self, path, token=None, method="GET"):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        request = Request(self.url + path, headers=headers, method=method)
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return response.read()

    def healthy(self):
        try:
            return bool(self.fetch("/healthz"))
        except OSError:
            return False


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """SQLite with every migration applied, which takes seconds. The workers of a run share it."""
    folder = tmp_path_factory.getbasetemp()
    folder = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "empty"
    folder.mkdir(exist_ok=True)
    with FileLock(folder / "lock"):
        if not (folder / "empty.sqlite3").exists():
            Installation(folder).run("programme")
            with closing(sqlite3.connect(folder / "home/causeway.sqlite3")) as database:
                database.execute("VACUUM INTO ?", [str(folder / "empty.sqlite3")])
    return folder / "empty.sqlite3"


@pytest.fixture
def migrated(installation, request, tmp_path):
    """An installation, for a test that is not about its first start."""
    if not os.environ.get("DATABASE_URL"):
        (tmp_path / "home").mkdir()
        shutil.copy(request.getfixturevalue("empty_database"), tmp_path / "home/causeway.sqlite3")
    return installation


@pytest.fixture
def installation(tmp_path):
    """On a new PostgreSQL database and on Redis where the tests are given them."""
    services = {name: os.environ[name] for name in ["REDIS_URL"] if os.environ.get(name)}
    if not (url := os.environ.get("DATABASE_URL")):
        yield Installation(tmp_path, **services)
        return
    name = f"{dj_database_url.parse(url)['NAME']}_installation_{os.getpid()}"
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f'CREATE DATABASE "{name}"')
        yield Installation(tmp_path, DATABASE_URL=f"{url.rpartition('/')[0]}/{name}", **services)
        server.execute(f'DROP DATABASE "{name}" WITH (FORCE)')
