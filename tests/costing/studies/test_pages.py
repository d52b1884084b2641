import csv
import io
import zipfile

import pytest

from core.tables import NamedBytes
from costing.figures import figure
from costing.models import StudyRun
from costing.studies.actions import create_study
from tests.costing.builders import files
from tests.factories import make_area, make_report, make_user


def test_upload_progress_results_and_download(client_of, uploads, run_jobs):
    client = client_of(make_user("analyst"))
    risks = "cause,icd10,sex,age,ever|=<b>Lung,C34,male,35+,3"
    with run_jobs():
        url = client.post(
            "/costing/new/", {"study_files": uploads(files(relative_risks=risks))}
        ).url
        assert "Waiting for a worker" in client.get(url).text
        assert "every 1s" in client.get(url + "progress/").text
        assert client.get(url + "results.csv").status_code == 409
    assert client.get(url + "progress/").headers["HX-Refresh"] == "true"
    page = client.get(url).text
    assert "<dd>50.0</dd>" in page
    assert "=&lt;b&gt;Lung" in page
    (row,) = csv.DictReader(io.StringIO(client.get(url + "results.csv").getvalue().decode()))
    assert (row["cause"], row["attributable_deaths"]) == ("'=<b>Lung", "50.0")


def test_problems_are_listed_on_the_form(client_of, uploads):
    client = client_of(make_user("analyst"))
    bad = files(deaths="sex,age,icd10,deaths|mael,50,C34,1|male,50,C34,many", pvle="")
    page = client.post("/costing/new/", {"study_files": uploads(bad)})
    places = [(problem.table, problem.cell) for problem in page.context["problems"]]
    assert sorted(places) == [("deaths", "A2"), ("deaths", "D3"), ("pvle", "")]
    assert "<td>D3</td>" in page.text
    zipped = uploads([NamedBytes("synthetic-study.zip", b"PK")])
    assert "Unzip the archive" in client.post("/costing/new/", {"study_files": zipped}).text
    assert "study_files" in client.post("/costing/new/").context["form"].errors


def test_a_failed_run_says_why(study_by, client_of):
    analyst = make_user("analyst")
    page = client_of(analyst).get(f"/costing/runs/{study_by(analyst, year=2019).pk}/").text
    assert "has no deaths in 2019. It has deaths in 2020." in page


def test_the_example_runs_on_the_latest_field_reports(client_of, uploads, run_jobs):
    make_report()
    client = client_of(make_user("analyst"))
    archive = zipfile.ZipFile(io.BytesIO(client.get("/costing/example.zip").getvalue()))
    named = [NamedBytes(name, archive.read(name)) for name in archive.namelist()]
    with run_jobs():
        client.post("/costing/new/", {"study_files": uploads(named)})
    result = StudyRun.objects.get().result
    assert result["year"] == 2024
    assert result["accounts"]["mortality"]["left_out"][0]["reason"] == "not_coded"


def test_the_api_creates_polls_and_runs_again(api_of, uploads, run_jobs):
    api = api_of(make_user("analyst"))

    def post(named):
        return api.post("/api/v1/studies/", {"files": uploads(named)}, format="multipart")

    assert len(post(files(prevalence=None, relative_risks=None)).json()["files"]) == 2
    with run_jobs():
        started = post(files()).json()
        assert api.post(f"/api/v1/studies/{started['study']}/runs/").status_code == 409
    run = api.get(f"/api/v1/study-runs/{started['id']}/").json()
    assert (started["job"]["state"], run["job"]["state"]) == ("queued", "done")
    assert run["result"]["totals"]["attributable_deaths"] == 50
    assert api.post(f"/api/v1/studies/{started['study']}/runs/").status_code == 202
    assert len(api.get("/api/v1/studies/").json()["results"][0]["runs"]) == 2
    assert len(api.get("/api/v1/risk-sets/").json()) == 10


@pytest.mark.parametrize("national", [False, True])
def test_a_study_is_open_only_to_analysts_who_cover_all_its_areas(
    national, study_by, north, south, client_of, api_of
):
    run = study_by(make_user("analyst", None if national else north))
    readers = [
        (make_user("analyst"), 200),
        (make_user("analyst", north), 404 if national else 200),
        (make_user("analyst", make_area(parent=north)), 404),
        (make_user("analyst", south), 404),
        (make_user("coordinator"), 403),
    ]
    for user, status in readers:
        client, api = client_of(user), api_of(user)
        responses = [
            *(client.get(f"/costing/runs/{run.pk}/{e}") for e in ("", "progress/", "results.csv")),
            *(api.get(f"/api/v1/study-runs/{run.pk}/{end}") for end in ("", "csv/")),
            *(api.get(f"/api/v1/studies/{run.study_id}/{end}") for end in ("", "inputs/")),
            *(client.get(f"/costing/studies/{run.study_id}/{e}") for e in ("copy/", "inputs.xlsx")),
            client.get(f"/costing/runs/{run.pk}/newer-deaths/"),
            api.get(f"/api/v1/study-runs/{run.pk}/compare/{run.pk}/"),
        ]
        if status != 200:
            responses += [
                client.get(f"/costing/runs/{run.pk}/report.{e}") for e in ("html", "xlsx")
            ]
            responses.append(client.post(f"/costing/runs/{run.pk}/cancel/"))
            responses.append(api.post(f"/api/v1/study-runs/{run.pk}/cancel/"))
            responses.append(api.post(f"/api/v1/studies/{run.study_id}/copy/"))
            responses.append(client.post(f"/costing/studies/{run.study_id}/run/"))
            responses.append(api.post(f"/api/v1/studies/{run.study_id}/runs/"))
        assert {response.status_code for response in responses} == {status}
        compared = client.get(f"/costing/compare/?first={run.pk}&second={run.pk}")
        for listing in (compared, client.get("/costing/"), api.get("/api/v1/studies/")):
            assert ("Untitled study" in listing.text) == (status == 200)


def test_the_list_takes_the_same_queries_however_long(
    study_by, north, client_of, django_assert_max_num_queries
):
    analyst = make_user("analyst", north)
    for _ in range(4):
        study_by(analyst)
    client = client_of(analyst)
    with django_assert_max_num_queries(7):
        assert client.get("/costing/").text.count("Untitled study") == 4


def test_figures_in_a_column_share_their_decimals():
    assert [figure(value, 1102) for value in (512.2, 0.2, 0, None)] == ["512", "<1", "0", "–"]
    assert [figure(value, 0.9) for value in (0.877, 0.001)] == ["0.88", "<0.01"]


def test_the_template_runs_as_it_is_and_gives_reports(client_of, api_of, uploads, run_jobs):
    analyst = make_user("analyst")
    client, api = client_of(analyst), api_of(analyst)
    book = NamedBytes("template.xlsx", client.get("/costing/template.xlsx").getvalue())
    with run_jobs():
        url = client.post("/costing/new/", {"study_files": uploads([book])}).url
    run = StudyRun.objects.get()
    assert all(total > 0 for total in run.totals.values())
    for report in (
        client.get(url + "report.html"),
        api.get(f"/api/v1/study-runs/{run.pk}/report/"),
    ):
        assert b"synthetic example" in report.getvalue()
    assert zipfile.is_zipfile(io.BytesIO(client.get(url + "report.xlsx").getvalue()))


def test_cancelling(client_of, api_of, run_jobs):
    analyst = make_user("analyst")
    with run_jobs():
        run = create_study(actor=analyst, files=files())
        page = client_of(analyst).post(f"/costing/runs/{run.pk}/cancel/", follow=True)
    assert "was cancelled" in page.text
    assert StudyRun.objects.get().mortality_table is None
    assert api_of(analyst).post(f"/api/v1/study-runs/{run.pk}/cancel/").status_code == 409


def test_copy_and_compare(study_by, client_of, api_of, uploads, run_jobs):
    analyst = make_user("analyst")
    first, client, api = study_by(analyst), client_of(analyst), api_of(analyst)
    # A quarter smoke: x = 0.25 * 2, so the SAF is a third, of 40 * 1.5 deaths.
    fewer = NamedBytes("prevalence.csv", b"sex,age,current_pct,former_pct\nmale,30+,25,0")
    changes = {"completeness_factor": "1.5", "study_files": uploads([fewer])}
    with run_jobs():
        client.post(f"/costing/studies/{first.study_id}/copy/", changes)
    second = StudyRun.objects.first()
    found = api.get(f"/api/v1/study-runs/{first.pk}/compare/{second.pk}/").json()
    assert found["settings"] == [{"name": "completeness_factor", "first": 1, "second": 1.5}]
    assert found["tables"] == [
        {"name": "prevalence", "shared": 0, "only_first": 2, "only_second": 1}
    ]
    assert found["causes"][0]["attributable_deaths"] == pytest.approx(
        {"first": 20, "second": 20, "difference": 0}
    )
    page = client.get(f"/costing/compare/?first={first.pk}&second={second.pk}").text
    assert '<th scope="row">completeness</th>' in page

    url = f"/api/v1/studies/{first.study_id}/copy/"
    refused = api.post(url, {"settings": {"year": "soon"}}, format="json").json()
    assert [problem["table"] for problem in refused["problems"]] == ["settings"]
    with run_jobs():
        api.post(url, {"settings": {"completeness_factor": 2}}, format="json")
    found = api.get(f"/api/v1/study-runs/{first.pk}/compare/{StudyRun.objects.first().pk}/").json()
    assert found["totals"][0]["difference"] == 20


def test_a_run_says_when_its_areas_have_newer_deaths(study_by, north, add_deaths, client_of):
    run, client = study_by(make_user("analyst", north)), client_of(make_user("analyst"))
    add_deaths(make_area("east"), 60)
    assert client.get(f"/costing/runs/{run.pk}/newer-deaths/").text.strip() == ""
    add_deaths(make_area("hamlet", parent=north), 4)
    notice = client.get(f"/costing/runs/{run.pk}/newer-deaths/").text
    assert "took 10, and the source now has 14" in notice
