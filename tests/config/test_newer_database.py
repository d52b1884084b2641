"""A database that a newer release has migrated is left alone."""

import json

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

pytestmark = [pytest.mark.process, pytest.mark.django_db]

FROM_A_NEWER_RELEASE = """
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

MigrationRecorder(connection).record_applied("coding", "0999_later")
"""


@pytest.mark.usefixtures("migrated")
def test_a_newer_database_is_refused_and_left_as_it_was(installation, tmp_path):
    installation.run("backup", tmp_path / "before")
    assert installation.attempt("shell", "-v0", "-c", FROM_A_NEWER_RELEASE).returncode == 0
    files = {path: path.read_bytes() for path in tmp_path.glob("home/*.sqlite3")}

    for arguments in [
        ["migrate"],
        ["serve", "--port", installation.port],
        ["backup", tmp_path / "after", "--format", "json"],
    ]:
        done = installation.attempt(*arguments)
        assert (done.returncode, done.stdout) == (1, ""), arguments
        assert done.stderr.startswith("The database belongs to a newer release")
        assert "coding.0999_later" in done.stderr
        assert "causeway restore FILE" in done.stderr
    assert files == {path: path.read_bytes() for path in files}
    assert not (tmp_path / "after").exists()

    health = installation.attempt("health", "--format", "json")
    assert health.returncode == 1
    assert "newer release" in json.loads(health.stdout)["checks"]["database"]
    assert installation.run("restore", tmp_path / "before", "--show-key")["intact"]


def test_only_migrations_of_this_releases_apps_make_a_database_newer(command):
    MigrationRecorder(connection).record_applied("a_neighbour", "0001_initial")
    assert command("programme")
    MigrationRecorder(connection).record_applied("config", "0001_initial")
    with pytest.raises(CommandError, match=r"newer release.*\(config.0001_initial\)"):
        command("programme")
