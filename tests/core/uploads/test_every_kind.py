"""What every kind of upload does alike."""

import os
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import pytest
from celery import current_app
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from core.jobs import run_here
from core.models import Job
from mortality.models import Upload
from tests.factories import make_area, make_user
from va_field.models import ReportUpload


@dataclass
class Kind:
    """In `row`, {n} tells rows apart, and {cell} is sound as `good` and faulty as "?"."""

    role: str
    page: str
    header: str
    row: str
    good: str
    model: type | None = None
    fields: dict | None = None

    def text(self, *cells):
        rows = [self.row.format(n=n, cell=cell) for n, cell in enumerate(cells)]
        return "\n".join([self.header, *rows]) + "\n"


KINDS = {
    "reports": Kind(
        "supervisor", "/import/files/", "id,sex,age,date_of_death,narrative",
        "{n},F,61,{cell},Cough", "2021-04-03", ReportUpload, {"source": "new"},
    ),
    "mortality": Kind(
        "analyst", "/mortality/uploads/", "area,start", "N,{cell}", "2021-04-03",
        Upload, {"source": "field", "kind": "surveillance"},
    ),
    "deaths to register": Kind(
        "supervisor", "/fieldwork/deaths/import/", "id,name,area,date_of_death",
        "{n},Ama,N,{cell}", "2021-04-03",
    ),
    "areas": Kind(
        "administrator", "/administration/areas/import/", "code,name,area_type",
        "A{n},Hill,{cell}", "urban",
    ),
    "people": Kind(
        "administrator", "/administration/people/import/", "username,role,area",
        "user{n},{cell},N", "analyst",
    ),
}  # fmt: skip
STORED = ["reports", "mortality"]


def kinds(names):
    return pytest.mark.parametrize("kind", [KINDS[name] for name in names], ids=list(names))


@pytest.fixture(autouse=True)
def media(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return tmp_path


@pytest.fixture
def client(kind, client_of):
    make_area("N")
    return client_of(make_user(kind.role))


@pytest.fixture
def send(kind, client):
    def sent(text):
        file = SimpleUploadedFile("table.csv", text.encode())
        return client.post(kind.page, {"file": file, **(kind.fields or {})}, follow=True)

    return sent


@pytest.fixture
def upload(kind, send):
    return send(kind.text(kind.good)).context["upload"]


@pytest.fixture
def sweep(settings, run_jobs):
    def as_scheduled():
        current_app.loader.import_default_modules()
        with run_jobs():
            current_app.tasks[settings.CELERY_BEAT_SCHEDULE["delete abandoned uploads"]["task"]]()

    return as_scheduled


def age(kind, days):
    kind.model.objects.update(uploaded_at=timezone.now() - timedelta(days=days))


@kinds(KINDS)
def test_a_page_lists_the_first_rejected_rows_and_counts_the_rest(kind, send):
    page = send(kind.text(kind.good, *"?" * 1003)).text
    assert "The first 1,000 are listed. There are 3 more." in page
    assert '<td class="number">1002</td>' in page
    assert '<td class="number">1003</td>' not in page


def test_a_command_lists_every_rejected_row(command, write):
    result = command("import_areas", write(KINDS["areas"].text(*"?" * 1003)))
    assert result["rejected"] == len(result["rejected_rows"]) == 1003


@kinds(["reports"])
def test_rejected_rows_are_in_the_files_order(kind, send):
    text = kind.text(kind.good, "?") + "0,M,7,2020-01-01,Another death with the first id\n"
    assert [row["row"] for row in send(text).context["report"]["rejected_rows"]] == [3, 4]


@kinds(KINDS)
def test_a_file_that_is_too_large_is_refused(kind, send, monkeypatch, media):
    monkeypatch.setattr("core.uploads.limits.MEGABYTE", 1)
    page = send(kind.text(*[kind.good] * 20))
    assert f"An upload may take {95 if kind.model else 5} MB. Split it" in page.text
    assert not list(media.iterdir())


@kinds([*STORED, "deaths to register"])
def test_an_unclear_date_is_asked_about_with_no_word_of_flags(kind, send):
    page = send(kind.text("03/04/2021"))
    assert "could have the day or the month first. Choose the date order" in page.text
    assert "--date-order" not in page.text
    assert not kind.model or page.context["upload"].state == "asking"


@kinds(STORED)
@pytest.mark.parametrize("cells", ["", "??"], ids=["no rows", "faulty rows"])
def test_a_file_with_no_usable_row_cannot_be_confirmed(kind, send, cells):
    assert send(kind.text(*cells)).context["upload"].state == "refused"


@kinds(["areas", "people"])
def test_a_preview_of_areas_or_people_stores_no_file(kind, send, media):
    assert send(kind.text(kind.good)).context["counts"]["created"] == 1
    assert not list(media.iterdir())


@kinds(STORED)
@pytest.mark.parametrize("action", ["confirm", "discard"])
def test_a_file_is_deleted_once_it_is_done_with(kind, client, upload, run_jobs, action):
    with run_jobs():
        client.post(f"{kind.page}{upload.pk}/", {"action": action})
    assert not Path(upload.file.path).exists()
    assert [u.state for u in kind.model.objects.all()] == ["imported"] * (action == "confirm")


@kinds(STORED)
@pytest.mark.parametrize(("days", "kept"), [(6, True), (8, False)])
def test_the_schedule_deletes_an_upload_after_a_week(kind, upload, sweep, days, kept):
    age(kind, days)
    os.utime(upload.file.path, (0, 0))
    sweep()
    assert (kind.model.objects.exists(), Path(upload.file.path).exists()) == (kept, kept)


@kinds(STORED)
def test_the_schedule_deletes_a_file_that_lost_its_row_once_it_is_old(kind, upload, sweep):
    kind.model.objects.all().delete()
    sweep()
    assert Path(upload.file.path).exists()
    os.utime(upload.file.path, (0, 0))
    sweep()
    assert not Path(upload.file.path).exists()


@kinds(STORED)
@pytest.mark.parametrize("how", ["discarded", "abandoned"])
def test_an_upload_whose_file_was_erased_can_go(kind, client, upload, sweep, run_jobs, caplog, how):
    kind.model.objects.update(file="")
    if how == "discarded":
        with run_jobs():
            client.post(f"{kind.page}{upload.pk}/", {"action": "discard"})
    else:
        age(kind, 8)
        sweep()
    assert not kind.model.objects.exists()
    assert not caplog.records


@kinds(STORED)
def test_a_job_under_its_released_name_outlasts_the_sweep_and_finishes(kind, upload, sweep):
    task = f"{kind.model._meta.app_label}.uploads.steps.advance_upload"
    job = Job.objects.create(started_by=upload.uploaded_by, tasks=[task])
    kind.model.objects.update(state="importing", job=job)
    age(kind, 8)
    sweep()
    run_here(job)
    assert kind.model.objects.get().state == "imported"


@kinds(STORED)
def test_a_report_stored_with_a_shorter_list_says_how_many_more(kind, client, upload):
    rows = [{"row": n, "column": "sex", "reason": "Not a sex."} for n in range(200)]
    kind.model.objects.update(report=upload.report | {"rejected": 201, "rejected_rows": rows})
    page = client.get(f"{kind.page}{upload.pk}/")
    assert "The first 200 are listed. There is 1 more." in page.text


@kinds(STORED)
def test_a_failed_job_shows_its_error_in_place_of_the_preview(kind, client, upload):
    job = Job.objects.create(tasks=[], state=Job.State.FAILED, error="The worker stopped.")
    kind.model.objects.update(state="importing", job=job)
    page = client.get(f"{kind.page}{upload.pk}/").text
    assert "The worker stopped." in page
    assert "Rows read" not in page
