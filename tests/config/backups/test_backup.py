import datetime
import gzip
import io
import json
import os
import shutil
import sqlite3
import stat
import sys
import tarfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import JSONField, Value

from config.backups import archive, restore, rows
from config.backups.encryption import VARIABLE
from core.models import Area, AuditEvent, Job, Source, User
from mortality.models import PopulationCount
from tests.factories import make_area, make_report, make_user
from tests.processes import ROOT, Installation
from va_field.models import Attachment, Death, Draw, Interview, Report

pytestmark = pytest.mark.django_db(transaction=True)

PASSPHRASE = "quatre chevaux à l'écurie"
RECORDING = bytes(range(256)) * 300
NARRATIVE = 'Fièvre, खांसी 🙂\r\n\ttab \\N \\. "quoted" %s \u2028'
on_postgresql = pytest.mark.skipif(not os.environ.get("DATABASE_URL"), reason="needs PostgreSQL")


@pytest.fixture(autouse=True)
def home(settings, tmp_path, monkeypatch):
    settings.HOME = tmp_path / "here"
    settings.HOME.mkdir()
    settings.MEDIA_ROOT = settings.HOME / "media"
    monkeypatch.delenv(VARIABLE, raising=False)
    monkeypatch.delenv("CAUSEWAY_SECRET_KEY", raising=False)
    monkeypatch.setattr(os, "sync", lambda: None, raising=False)
    return settings.HOME


@pytest.fixture
def programme():
    make_report(make_user("interviewer", make_area()), narrative=NARRATIVE)
    name = default_storage.save("ab/enregistré", ContentFile(RECORDING))
    Attachment.objects.create(
        interview=Interview.objects.get(), file=name, size=len(RECORDING), sha256="0" * 64
    )


@pytest.fixture
def saved(programme, command, tmp_path):
    command("backup", tmp_path / "saved")
    return tmp_path / "saved"


@pytest.fixture
def empty(home):
    def emptied():
        call_command("flush", interactive=False, verbosity=0)
        shutil.rmtree(home / "media", ignore_errors=True)

    return emptied


def tables():
    """Every row as Django reads it, which is not the way that a backup does."""
    found = {
        model: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
    }
    found[AuditEvent] = [e for e in found[AuditEvent] if not e["action"].startswith("backup.")]
    return found


def assert_empty(home):
    assert rows.filled_tables() <= restore.NOT_DATA
    assert not [path for path in home.rglob("*") if path.is_file() and path.suffix != ".lock"]


def rewrite(path, change):
    """Change an archive's files, and give it checksums that match."""
    with tarfile.open(path) as tar:
        files = {member.name: tar.extractfile(member).read() for member in tar}
    summary = json.loads(files.pop(archive.SUMMARY))
    change(files)
    with path.open("wb") as file:
        writer = archive.Writer(file, None)
        for name, content in files.items():
            writer.add(name, content)
        writer.finish(summary)


def test_a_restore_gives_the_same_tables_media_and_key(
    programme, command, empty, tmp_path, home, settings, monkeypatch
):
    monkeypatch.setattr(rows, "PART_BYTES", 300)
    monkeypatch.setenv(VARIABLE, PASSPHRASE)
    for year, population in enumerate([0.1 + 0.2, 5e-324, 1e22, float("inf")], 2000):
        PopulationCount.objects.create(
            source=Source.objects.get(),
            year=year,
            sex="male",
            age_start=0,
            age_end=365,
            population=population,
        )
    for microsecond in (0, 1, 999_999):
        moment = datetime.datetime(2024, 2, 29, 23, 59, 59, microsecond, datetime.UTC)
        arguments = {"text": NARRATIVE, "big": 2**70, "third": 1 / 3}
        Job.objects.create(tasks=Value(None, JSONField()), arguments=arguments, sent_at=moment)
    Draw.objects.create(frame=RECORDING, percent=5, seed="", selected=[])
    last_area = make_area().pk
    Area.objects.filter(pk=last_area).delete()
    before = tables()

    made = command("backup", tmp_path / "b")
    assert (made["encrypted"], made["media_files"], made["missing"]) == (True, 1, [])
    assert RECORDING[:256] not in (tmp_path / "b").read_bytes()
    assert os.name == "nt" or stat.S_IMODE((tmp_path / "b").stat().st_mode) == 0o600
    assert AuditEvent.objects.filter(action="backup.created").count() == 1
    empty()
    assert command("restore", tmp_path / "b", "--check")["rows"] == made["rows"]
    assert_empty(home)
    command("mortality_table")
    command("restore", tmp_path / "b")

    assert tables() == before
    assert Job.objects.filter(sent_at=moment).count() == 1
    assert (home / "media/ab/enregistré").read_bytes() == RECORDING
    assert (home / "secret_key").read_text() == settings.SECRET_KEY
    assert AuditEvent.objects.first().action == "backup.restored"
    assert make_area().pk == last_area + 1


def test_writes_go_on_during_a_backup_and_stay_out_of_it(
    programme, command, empty, tmp_path, monkeypatch
):
    before, dump, interviewer = tables(), rows.dump, User.objects.get()

    def write():
        with closing(connection):
            make_report(interviewer)

    def dump_after_a_write(model):
        if model._meta.model_name in ("death", "interview", "report", "case", "auditevent"):
            with ThreadPoolExecutor(1) as elsewhere:
                elsewhere.submit(write).result()
        return dump(model)

    monkeypatch.setattr(rows, "dump", dump_after_a_write)
    command("backup", tmp_path / "b")
    assert Death.objects.count() == 6
    empty()
    command("restore", tmp_path / "b")
    assert tables() == before


def test_a_backup_reports_missing_media_and_leaves_out_sessions(
    programme, command, client_of, tmp_path
):
    client_of(User.objects.get())
    default_storage.delete("ab/enregistré")
    made = command("backup", tmp_path / "b")
    assert (made["missing_files"], made["missing"]) == (1, ["ab/enregistré"])
    with tarfile.open(tmp_path / "b") as tar:
        assert "tables/core_user/000001.jsonl" in tar.getnames()
        assert not [name for name in tar.getnames() if "django_session" in name]


def test_a_refused_backup_leaves_nothing(saved, command, tmp_path, write, monkeypatch):
    content, short = saved.read_bytes(), write("short\n")
    before = set(tmp_path.iterdir())
    for arguments, message in [
        ([saved], "replaces nothing"),
        ([tmp_path / "no/folder"], "Cannot write"),
        ([tmp_path / "b", "--encrypt"], "no terminal"),
        ([tmp_path / "b", "--passphrase-file", short], "at least 12"),
        ([tmp_path / "b", "--passphrase-file", saved], "first line"),
    ]:
        with pytest.raises(CommandError, match=message):
            command("backup", *arguments)

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(archive.Writer, "finish", full)
    with pytest.raises(CommandError, match="No space left"):
        command("backup", tmp_path / "b")
    assert (saved.read_bytes(), set(tmp_path.iterdir())) == (content, before)


def test_a_restore_replaces_nothing(saved, command, empty, home, monkeypatch, settings):
    before = tables()
    with pytest.raises(CommandError, match="holds data"):
        command("restore", saved)
    assert tables() == before

    empty()
    default_storage.save("ab/enregistré", ContentFile(RECORDING[::-1]))
    with pytest.raises(CommandError, match="another file named"):
        command("restore", saved)
    assert not Death.objects.exists()
    assert (home / "media/ab/enregistré").read_bytes() == RECORDING[::-1]

    (home / "media/ab/enregistré").write_bytes(RECORDING)
    monkeypatch.setenv("CAUSEWAY_SECRET_KEY", "another")
    with pytest.raises(CommandError, match="--show-key"):
        command("restore", saved)
    monkeypatch.setenv("CAUSEWAY_SECRET_KEY", command("restore", saved, "--show-key")["secret_key"])
    command("restore", saved)
    assert tables() == before


@pytest.mark.parametrize("passphrase", ["", PASSPHRASE])
def test_a_damaged_backup_is_refused(
    passphrase, programme, command, empty, home, tmp_path, monkeypatch
):
    monkeypatch.setenv(VARIABLE, passphrase)
    command("backup", path := tmp_path / "b")
    whole = path.read_bytes()
    empty()
    places = (1, 200, len(whole) // 2, len(whole) - 1)
    cut = [whole[:place] for place in (0, 40, *places)]
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    for content in (*cut, *flipped, whole + b"more", b"year,sex\n"):
        path.write_bytes(content)
        if not passphrase and unpacked(content) == unpacked(whole):
            # Padding, or another way to say the same bytes. The content decides where these fall.
            assert command("restore", path, "--check")["intact"]
            continue
        with pytest.raises(CommandError, match="is damaged"):
            command("restore", path)
    assert_empty(home)


def unpacked(content):
    try:
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error):
        return None


def repack(path, change):
    """Change an archive's files, and leave its checksums as they were."""
    with tarfile.open(path) as tar:
        files = {member.name: tar.extractfile(member).read() for member in tar}
    change(files)
    with tarfile.open(path, "w:gz") as tar:
        for name, content in files.items():
            header = tarfile.TarInfo(name)
            header.size = len(content)
            tar.addfile(header, io.BytesIO(content))


def replacing(name, old, new):
    return lambda files: files.update({name: files[name].replace(old, new)})


def test_nothing_is_judged_before_the_checksums(saved, command):
    whole = saved.read_bytes()
    for change in [
        with_manifest(format=3),
        with_manifest(version="8.2.0"),
        with_manifest(migrations=None),
        replacing("manifest.json", b"estimated_deaths", b"estimated_deiths"),
        replacing("manifest.json", b'"core_area"', b'"core_arec"'),
        replacing("manifest.json", b'"narrative"', b'"narrativg"'),
        replacing("manifest.json", b'"columns"', b'"colwmns"'),
        replacing("tables/va_field_report/000001.jsonl", b"quoted", b"edited"),
    ]:
        saved.write_bytes(whole)
        repack(saved, change)
        with pytest.raises(CommandError, match="is damaged: its contents do not match"):
            command("restore", saved, "--check")


def test_damage_after_the_check_is_called_damage(saved, command, empty, home, monkeypatch):
    def damage(_):
        repack(saved, replacing("tables/core_area/000001.jsonl", b"[", b"{"))

    empty()
    monkeypatch.setattr(restore, "_require_same_key", damage)
    with pytest.raises(CommandError, match="is damaged: its contents do not match"):
        command("restore", saved)
    assert_empty(home)


def test_a_damaged_cipher_number_is_not_taken_for_a_newer_release(command, tmp_path, monkeypatch):
    monkeypatch.setenv(VARIABLE, PASSPHRASE)
    command("backup", path := tmp_path / "b")
    path.write_bytes(path.read_bytes().replace(b"encrypted-1", b"encrypted-3"))
    with pytest.raises(CommandError, match="is damaged: it was altered"):
        command("restore", path, "--check")
    monkeypatch.setenv(VARIABLE, "a key that this cipher did not make")
    with pytest.raises(CommandError, match="newer release encrypted this backup, or its start"):
        command("restore", path, "--check")


def test_only_the_passphrase_opens_a_backup(programme, command, tmp_path, write):
    command("backup", path := tmp_path / "b", "--passphrase-file", write(PASSPHRASE))
    with pytest.raises(CommandError, match="passphrase is needed"):
        command("restore", path, "--check")
    with pytest.raises(CommandError, match="does not open"):
        command("restore", path, "--check", "--passphrase-file", write(PASSPHRASE + "s"))
    retyped = write("\ufeff" + PASSPHRASE.replace("é", "e\u0301") + "\r\n")
    assert command("restore", path, "--check", "--passphrase-file", retyped)["intact"]


def with_manifest(**changes):
    def change(files):
        files["manifest.json"] = json.dumps(json.loads(files["manifest.json"]) | changes).encode()

    return change


def with_a_broken_reference(files):
    name = "tables/core_area/000001.jsonl"
    files[name] = b"[999999" + files[name][files[name].index(b",") :]


def test_an_unfit_backup_is_refused_and_the_home_can_be_used_again(saved, command, empty, home):
    whole = saved.read_bytes()
    empty()
    for change, message in [
        (with_manifest(format=2), "newer release"),
        (with_manifest(version="999.0"), "newer release"),
        (with_manifest(migrations=[["core", "0999_later"]]), "core.0999_later"),
        (with_manifest(columns={"core_area": ["id"]}), "not as this release"),
        (lambda files: files.update({"media/../outside": b""}), "safe path"),
        (lambda files: files.update({str(home / "outside"): b""}), "safe path"),
        (lambda files: files.pop("tables/va_field_death/000001.jsonl"), "summary lists"),
        (with_a_broken_reference, "refers to one that it lacks"),
    ]:
        rewrite(saved, change)
        with pytest.raises(CommandError, match=message):
            command("restore", saved)
        assert_empty(home)
        saved.write_bytes(whole)
    assert command("restore", saved)["restored"]


LATER_RELEASE = """
import sys
from django.conf import settings
from django.core.management import execute_from_command_line
settings.INSTALLED_APPS.append("later")
execute_from_command_line(sys.argv)
"""
LATER_MIGRATION = """
from django.db import migrations
class Migration(migrations.Migration):
    dependencies = {leaves}
    operations = [migrations.RunSQL([
        "UPDATE core_area SET name = 'Upgraded'",
        "ALTER TABLE core_area ADD COLUMN later integer",
    ])]
"""


@pytest.mark.process
@pytest.mark.usefixtures("migrated")
@pytest.mark.one_database
def test_a_later_release_restores_and_then_upgrades(saved, installation, tmp_path):
    (folder := tmp_path / "later/migrations").mkdir(parents=True)
    (folder / "__init__.py").touch()
    leaves = MigrationLoader(None).graph.leaf_nodes()
    (folder / "0001_later.py").write_text(LATER_MIGRATION.format(leaves=leaves))
    installation.program = [sys.executable, "-c", LATER_RELEASE]
    installation.options["env"] |= {
        "DJANGO_SETTINGS_MODULE": "config.settings",
        "PYTHONPATH": str(ROOT),
    }
    assert installation.attempt("migrate").returncode == 0
    installation.run("restore", saved)
    script = "from core.models import Area; print(Area.objects.get().name)"
    assert installation.attempt("shell", "-v0", "-c", script).stdout == "Upgraded\n"


@on_postgresql
@pytest.mark.process
def test_a_programme_moves_from_sqlite_to_postgresql(command, tmp_path, write, home):
    old = Installation(tmp_path)
    codings = "id,sex,age,code_1,code_2,year\n1,m,60,I21,I21,2020\n2,f,3,A09,J18,2020\n"
    old.run("import_codings", write(codings))
    old.run("import_reports", write("id,sex,age,date_of_death,narrative\n3,f,40,2020-05-01,Toux\n"))

    def rename_source(name):
        with closing(sqlite3.connect(tmp_path / "home/causeway.sqlite3")) as database, database:
            database.execute("UPDATE core_source SET name = ?", [name])

    rename_source("x" * 51)
    old.run("backup", tmp_path / "long")
    with pytest.raises(CommandError, match="core_source, id 1, column name: value too long"):
        command("restore", tmp_path / "long")
    assert_empty(home)

    rename_source("field")
    old.run("backup", tmp_path / "moving")
    command("restore", tmp_path / "moving")
    table = command("mortality_table", "--by", "sex,age,cause")
    expected = old.run("mortality_table", "--by", "sex,age,cause")
    assert (table["totals"], table["rows"]) == (expected["totals"], expected["rows"])
    assert table["totals"]["deaths"] == 3
    make_report()
    assert Report.objects.count() == 2


def test_a_backup_of_the_wrong_empty_place_fails_its_check(command, tmp_path):
    command("backup", tmp_path / "nothing")
    with pytest.raises(CommandError, match="holds no people, areas or deaths"):
        command("restore", tmp_path / "nothing", "--check")
