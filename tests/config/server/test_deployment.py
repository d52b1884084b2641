import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.cache.backends.locmem import LocMemCache
from django.core.management import call_command
from django.db import OperationalError

from config.celery import app
from config.server import deployment, health, views
from config.server import worker as schedule
from config.server.web import behind_proxies, parse_proxies
from config.tasks import heartbeat
from core.errors import Refusal
from tests.factories import make_report
from tests.processes import Installation
from va_field.models import Attachment


@pytest.fixture
def board(monkeypatch):
    notes = LocMemCache("board", {})
    for module in (health, schedule):
        monkeypatch.setattr(module, "board", lambda: notes)
    notes.clear()
    views.recent.clear()
    return notes


def faults():
    return {part: text for part, text in health.check_health()["checks"].items() if text != "ok"}


def down(*_):
    raise OperationalError("password=secret")


@pytest.mark.process
def test_djangos_deployment_checks_are_clean(tmp_path, settings):
    done = Installation(
        tmp_path,
        CAUSEWAY_URL="https://va.example.org",
        CAUSEWAY_SECRET_KEY="0123456789abcdef" * 4,
        CAUSEWAY_MEDIA=str(tmp_path / "media"),
        # Neither is contacted.
        DATABASE_URL=f"postgres:///causeway?host={tmp_path}",
        REDIS_URL=f"unix://{tmp_path}/redis",
    ).attempt("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues" in done.stdout, done.stderr
    assert not any(name.startswith("security.") for name in settings.SILENCED_SYSTEM_CHECKS)


@pytest.mark.process
@pytest.mark.skipif(not os.environ.get("DATABASE_URL"), reason="needs PostgreSQL")
def test_two_machines_can_start_at_once_on_an_empty_database(installation, tmp_path):
    other = Installation(tmp_path, DATABASE_URL=installation.options["env"]["DATABASE_URL"])
    other.options["env"]["CAUSEWAY_HOME"] = str(tmp_path / "other")
    with ThreadPoolExecutor() as pool:
        done = list(pool.map(lambda machine: machine.attempt("programme"), [installation, other]))
    assert [(each.returncode, each.stderr) for each in done] == [(0, "")] * 2


def test_a_deployment_needs_a_given_key_and_its_media_folder(settings, monkeypatch, tmp_path):
    settings.BEHIND_TLS, settings.MEDIA_ROOT = True, tmp_path / "unmounted"
    monkeypatch.setattr(deployment, "connection", SimpleNamespace(vendor="postgresql"))
    monkeypatch.delenv("CAUSEWAY_SECRET_KEY", raising=False)
    monkeypatch.setenv("CAUSEWAY_MEDIA", str(settings.MEDIA_ROOT))
    with pytest.raises(Refusal, match="Set CAUSEWAY_SECRET_KEY"):
        deployment.prepare_to_run()
    monkeypatch.setenv("CAUSEWAY_SECRET_KEY", "given")
    with pytest.raises(Refusal, match="Mount the shared storage"):
        deployment.prepare_to_run()


@pytest.mark.parametrize(
    ("peer", "forwarded_for", "client"),
    [
        ("10.0.0.5", "192.0.2.1", "192.0.2.1"),
        ("10.0.0.5", "192.0.2.66, 192.0.2.1", "192.0.2.1"),
        ("10.0.0.5", "2001:db8::1, 10.0.1.9", "2001:db8::1"),
        ("10.0.0.5", "192.0.2.66, nonsense", "10.0.0.5"),
        ("10.0.0.5", "", "10.0.0.5"),
        ("10.0.0.6", "192.0.2.66", "10.0.0.6"),
    ],
)
def test_only_a_named_proxy_is_believed(peer, forwarded_for, client):
    application = behind_proxies(lambda environ, _: environ, parse_proxies("10.0.0.5, 10.0.1.0/24"))
    headers = {"HTTP_X_FORWARDED_FOR": forwarded_for, "HTTP_X_FORWARDED_PROTO": "http"}
    assert application({"REMOTE_ADDR": peer, **headers}, None) == {"REMOTE_ADDR": client}


def test_a_proxy_is_named_by_address():
    with pytest.raises(Refusal, match="CAUSEWAY_PROXIES holds 'nginx'"):
        parse_proxies("nginx")


def test_a_due_task_is_sent_by_one_worker_or_by_all_without_the_board(board, monkeypatch):
    sent = []
    monkeypatch.setattr("celery.beat.Scheduler.apply_entry", lambda *_: sent.append(1))
    workers = [schedule.SharedScheduler(app) for _ in range(3)]
    for worker in workers:
        worker.apply_entry(worker.schedule["sweep jobs"])
    assert len(sent) == 1
    monkeypatch.setattr(board, "add", down)
    for worker in workers:
        worker.apply_entry(worker.schedule["sweep jobs"])
    assert len(sent) == 1 + 3


def test_every_entry_of_the_schedule_can_be_sent(board, monkeypatch):
    sent = []
    monkeypatch.setattr("celery.beat.Scheduler.apply_entry", lambda _, e, p: sent.append(e.name))
    worker = schedule.SharedScheduler(app)
    for entry in worker.schedule.values():
        worker.apply_entry(entry)
    assert set(sent) >= set(app.conf.beat_schedule)


def test_health_needs_a_recent_heartbeat(db, board, client, monkeypatch):
    assert client.get("/healthz/detail").status_code == 503
    heartbeat.delay()
    views.recent.clear()
    answer = client.get("/healthz/detail")
    assert answer.status_code == 200
    assert answer.json()["checks"] == dict.fromkeys(["database", "broker", "worker", "media"], "ok")
    monkeypatch.setattr(health, "time", SimpleNamespace(time=lambda: time.time() + 121))
    assert list(faults()) == ["worker"]


def test_a_healthy_worker_does_not_hide_one_with_another_key(db, board, settings, tmp_path):
    usual = settings.SECRET_KEY, settings.HOME
    settings.SECRET_KEY, settings.HOME = "another", tmp_path
    settings.MEDIA_ROOT = tmp_path
    heartbeat.delay()
    settings.SECRET_KEY, settings.HOME = usual
    heartbeat.delay()
    assert "another secret key" in faults()["worker"]


def test_media_must_be_writable_and_be_the_shared_folder(db, board, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "media"
    assert "cannot be written" in faults()["media"]
    settings.MEDIA_ROOT.mkdir()
    Attachment.objects.create(interview=make_report().interview, size=1, file="recording")
    heartbeat.delay()
    assert "Mount the shared" in faults()["media"]
    (settings.MEDIA_ROOT / "recording").touch()
    assert list(faults()) == ["worker"]
    heartbeat.delay()
    assert faults() == {}


def test_an_outage_is_reported_without_its_details(db, board, client, monkeypatch):
    monkeypatch.setattr(board, "set", down)
    output = StringIO()
    with monkeypatch.context() as outage:
        outage.setattr("django.db.backends.utils.CursorWrapper.execute", down)
        assert client.get("/healthz").status_code == 503
        with pytest.raises(SystemExit, match="1"):
            call_command("health", "--format", "json", stdout=output)
    checks = json.loads(output.getvalue())["checks"]
    assert [part for part, text in checks.items() if text == "ok"] == ["media"]
    assert "secret" not in output.getvalue()
