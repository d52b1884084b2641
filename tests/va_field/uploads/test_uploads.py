from datetime import date
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core.models import Source
from tests.factories import make_area, make_user
from va_field.models import Death, Report, ReportUpload

API = "/api/v1/report-uploads/"
OTHER = "Number,Gender,age,Died,Story,Place\n7,F,61,03/04/2021,She had a long cough.,N\n"
MAPPING = {"id": "Number", "sex": "Gender", "date_of_death": "Died", "narrative": "Story"}
MAPPING |= {"area": "Place"}


def file_of(text):
    return SimpleUploadedFile("reports.csv", text.encode())


def who_file(**more):
    row = {"instanceID": "uuid:1", "Id10013": "yes", "Id10019": "female", "ageInYears": "61"}
    row |= {"Id10023": "2021-04-03", "Id10476": "She had a long cough.", **more}
    return file_of(f"{','.join(row)}\n{','.join(row.values())}\n")


@pytest.fixture
def supervisor(db):
    return make_user("supervisor")


@pytest.mark.parametrize("job_from", [0, 10**9], ids=["as a job", "at once"])
def test_a_central_export_is_previewed_then_imported_then_deleted(
    supervisor, api_of, shared, run_jobs, monkeypatch, job_from
):
    monkeypatch.setattr("core.uploads.workflow.JOB_FROM_BYTES", job_from)
    api = api_of(supervisor)
    with run_jobs(), (shared / "data/who_va/central_2022.csv").open("rb") as file:
        started = api.post(API, {"file": file, "source": "pilot"}, format="multipart").json()
    url, stored = f"{API}{started['id']}/", Path(ReportUpload.objects.get().file.path)
    preview = api.get(url).json()["report"]
    # The file has 23 rows, of which 5 lack consent.
    assert (preview["read"], preview["created"], preview["no_consent"]) == (23, 18, 5)
    assert not Death.objects.exists()
    assert not Source.objects.filter(name="pilot").exists()
    with run_jobs():
        api.post(f"{url}confirm/")
    done = api.get(url).json()
    assert (done["state"], done["rows_done"], Report.objects.count()) == ("imported", 23, 18)
    assert not stored.exists()
    assert api.post(f"{url}confirm/").status_code == 409


def test_the_page_asks_for_columns_and_then_for_the_date_order(supervisor, client_of):
    client, area = client_of(supervisor), make_area("N")
    url = client.post(reverse("va_field:uploads"), {"file": file_of(OTHER), "source": "old"}).url
    assert "<details open>" in client.get(url).text
    assert "no preview to confirm" in client.post(url, {"action": "confirm"}).text
    options = {"action": "revise", "source": "old", **MAPPING}
    assert "Choose the date order" in client.post(url, options, follow=True).text
    page = client.post(url, options | {"date_order": "dmy"}, follow=True)
    assert "nothing is imported yet" in page.text
    client.post(url, {"action": "confirm"})
    death = Death.objects.get()
    assert (death.sex, death.date_of_death, death.area) == ("female", date(2021, 4, 3), area)


def test_an_upload_is_its_supervisors_alone(supervisor, api_of):
    started = api_of(supervisor).post(API, {"file": who_file()}, format="multipart").json()
    url = f"{API}{started['id']}/"
    assert api_of(make_user("supervisor")).post(f"{url}confirm/").status_code == 404
    assert api_of(make_user("physician")).get(url).status_code == 403


def test_unknown_names_are_matched_on_the_page_and_by_the_api(supervisor, api_of, client_of):
    api, client = api_of(supervisor), client_of(supervisor)
    area, interviewer = make_area("N"), make_user("interviewer")
    text = "id,sex,age,date_of_death,narrative,area,interviewer\n7,F,61,2021-04-03,Cough,Nord,Ami\n"
    started = api.post(API, {"file": file_of(text)}, format="multipart").json()
    api.post(f"{API}{started['id']}/confirm/")
    names = {each["name"]: each["id"] for each in api.get("/api/v1/unmatched/").json()["results"]}
    assert names.keys() == {"Nord", "Ami"}
    page = reverse("va_field:matching")
    assert "no area called" in client.post(page, {"pk": names["Nord"], "area": "X"}).text
    client.post(page, {"pk": names["Nord"], "area": area.name.upper()})
    api.post(f"/api/v1/unmatched/{names['Ami']}/match/", {"interviewer": interviewer.username})
    interview = Report.objects.get().interview
    assert (interview.death.area, interview.interviewer) == (area, interviewer)
    assert "No name is waiting" in client.get(page).text


@pytest.mark.parametrize(
    "text", ['{"value": [', OTHER, '{"value": [{"Id10019": "male", "KEY": "a"}], "next": "more"}']
)
def test_a_file_is_called_by_its_owners_name_without_a_link(supervisor, api_of, monkeypatch, text):
    monkeypatch.setattr(Path, "symlink_to", None)
    started = api_of(supervisor).post(API, {"file": file_of(text)}, format="multipart").json()
    assert "reports.csv" in str(started["report"])
    assert started["id"] not in str(started["report"])


def test_the_preview_of_a_zip_names_the_rows_whose_files_it_lacks(supervisor, client_of):
    with ZipFile(packed := BytesIO(), "w") as archive:
        archive.writestr("va.csv", "KEY,Id10019,Id10476_audio\na,male,1.amr\nb,male,2.amr\n")
        archive.writestr("media/1.amr", "#!AMR\nsound")
    client, file = client_of(supervisor), SimpleUploadedFile("va.zip", packed.getvalue())
    url = client.post(reverse("va_field:uploads"), {"file": file, "source": "field"}).url
    lacking = "Row 3: A file that it names is not in the zip."
    assert (client.get(url).text.count(lacking), Death.objects.count()) == (1, 0)
    done = client.post(url, {"action": "confirm"}, follow=True).text
    assert (done.count(lacking), "with 1 recording or photo." in done) == (1, True)
