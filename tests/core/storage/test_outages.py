import errno
import hashlib
import os
from io import BytesIO
from uuid import uuid4

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError, connection, transaction
from django.test import Client

from core.jobs import job_step, run_here, start_job
from core.models import Job
from core.storage.media import INCOMING, DurableStorage
from core.storage.outages import DISK_FULL, outage_behind
from tests.factories import make_area, make_report, make_user
from tests.va_field.answers import adult
from va_field.models import Report
from va_field.odk.collect.devices import enrol_device
from va_field.reports.attachments import store_bytes

NO_SPACE = OSError(errno.ENOSPC, "No space left on device")
OUTAGES = pytest.mark.parametrize(("error", "status"), [(NO_SPACE, 507), (OperationalError(), 503)])


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


@OUTAGES
def test_a_report_is_neither_acknowledged_nor_rejected(api_of, monkeypatch, error, status):
    api = api_of(make_user("interviewer", make_area("N")))
    api.raise_request_exception = False
    monkeypatch.setattr("va_field.tablet.outbox.announce", raising(error))
    report = {"submission": uuid4(), "interview": uuid4(), "questionnaire": 1, "answers": adult()}
    answer = api.post("/api/v1/field/reports/", {"reports": [report]})
    assert (answer.status_code, answer["Retry-After"]) == (status, "30")
    assert "Keep your work" in answer.json()["detail"]
    assert not Report.objects.exists()


@OUTAGES
def test_collect_and_pages_are_told_too(client_of, monkeypatch, error, status):
    client = client_of(user := make_user("interviewer"))
    client.raise_request_exception = False
    _, path = enrol_device(actor=None, interviewer_id=user.pk)
    with connection.execute_wrapper(raising(error)):
        answers = [Client().get(path), client.get("/")]
    for answer, mark in zip(answers, (b"OpenRosaResponse", b"<h1>"), strict=True):
        assert answer.status_code == status
        assert mark in answer.content
        assert b"Keep your work" in answer.content


def test_the_databases_own_word_for_a_full_disk_is_known(db):
    def fill(cursor):
        if connection.vendor == "postgresql":
            cursor.execute("DO $$ BEGIN RAISE disk_full; END $$")
        cursor.execute("PRAGMA max_page_count = 1")
        cursor.execute("CREATE TABLE ballast AS SELECT zeroblob(100000)")

    other = connection.copy()
    if connection.vendor == "sqlite":
        other.settings_dict["NAME"] = ":memory:"
    with other.cursor() as cursor, pytest.raises(OperationalError) as full:
        fill(cursor)
    other.close()
    assert outage_behind(full.value) == DISK_FULL
    assert outage_behind(FileNotFoundError(errno.ENOENT, "")) is None


@job_step("Writing", name="tests.core.test_outages.write_to_a_full_disk")
def write_to_a_full_disk(job):
    raise NO_SPACE


def test_a_job_waits_out_a_full_disk(db):
    with transaction.atomic():
        job = start_job(actor=None, steps=[write_to_a_full_disk])
    run_here(job)
    job.refresh_from_db()
    assert (job.state, job.step, job.error) == (Job.State.RUNNING, 0, "")


def test_a_file_that_did_not_fit_leaves_nothing_and_old_drafts_go(tmp_path, monkeypatch):
    (draft := tmp_path / INCOMING / "abandoned").parent.mkdir()
    draft.touch()
    os.utime(draft, (0, 0))
    monkeypatch.setattr(os, "fsync", raising(NO_SPACE))
    with pytest.raises(OSError, match="No space"):
        DurableStorage(tmp_path).save("a/b", ContentFile(b"words"))
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_a_recording_whose_row_was_cut_off_is_kept_once(db):
    sha256 = hashlib.sha256(b"sound").hexdigest()
    attachment = make_report().interview.attachments.create(sha256=sha256, kind="audio", size=5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("va_field.reports.attachments.audit", raising(OperationalError()))
        with pytest.raises(OperationalError):
            store_bytes(actor=None, attachment=attachment, stream=BytesIO(b"sound"))
    store_bytes(actor=None, attachment=attachment, stream=BytesIO(b"sound"))
    attachment.refresh_from_db()
    assert default_storage.listdir(attachment.file.name.rpartition("/")[0]) == ([], [sha256])
