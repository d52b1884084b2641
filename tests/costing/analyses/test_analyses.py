import csv
import io
import json

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command

from core.models import AuditEvent
from core.tables import NamedBytes, read_tables
from costing.analyses.actions import start_analysis
from costing.analyses.steps import compute, store_outcome
from costing.inputs.declarations import Inputs
from costing.methods.outcomes import outcome_json
from costing.models import Analysis
from tests.coding.work import code_next, physicians
from tests.factories import make_report, make_user

RANGES = {"cause": "C33-C34", "reference": "V01-Y89"}
CELLS = {"C34,ever": 30, "C34,never": 10, "V89,ever": 20, "V89,never": 40}
ODDS_RATIO = pytest.approx(30 * 40 / (10 * 20))
DEATHS = "sex,age,icd10,smoking\n" + "".join(f"M,50,{cell}\n" * n for cell, n in CELLS.items())
FILES = [NamedBytes("deaths.csv", DEATHS.encode())]
FORM = {f"setting_{name}": text for name, text in RANGES.items()}


def mens_risk(outcome):
    return outcome["study_tables"]["relative_risks"][0]["ever"]


def test_upload_progress_results_and_downloads(client_of, uploads, run_jobs):
    client = client_of(make_user("analyst"))
    causes = NamedBytes("causes.csv", b"cause,icd10\n=<b>Lung,C34\n")
    sent = {"setting_reference": "V01-Y89", "name": "<i>Ours", "tables": uploads([*FILES, causes])}
    with run_jobs():
        url = client.post("/costing/methods/risks/", sent).url
        assert "Waiting for a worker" in client.get(url).text
        assert client.get(url + "report.xlsx").status_code == 409
    assert client.get(url + "progress/").headers["HX-Refresh"] == "true"
    for page in (client.get(url).text, client.get(url + "report.html").getvalue().decode()):
        assert "=&lt;b&gt;Lung" in page
        assert "&lt;i&gt;Ours" in page
        assert "<b>" not in page
    outcome = Analysis.objects.get().outcome
    assert mens_risk(outcome) == ODDS_RATIO
    table = client.get(f"{url}tables/{outcome['outputs'][0]['name']}.csv").getvalue().decode()
    assert "'=<b>Lung" in list(csv.reader(io.StringIO(table)))[1]
    assert client.get(url + "tables/deaths.csv").status_code == 404


def test_problems_are_listed_and_what_was_typed_is_kept(client_of):
    client = client_of(make_user("analyst"))
    page = client.post("/costing/methods/risks/", {"setting_cause": "lungs"})
    assert [problem.column for problem in page.context["problems"]] == ["cause"]
    assert 'value="lungs"' in page.text
    page = client.post("/costing/methods/risks/", FORM | {"setting_source": "absent"})
    assert "absent" in page.context["problems"][0].message
    assert not Analysis.objects.exists()
    assert client.get("/costing/methods/absent/").status_code == 404


def test_own_deaths_are_in_scope_repeatable_and_never_shown(
    north, south, client_of, api_of, run_jobs
):
    coders = physicians(2)
    for area in (north, north, south):
        make_report(area=area, smoking="former")
        for physician in coders:
            code_next(physician, "C349")
    analyst = make_user("analyst", area=north)
    client = client_of(analyst)
    with run_jobs():
        url = client.post("/costing/methods/risks/", FORM).url
    analysis = Analysis.objects.get()
    ((code, times),) = [(each["row"]["icd10"], each["times"]) for each in analysis.own_deaths]
    assert times == 2
    assert analysis.outcome["assumptions"][-1].endswith(f"source field, in {north}.")
    again = compute("risks", Inputs(**analysis.inputs), analysis.own_deaths)
    assert outcome_json(again) == analysis.outcome

    shown = [client.get(url + end).getvalue() for end in ("", "report.html")]
    shown.append(api_of(analyst).get(f"/api/v1/analyses/{analysis.pk}/").content)
    assert not any(code.encode() in each or b"55-59" in each for each in shown)
    book = read_tables([NamedBytes("a.xlsx", client.get(url + "inputs.xlsx").getvalue())])
    assert len(list(next(iter(book["deaths"].grids())).rows())) == 1
    assert client_of(make_user("analyst", area=south)).get(url).status_code == 404


def test_the_api_starts_polls_and_cancels(api_of, uploads, run_jobs):
    api = api_of(make_user("analyst"))

    def post(files):
        body = {"method": "risks", "files": uploads(files), "settings": json.dumps(RANGES)}
        return api.post("/api/v1/analyses/", body, format="multipart")

    assert "risks" in [each["name"] for each in api.get("/api/v1/methods/").json()]
    bad = NamedBytes("deaths.csv", b"sex,age,icd10,smoking\nM,50,C34,pipe\n")
    assert post([bad]).json()["problems"][0]["cell"] == "D2"
    with run_jobs():
        done, stopped = (f"/api/v1/analyses/{post(FILES).json()['id']}/" for _ in range(2))
        assert api.post(stopped + "cancel/").json()["job"]["state"] == "cancelled"
    assert mens_risk(api.get(done).json()["outcome"]) == ODDS_RATIO
    assert api.post(done + "cancel/").status_code == 409
    # A step that was under way when it was cancelled stores nothing.
    store_outcome(actor=None, analysis=Analysis.objects.first())
    assert api.get(stopped).json()["outcome"] is None
    actions = AuditEvent.objects.filter(target_type="costing.analysis").values_list("action")
    assert sorted(action for (action,) in actions) == [
        f"analysis.{what}" for what in ("cancelled", "finished", "started", "started")
    ]


def test_only_those_who_run_studies_start_one(db):
    with pytest.raises(PermissionDenied):
        start_analysis(actor=make_user("physician"), method="risks", files=FILES, settings=RANGES)


def test_the_command_runs_reports_and_saves(command, write, tmp_path):
    settings = [f"--set={name}={text}" for name, text in RANGES.items()]
    deaths, report = write(DEATHS, "deaths.csv"), tmp_path / "report.html"
    assert mens_risk(command("analyse", "risks", deaths, *settings)) == ODDS_RATIO
    assert not Analysis.objects.exists()
    saved = command("analyse", "risks", deaths, *settings, "--save", "Ours", "--report", report)
    assert mens_risk(Analysis.objects.get(pk=saved["id"], name="Ours").outcome) == ODDS_RATIO
    assert "<title>Ours</title>" in report.read_text(encoding="utf-8")


def test_the_example_is_written_once_and_runs(command, tmp_path):
    command("analyse", "risks", "--example", tmp_path / "example")
    with pytest.raises(CommandError, match="already holds files"):
        command("analyse", "risks", "--example", tmp_path / "example")
    printed = io.StringIO()
    call_command("analyse", "risks", tmp_path / "example", stdout=printed)
    assert printed.getvalue().startswith("Local relative risks\n")
