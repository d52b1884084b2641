import json
import shutil

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError

from core.ages import Age
from core.errors import Conflict, Refusal
from core.models import AuditEvent
from core.sources import find_source
from core.tables import NamedBytes
from costing.inputs.study_files import read_study
from costing.inputs.workbooks import inputs_workbook
from costing.models import Study
from costing.studies.actions import cancel_run, create_study, start_run
from costing.studies.mortality_input import gather
from costing.studies.steps import compute, store_mortality_table, store_result
from mortality.models import LifeTableRow, SampledArea
from mortality.releases.snapshots import create_release
from mortality.tabulation.settings import TableSettings
from tests.costing.builders import EXAMPLES, files
from tests.factories import make_area, make_user

HEALSL_COLUMNS = (
    "id=rowid,age=age_range,code_1=p1_icd,code_2=p2_icd,"
    "reconciled_1=p1_recon_icd,reconciled_2=p2_recon_icd,adjudicated=adj_icd"
)


@pytest.mark.one_database
def test_sierra_leone_from_physicians_codes_to_cost(command, shared, tmp_path):
    codings = shared / "data/healsl/round1.csv"
    options = ["--source", "healsl", "--year", 2020, "--agreement", "cmea10"]
    command("import_codings", codings, *options, "--columns", HEALSL_COLUMNS)
    result = command("cost_study", shared / "studies/sierra_leone")
    expected = json.loads((shared / "studies/sierra_leone/expected.json").read_text())
    for key, value in expected["unrounded"].items():
        assert result["totals"][key] == pytest.approx(value, abs=0.0051)
    assert result["sample"]["total"] + result["sample"]["stillbirths"] == 8593

    folder = shutil.copytree(shared / "studies/sierra_leone", tmp_path / "study")
    with (folder / "settings.csv").open("a") as settings:
        settings.write("redistribute,yes\n")
    shared_out = command("cost_study", folder)["totals"]["attributable_deaths"]
    assert shared_out == pytest.approx(1177, abs=2)
    assert result["unshared"]["totals"]["attributable_deaths"] == pytest.approx(shared_out)


def test_the_command_gives_null_where_inputs_are_absent(command):
    cost = pytest.approx(392_145_343.61)
    assert command("cost_study", EXAMPLES / "china_healthcare")["totals"] == {
        "attributable_deaths": None,
        "ypll": None,
        "mortality_cost": None,
        "healthcare_cost": cost,
        "morbidity_cost": None,
        "total_cost": cost,
    }
    with pytest.raises(CommandError, match="no file"):
        command("cost_study", EXAMPLES / "missing")


def test_running_again_takes_current_deaths_and_keeps_the_first_run(study_by, add_deaths, run_jobs):
    analyst = make_user("analyst")
    first = study_by(analyst)
    add_deaths(make_area("east"), 60)
    with run_jobs():
        second = start_run(actor=analyst, study=first.study)
    # A step that is delivered twice must not take the newer deaths.
    store_mortality_table(actor=analyst, run=first)
    first.refresh_from_db()
    second.refresh_from_db()
    assert [run.totals["attributable_deaths"] for run in (first, second)] == [20, 50]
    assert compute(first) == first.result
    assert AuditEvent.objects.filter(action="study.costed", actor=analyst).count() == 2


def test_a_study_keeps_its_areas_whoever_runs_it(study_by, north, run_jobs):
    first = study_by(make_user("analyst", north))
    with run_jobs():
        second = start_run(actor=make_user("analyst"), study=first.study)
    second.refresh_from_db()
    assert [run.totals["attributable_deaths"] for run in (first, second)] == [5, 5]


def test_a_run_fails_if_its_analyst_loses_the_areas_while_it_waits(db, north, run_jobs):
    analyst = make_user("analyst")
    with run_jobs():
        run = create_study(actor=analyst, files=files())
        analyst.grants.update(area=north)
    run.job.refresh_from_db()
    assert "areas outside yours" in run.job.error


def test_only_one_run_at_a_time(db):
    run = create_study(actor=None, files=files())
    with pytest.raises(Conflict):
        start_run(actor=None, study=run.study)


def test_a_refused_study_is_not_stored(db):
    with pytest.raises(PermissionDenied):
        create_study(actor=make_user("physician"), files=files())
    with pytest.raises(Refusal, match="no source named 'nowhere'"):
        create_study(actor=None, files=files(), mortality_source="nowhere")
    assert not Study.objects.exists()


def test_an_exact_age_is_stored_as_the_band_that_the_study_needs(db, command, write):
    rows = "year,sex,age,icd10\n2020,male,51.3,C34\n2020,male,53,C34\n2020,male,50-59,C34"
    command("import_deaths", write(rows), "--source", "register")
    study = read_study(
        files(pvle="sex,age,pvle|male,35-52,9|male,53+,4"), mortality_source="register"
    )
    table = gather(actor=None, inputs=study).table
    assert sorted(row["age"] for row in table) == ["50-52", "50-59", "53-54"]


def test_a_step_under_way_stores_nothing_once_cancelled(db):
    run = create_study(actor=None, files=files())
    store_mortality_table(actor=None, run=run)
    cancel_run(actor=None, run=run)
    store_result(actor=None, run=run)
    run.refresh_from_db()
    assert run.result is None


@pytest.mark.parametrize("name", ["complete", "alternatives", "us_heart_and_stroke"])
def test_downloaded_inputs_read_back_the_same(name):
    study = read_study(EXAMPLES / name)
    again = read_study([NamedBytes("inputs.xlsx", inputs_workbook(study))])
    assert (again.settings, again.tables) == (study.settings, study.tables)


@pytest.mark.parametrize(
    ("filters", "deaths"),
    [({}, 15), ({"sex": "male"}, 11), ({"cause": "C34"}, 13), ({"area_type": "urban"}, 8)],
)
def test_a_release_gives_its_own_year_and_filters(filters, deaths, db, command, write, add_deaths):
    make_area("town", area_type="urban")
    make_area("farm", area_type="rural")
    rows = (
        "year,sex,age,icd10,deaths,area|2020,male,50-54,C34,1,farm|2020,male,50-54,I21,2,farm|"
        "2020,female,50-54,C34,4,farm|2020,male,50-54,C34,8,town|2019,male,50-54,C34,16,town"
    )
    command("import_deaths", write(rows.replace("|", "\n")), "--source", "register")
    settings = TableSettings(source="register", year=2020, **filters)
    create_release(actor=None, name="Deaths 2020", settings=settings)
    add_deaths(make_area("east"), 60)
    study, table, _ = gather(
        actor=None, inputs=read_study(files(), mortality_release="Deaths 2020")
    )
    assert (study.settings.year, sum(row["deaths"] for row in table)) == (2020, deaths)
    with pytest.raises(Refusal, match="is of 2020"):
        gather(actor=None, inputs=read_study(files(), mortality_release="Deaths 2020", year=2019))


def test_deaths_are_weighted_and_keep_their_count(study_by, north):
    SampledArea.objects.create(source=find_source("register"), area=north, weight=7)
    run = study_by(None)
    assert [(row["deaths"], row["sample_deaths"]) for row in run.mortality_table] == [(70, 10)]
    assert run.totals["attributable_deaths"] == 35
    assert any("leave out 30 deaths in no cluster" in each for each in run.result["warnings"])


def test_life_expectancy_is_frozen_with_the_run(db, run_jobs):
    age = Age.years(50, 54)
    band = {"age_start": age.start, "age_end": age.end, "death_rate": 0.01, "survivors": 1}
    LifeTableRow.objects.create(
        source=find_source("field"), year=2020, sex="male", life_expectancy=22, **band
    )
    settings = "setting,value|year,2020|life_expectancy_source,field"
    with run_jobs():
        run = create_study(actor=None, files=files(settings=settings))
    LifeTableRow.objects.update(life_expectancy=30)
    run.refresh_from_db()
    assert run.totals["ypll"] == compute(run)["totals"]["ypll"] == 50 * 22


def test_the_command_writes_a_report_by_its_suffix(command, tmp_path):
    study = EXAMPLES / "us_heart_and_stroke"
    for name, start in (("report.html", b"<!doctype"), ("report.xlsx", b"pk")):
        command("cost_study", study, "--report", tmp_path / name)
        assert (tmp_path / name).read_bytes().lstrip().lower().startswith(start)
    for name, reason in (("report.pdf", "End its name"), ("none/report.xlsx", "cannot be written")):
        with pytest.raises(CommandError, match=reason):
            command("cost_study", study, "--report", tmp_path / name)
