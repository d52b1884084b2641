import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.models import Source
from mortality.models import DeathCount, PopulationCount, Upload
from tests.factories import make_area, make_user

API = "/api/v1/mortality/uploads/"
DEATHS = "year,sex,age,icd10,deaths\n2020,m,50-54,C34,7\n2020,x,50-54,C34,1"
WORLD = "Location,Time,AgeGrp,PopMale,PopFemale\nA,2020,0,1,2\nB,2020,0,3,4"


@pytest.fixture(autouse=True)
def media(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path


def given(text, kind="deaths"):
    return {"kind": kind, "source": "new", "file": SimpleUploadedFile("f.csv", text.encode())}


@pytest.mark.parametrize("job_from", [0, 10_000])
def test_a_preview_stores_nothing_until_confirmed(
    api_of, run_jobs, monkeypatch, tmp_path, job_from
):
    monkeypatch.setattr("core.uploads.workflow.JOB_FROM_BYTES", job_from)
    api = api_of(make_user("analyst"))
    with run_jobs():
        started = api.post(API, given(DEATHS), format="multipart").json()
    assert started["busy"] == (job_from == 0)
    address = f"{API}{started['id']}/"
    report = api.get(address).json()["report"]
    assert (report["total"], report["rejected_rows"][0]["row"]) == (7, 3)
    assert report["first_rows"] == [["2020", "male", "50-54", "C34", "7"]]
    assert not DeathCount.objects.exists()
    assert not Source.objects.filter(name="new").exists()
    assert api_of(make_user("analyst")).post(f"{address}confirm/").status_code == 404
    with run_jobs():
        api.post(f"{address}confirm/")
    assert DeathCount.objects.get().deaths == 7
    assert api.post(f"{address}confirm/").status_code == 409
    assert not list((tmp_path / "uploads").iterdir())


def test_the_page_asks_for_the_country(client_of):
    client = client_of(make_user("analyst"))
    address = client.post("/mortality/uploads/", given(WORLD, "population")).url
    assert '<option value="B">' in client.get(address).text
    assert "no preview to confirm" in client.post(address, {"action": "confirm"}).text
    answer = {"action": "revise", "source": "new", "country": "B"}
    assert "7,000" in client.post(address, answer, follow=True).text
    assert "Imported into" in client.post(address, {"action": "confirm"}, follow=True).text
    assert sorted(PopulationCount.objects.values_list("population", flat=True)) == [3000, 4000]


def test_an_analyst_of_one_area_imports_only_into_it(api_of):
    api, other = api_of(make_user("analyst", make_area("MINE"))), make_area()
    upload = api.post(API, given(WORLD, "population") | {"country": "A"}, format="multipart").json()
    assert upload["state"] == "refused"
    address = f"{API}{upload['id']}/"
    assert api.patch(address, {"area": other.code}, format="json").json()["state"] == "refused"
    assert api.patch(address, {"area": "MINE"}, format="json").json()["state"] == "ready"
    assert api.delete(address).status_code == 204
    assert not Upload.objects.exists()


def test_a_sampling_design(api_of):
    api, _ = api_of(make_user("analyst")), make_area("V1")
    design = given("area,weight,stratum\nV1,20,north", "design")
    upload = api.post(API, design, format="multipart").json()
    for _ in range(2):
        assert upload["report"]["changes"]["created"] == 1
        upload = api.post(f"{API}{upload['id']}/confirm/").json()
    assert "imported already" in upload["detail"]
