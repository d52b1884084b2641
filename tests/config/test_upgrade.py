"""What release 0.1.0 stored reaches this release whole, and a newer one's is left alone."""

import json
import tarfile

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from tests.processes import Installation

pytestmark = [pytest.mark.process, pytest.mark.django_db]

FIRST_RELEASE = """
from django.db.migrations.loader import MigrationLoader
from config.backups.schema import Schema

ours = {"core", "va_field", "coding", "mortality", "costing"}
every = MigrationLoader(None).graph.nodes
schema = Schema(key for key in every if key[0] not in ours or key[1] == "0001_initial")
schema.create()

def add(model, **fields):
    return schema.apps.get_model(model)._default_manager.create(**fields)

source = add("core.Source", name="field")
area = add("core.Area", code="N", name="North", path="/1/")
user = add("core.User", username="ama")
add("core.RoleGrant", user=user, role="interviewer", area=area)
add("core.AuditEvent", action="source.created")
death = add("va_field.Death", source=source, external_id="1", area=area, year=2024)
add("va_field.Interview", death=death)
add("va_field.Instance", instance_id="2", first_id="2", sha256="0" * 64, xml=b"", sent_by=user)
"""


def contents(installation, path):
    """The migrations, and each table's rows by column name, as a backup gives them."""
    installation.run("backup", path)
    with tarfile.open(path) as tar:
        files = {member.name: tar.extractfile(member).read() for member in tar}
    manifest = json.loads(files["manifest.json"])
    tables = {
        table: [
            dict(zip(columns, json.loads(line), strict=True))
            for line in files.get(f"tables/{table}/000001.jsonl", b"").splitlines()
        ]
        for table, columns in manifest["columns"].items()
    }
    return set(map(tuple, manifest["migrations"])), tables


def test_the_first_releases_data_is_upgraded_on_restore_and_on_start(installation, tmp_path):
    (folder := tmp_path / "old").mkdir()
    old, latest = Installation(folder), set(MigrationLoader(None).graph.nodes)
    made = old.attempt("shell", "-v0", "-c", FIRST_RELEASE)
    assert made.returncode == 0, made.stderr
    migrations, before = contents(old, tmp_path / "first")
    assert migrations < latest

    # A home that has been opened once has the newest tables, which must make way.
    installation.run("programme")
    installation.run("restore", tmp_path / "first")
    old.run("programme")

    for name, upgraded in {"restored": installation, "started": old}.items():
        migrations, after = contents(upgraded, tmp_path / name)
        assert migrations == latest
        for table in ("core_area", "core_user", "va_field_death", "va_field_instance"):
            [was], [now] = before[table], after[table]
            assert all(now[column] == was[column] for column in was.keys() & now.keys())
        assert after["core_auditevent"][0]["action"] == "source.created"
        # Only a data migration that ran after the rows were loaded can have made this.
        [refusal] = after["va_field_refusedinterview"]
        assert (refusal["external_id"], refusal["area_id"]) == ("2", 1)


FROM_A_NEWER_RELEASE = """
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

MigrationRecorder(connection).record_applied("coding", "0999_later")
"""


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
