import logging
import subprocess
import sys
from io import StringIO

import pytest
from django.db import IntegrityError, transaction
from django.test import Client

from config.management.commands import serve
from config.server.logs import PrivateFormatter
from core import tasks
from core.models import User
from tests.processes import ROOT

# Built, as a user's text is: what is written whole in a source file may be logged.
MARKER = "planted".upper() + "-marker"
logger = logging.getLogger(__name__)


@pytest.fixture
def log(caplog, monkeypatch):
    monkeypatch.setattr(caplog.handler, "formatter", PrivateFormatter())
    yield caplog
    assert MARKER not in "".join(map(PrivateFormatter().format, caplog.get_records("call")))


def fail(*_, **__):
    raise ValueError(MARKER)


def test_a_database_error_keeps_its_frames_and_constraint_but_not_the_value(db, log):
    User.objects.create(username=MARKER)
    try:
        with transaction.atomic():
            User.objects.create(username=MARKER)
    except IntegrityError as error:
        error.add_note(MARKER)
        logger.exception("Could not store %s, try %d", MARKER, 2)
    assert "Could not store [withheld], try 2" in log.text
    assert "User.objects.create(username=MARKER)" in log.text
    assert "django.db.utils.IntegrityError" in log.text
    assert "SQLITE_CONSTRAINT_UNIQUE" in log.text or "23505, core_user, core_user_" in log.text


def test_a_failed_request_is_logged_by_its_route(db, log, monkeypatch):
    monkeypatch.setattr("va_field.odk.collect.protocol.holder_of", fail)
    client = Client(raise_request_exception=False)
    assert client.put(f"/openrosa/{MARKER}/formList?q={MARKER}").status_code == 500
    monkeypatch.setattr("core.web.views.render", fail)
    assert client.get(f"/api/docs/?q={MARKER}").status_code == 500
    assert "500 GET /api/docs/\nTraceback" in log.text
    assert client.get(f"/{MARKER}/", headers={"Host": MARKER}).status_code == 400
    assert "500 PUT /openrosa/<str:token>/formList" in log.text
    assert "django.security.DisallowedHost" in log.text


def test_a_failed_task_is_logged_by_its_name(log, monkeypatch):
    monkeypatch.setattr("core.jobs.sweep", fail)
    tasks.sweep_jobs.apply()
    assert "Task core.tasks.sweep_jobs[" in log.text
    assert "in fail\n" in log.text
    assert "ValueError" in log.text


def test_text_is_shown_only_if_the_source_holds_it(log):
    logger.error(f"Exception while serving /reset/{MARKER}/")
    logger.error("%s and %s", User(pk=7, username=MARKER), OSError(28, MARKER, MARKER))
    try:
        raise ExceptionGroup("Fixed words", [KeyError(MARKER)])
    except ExceptionGroup as group:
        logger.error("Failed", exc_info=group)
    assert f"[withheld] at {__file__}:" in log.text
    assert "User 7 and OSError: No space left on device" in log.text
    assert "KeyError\nwhich led to:" in log.text
    assert "ExceptionGroup: Fixed words" in log.text


def test_what_python_prints_by_itself_is_withheld_too():
    script = """
import logging, sys, threading, warnings
from config.server import logs
logging.basicConfig()
logging.root.handlers[0].setFormatter(logs.PrivateFormatter())
logs.log_what_python_would_print()
warnings.warn(sys.argv[1])
threading.Thread(target=int, args=sys.argv[1:]).start()
{}[sys.argv[1]]
"""
    command = [sys.executable, "-c", script, MARKER]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stderr
    assert all(kind in printed for kind in ["UserWarning", "ValueError", "KeyError"])
    assert MARKER not in printed


def test_a_public_server_does_not_log_the_first_administrators_link(settings):
    command = serve.Command(stderr=StringIO())
    assert "?key=" in command.invitation("http://127.0.0.1:8000")
    settings.PUBLIC_URL = "https://va.example.org"
    assert "?key=" not in command.invitation(settings.PUBLIC_URL)
