"""From an untidy sample to a national cost."""

import shutil
from importlib import import_module
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pytest
from django.apps import apps
from django.core.management import CommandError
from django.urls import reverse

from benchmarks.sample_study import trials
from core.sources import find_source
from core.tables import NamedBytes
from costing.engine.problems import StudyRefusal
from costing.inputs.study_files import read_study
from costing.inputs.workbooks import inputs_workbook
from costing.models import Study, StudyRun
from costing.studies.actions import copy_study, create_study, start_run
from costing.studies.newer_deaths import newer_deaths
from costing.studies.steps import compute
from mortality.releases.snapshots import create_release
from mortality.tabulation.settings import TableSettings
from tests.costing.builders import cost, died, files, left_out, problems, with_set
from tests.factories import make_area, make_user
from va_field.models import RefusedInterview

CORRECTED = "--weighted --completeness 0.8 --prorate age,cause --redistribute --ages 0,35,50,65"
# Of 100 deaths, 60 have a cause, and half of those are of lung cancer, whose SAF is one half.
UNTIDY = "C34,30|B54,30|R99,20|,20"


@pytest.fixture
def sample(command, shared, tmp_path):
    """Import one of the cluster samples, and return what costs it with some settings."""
    folder = shared / "cases/sample"

    def imported(source):
        command("import_deaths", folder / f"deaths_{source}.csv", "--source", source)
        for name in ("population", "design"):
            command(f"import_{name}", folder / f"{name}.csv", "--source", source)
        return study

    def study(*settings, totals=False):
        own = shutil.copytree(folder / "study", Path(mkdtemp(dir=tmp_path)) / "study")
        lines = ["setting,value", "year,2024", "currency,USD", "relative_risks,cps2", *settings]
        (own / "settings.csv").write_text("\n".join(lines))
        if totals:
            shutil.copy(folder / "national_deaths.csv", own / "all_cause_deaths.csv")
        return command("cost_study", own)

    return imported


@pytest.fixture
def register(command, write, north):
    rows = (f"2020,male,50-54,north,{each}" for each in UNTIDY.split("|"))
    table = write("\n".join(["year,sex,age,area,icd10,deaths", *rows]))
    command("import_deaths", table, "--source", "register")


@pytest.fixture
def imported(command, write, north, south):
    def import_rows(rows):
        lines = (f"2020,male,{each}" for each in rows.split("|"))
        table = write("\n".join(["year,sex,age,area,icd10,deaths", *lines]))
        command("import_deaths", table, "--source", "register")

    return import_rows


@pytest.fixture
def run_of(run_jobs):
    def run(settings="", actor=None, **tables):
        with run_jobs():
            given = files(deaths=None, settings=f"setting,value|{settings}", **tables)
            started = create_study(actor=actor, files=given)
        return StudyRun.objects.get(pk=started.pk)

    return run


def release(name="Deaths", **chosen):
    settings = TableSettings(source="register", year=2020, **chosen)
    return create_release(actor=None, name=name, settings=settings)


def deaths_in(result):
    return result["totals"]["attributable_deaths"]


def test_a_clean_sample_has_the_interval_of_r_s_survey_package(sample):
    result = sample("clean")("mortality_source,clean")
    limits = result["uncertainty"]["intervals"]
    figures = [deaths_in(result), *limits["attributable_deaths"]]
    assert figures == pytest.approx([34_658, 29_562, 40_633], abs=0.5)
    assert limits["mortality_cost"] == pytest.approx([137.3e6, 190.8e6], abs=0.05e6)
    assert (result["coverage"]["basis"], result["warnings"]) == ("national", [])


def test_a_corrected_release_and_its_source_give_the_table_s_deaths(sample, command):
    study = sample("messy")
    command("create_release", "Corrected", "--source", "messy", *CORRECTED.split())
    result = study("mortality_release,Corrected")
    assert deaths_in(result) == pytest.approx(33_852, abs=0.5)
    assert result["totals"]["mortality_cost"] == pytest.approx(157.1e6, abs=0.05e6)
    lower, upper = result["uncertainty"]["intervals"]["attributable_deaths"]
    assert lower < 36_361 < upper
    direct = study("mortality_source,messy", "completeness,0.8", "redistribute,yes")
    assert direct["totals"] == pytest.approx(result["totals"])
    with pytest.raises(CommandError, match="already allows for completeness"):
        study("mortality_release,Corrected", "completeness_factor,1.25")


def test_ill_defined_deaths_within_national_totals_are_warned_of(sample):
    study = sample("messy")
    result = study("mortality_source,messy", totals=True)
    shared_out = study("mortality_source,messy", "redistribute,yes", totals=True)
    assert deaths_in(result) == pytest.approx(29_145, abs=0.5)
    [warning] = result["warnings"]
    assert "ill-defined" in warning
    assert f"would be {deaths_in(shared_out):,.0f} " in warning
    assert shared_out["warnings"] == []


def test_national_totals_give_the_interval_of_the_table_that_scales_to_them(
    sample, command, shared
):
    study = sample("clean")
    command("import_deaths", shared / "cases/sample/national_deaths.csv", "--source", "nation")
    scaled = "--weighted --ages 0,35,50,65 --national fractions --national-source nation"
    command("create_release", "Scaled", "--source", "clean", *scaled.split())
    own, frozen = study("mortality_source,clean", totals=True), study("mortality_release,Scaled")
    with pytest.raises(CommandError, match="already scaled to national deaths"):
        study("mortality_release,Scaled", totals=True)
    for key, limits in own["uncertainty"]["intervals"].items():
        assert frozen["uncertainty"]["intervals"][key] == pytest.approx(limits)


def test_silent_clusters_are_named_beside_the_headline(sample):
    [warning] = sample("silent")("mortality_source,silent")["warnings"]
    assert "S4C0000, S4C0001, S4C0002, S4C0003, S4C0004" in warning


def test_the_portal_starts_with_all_sharing_on(sample, shared, client_of, uploads, run_jobs):
    sample("messy")
    client, folder = client_of(make_user("analyst")), shared / "cases/sample/study"

    def run(**boxes):
        study = uploads([NamedBytes(path.name, path.read_bytes()) for path in folder.iterdir()])
        with run_jobs():
            page = client.post(reverse("costing:new_study"), {"study_files": study, **boxes}).url
        return StudyRun.objects.first(), client.get(page).text

    assert client.get(reverse("costing:new_study")).text.count(" checked>") == 2
    shared_out, page = run(prorate=["false", "on"], redistribute=["false", "on"])
    assert deaths_in(shared_out.result) == pytest.approx(0.8 * 33_852.3, abs=0.5)
    assert "National estimate, for all areas" in page
    assert "Every death is taken to have been recorded" in page
    assert compute(shared_out) == shared_out.result
    assert not newer_deaths(actor=None, run=shared_out).changed
    plain, page = run(prorate="false", redistribute="false")
    assert deaths_in(plain.result) == pytest.approx(19_052, abs=0.5)
    assert "would be 27,082 " in page


@pytest.mark.one_database
def test_on_simulated_countries_the_study_is_right_and_its_interval_honest():
    for results in trials(200).values():
        errors, covered = np.array(results).T
        assert abs(errors.mean()) < 0.02
        assert 0.92 <= covered.mean() <= 0.98


@pytest.mark.parametrize(
    ("settings", "deaths", "shares"),
    [
        ("prorate,none", 15, {"not_coded": 0.2, "ill_defined": 0.2}),
        ("", 15 * 100 / 80, {"ill_defined": 0.25}),
        ("prorate,none|redistribute,yes", 15 * 80 / 60, {"not_coded": 0.2}),
    ],
)
def test_what_is_left_unshared_is_given_with_the_headline_it_would_make(
    settings, deaths, shares, register, run_of
):
    result = run_of(f"mortality_source,register|{settings}").result
    assert deaths_in(result) == pytest.approx(deaths)
    assert result["unshared"]["shares"] == pytest.approx(shares)
    assert "attributable deaths would be 25.0." in result["warnings"][0]


def test_a_populated_area_that_sent_nothing_is_named(register, south, command, write, run_of):
    people = "year,sex,age,population,area\n2020,male,50-54,9000,north\n2020,male,50-54,9000,south"
    command("import_population", write(people), "--source", "register")
    [warning] = run_of("mortality_source,register|redistribute,yes").result["warnings"]
    assert warning.startswith(f"No deaths are recorded in {south.name} (2020)")


def test_refused_interviews_count_in_a_study_unless_it_says_not(register, north, run_of):
    RefusedInterview.objects.bulk_create(
        RefusedInterview(source=find_source("register"), area=north, external_id=n, year=2020)
        for n in range(20)
    )
    settings = "mortality_source,register|redistribute,yes"
    assert deaths_in(run_of(settings).result) == pytest.approx(25 * 120 / 100)
    without = run_of(f"{settings}|count_refused,no").result
    assert deaths_in(without) == pytest.approx(25)
    assert "20 deaths with no other record" in without["warnings"][0]


def test_a_study_of_half_a_year_says_so_in_its_headline(
    register, command, write, run_of, client_of
):
    periods = write("area,start,end\nnorth,2020-01-01,2020-06-30")
    command("import_surveillance", periods, "--source", "register")
    run_of("mortality_source,register")
    page = client_of(make_user("analyst")).get(reverse("costing:studies")).text
    assert "The sample only, in all areas; part of the year only" in page


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("50,north,C34,90|70,north,,10", "10 deaths not yet coded, at ages 70-74, no death of"),
        ("50,north,C34,10|50,north,,90", "90 deaths not yet coded, or 90% of all"),
        ("50,north,C34,90|50,south,,10", "No death is coded yet in Area south."),
    ],
)
def test_sharing_that_carries_much_of_a_figure_is_warned_of(rows, doubt, imported, run_of):
    imported(rows)
    [warning] = run_of("mortality_source,register").result["warnings"]
    assert doubt in warning


@pytest.mark.parametrize("rows", ["50,north,,9", ",north,C34,9", "50,north,R99,9|3,north,V89,2"])
def test_a_source_with_no_usable_death_says_that_zero_is_no_finding(rows, imported, run_of):
    imported(rows)
    run = run_of("mortality_source,register|redistribute,yes")
    assert run.result["coverage"]["label"].startswith("No estimate")
    assert run.result["warnings"][0].startswith("The total of 0 is no finding")


def test_one_open_age_beyond_a_table_s_last_row_is_left_out_and_named(imported, run_of):
    imported("70,north,C34,6|71,north,C34,3|70+,north,C34,1")
    years = "sex,age,years|male,70,12|male,71,11"
    result = run_of("mortality_source,register", life_expectancy=years).result
    assert result["totals"]["ypll"] == 3 * 12 + 1.5 * 11
    assert "Age band straddles a boundary (70+): 10.0%." in result["warnings"][0]


def test_a_sample_of_one_region_does_not_pass_for_the_nation(
    north, imported, command, write, run_of
):
    for code in ("a", "b"):
        make_area(code, parent=north)
    imported("50,a,C34,6|50,b,C34,4")
    command("import_design", write("area,weight\na,10\nb,10"), "--source", "register")
    label = run_of("mortality_source,register").result["coverage"]["label"]
    assert label == f"Estimate for {north.name} only"
    totals = "sex,age,deaths|male,50-54,1100"
    scaled = run_of("mortality_source,register", all_cause_deaths=totals).result
    assert scaled["coverage"]["label"].endswith(f"given, with causes from {north.name} only")
    assert "all_cause_deaths are 11.0 times the deaths" in scaled["warnings"][0]


def test_a_copy_may_clear_completeness(db):
    study = create_study(actor=None, files=files(settings="setting,value|completeness,0.5")).study
    run = copy_study(actor=None, study=study, settings={"completeness": ""})
    assert run.inputs["settings"]["completeness_factor"] == 1


def test_a_study_s_own_deaths_keep_their_numbers_and_are_warned_of():
    rows = "|".join(f"male,50-54,{each}" for each in UNTIDY.split("|"))
    settings = "setting,value|completeness,0.5|redistribute,yes"
    result = cost(deaths=f"sex,age,icd10,deaths|{rows}", settings=settings)
    assert (deaths_in(result), result["coverage"]["basis"]) == (30, "supplied")
    assert result["unshared"]["totals"]["attributable_deaths"] == pytest.approx(50)
    assert any("redistribute are not used" in each for each in result["assumptions"])


@pytest.mark.parametrize("code", ["R99", "R54", "I46.9", "J96", "R95-R99", "R00-R99"])
def test_an_ill_defined_code_is_not_outside_the_causes(code):
    result = cost([died(10), died(3, code), died(2, "B54")])
    assert left_out(result["accounts"]["mortality"]) == {"ill_defined": 3, "outside_causes": 2}


def test_the_largest_causes_without_a_risk_are_listed():
    deaths = [died(10), died(5, "A16.2"), died(25, "A16.9"), died(10, "V89"), died(99, "B54", "3")]
    uncovered = with_set("cps2", source=deaths)["uncovered_causes"]
    listed = [(each["icd10"], each["deaths"], each["share"]) for each in uncovered]
    assert listed == [("A16", 30, 0.6), ("V89", 10, 0.2)]
    assert "india-jha-2008" in uncovered[0]["covered_by"]
    assert uncovered[1]["covered_by"] == []


@pytest.mark.parametrize(
    ("made", "said"),
    [
        ({"completeness": 0.8}, "completeness,0.8"),
        ({"prorate": ("cause",)}, "prorate,age cause"),
        ({"prorate": ("cause",)}, "prorate,none"),
        ({"redistribute": True}, "redistribute,yes"),
        ({"redistribute": True}, "redistribute,no"),
    ],
)
def test_a_release_s_correction_is_never_stated_again(made, said, register, run_of):
    release(**made)
    with pytest.raises(StudyRefusal, match="the release already"):
        run_of(f"mortality_release,Deaths|{said}")
    assert not Study.objects.exists()


def test_a_study_may_add_the_corrections_that_its_release_lacks(register, run_of):
    release(prorate=("cause",))
    assert deaths_in(run_of("mortality_release,Deaths").result) == pytest.approx(18.75)
    more = run_of("mortality_release,Deaths|redistribute,yes|completeness,0.5")
    assert deaths_in(more.result) == pytest.approx(50)


def test_a_copy_onto_a_release_takes_the_release_s_sharing(register, run_of, run_jobs):
    study = run_of("mortality_source,register|redistribute,yes").study
    release(redistribute=True)
    with run_jobs():
        run = copy_study(actor=None, study=study, settings={"mortality_release": "Deaths"})
    run.refresh_from_db()
    assert deaths_in(run.result) == pytest.approx(20)


def test_a_study_on_one_area_s_release_says_so_and_carries_its_notes(
    north, register, run_of, client_of
):
    release(area="north")
    run = run_of("mortality_release,Deaths")
    assert run.study.scope == run.result["coverage"]["areas"] == north.name
    assert run.result["coverage"]["label"] == f"The sample only, in {north.name}"
    assert any("leave out 20 deaths not yet coded" in each for each in run.result["assumptions"])
    client = client_of(make_user("analyst"))
    for page in (reverse("costing:run", args=[run.pk]), reverse("costing:studies")):
        assert "All areas" not in client.get(page).text


def test_a_second_release_of_the_same_name_does_not_break_a_study(
    north, register, run_of, run_jobs
):
    first = release(area="north")
    study = run_of("mortality_release,Deaths").study
    earlier = run_of("mortality_release,Deaths").study
    release(redistribute=True)
    # As version 0.1.0 stored it.
    earlier.inputs["settings"]["mortality_release"] = "Deaths"
    Study.objects.filter(pk=earlier.pk).update(inputs=earlier.inputs, release_areas="")
    import_module("costing.migrations.0002_estimated_deaths").hold_releases_by_id(apps, None)
    for each in Study.objects.filter(pk__in=[study.pk, earlier.pk]):
        with run_jobs():
            run = start_run(actor=None, study=each)
        run.refresh_from_db()
        assert run.inputs["settings"]["mortality_release"] == str(first.pk)
        assert (deaths_in(run.result), each.scope) == (15, north.name)


def test_a_run_queued_by_version_0_1_0_is_costed_on_the_deaths_that_it_took(register, run_of):
    run = run_of("mortality_source,register")
    del run.inputs["coverage"]
    for name in ("prorate", "redistribute", "count_refused"):
        del run.inputs["settings"][name]
    rows = (each.split(",") for each in UNTIDY.split("|"))
    run.mortality_table = [died(int(deaths), code or None) for code, deaths in rows]
    run.frozen_basis = None
    assert deaths_in(compute(run)) == 15
    assert not newer_deaths(actor=None, run=run).changed


@pytest.mark.parametrize(
    "setting",
    [
        "completeness,0.8",
        "completeness,80%",
        "completeness_factor,1.25",
        "completeness,0.8|completeness_factor,1.25",
        "completeness,0.8|completeness_factor,1",
    ],
)
def test_completeness_is_read_either_way_and_shown_as_a_share(setting):
    study = read_study(files(settings=f"setting,value|{setting}"))
    assert study.settings.shown()["completeness"] == 0.8
    assert read_study([NamedBytes("a.xlsx", inputs_workbook(study))]).settings == study.settings
    result = cost(settings=f"setting,value|{setting}")
    assert deaths_in(result) == 62.5
    assert "Completeness is given as 80.0%, and deaths are divided by it." in result["assumptions"]


@pytest.mark.parametrize(
    ("setting", "fix"),
    [
        ("completeness,1.25", "write 0.8"),
        ("completeness,0.8|completeness_factor,2", "Keep one"),
        ("prorate,year", "Write any of age, sex, cause, or none"),
        ("redistribute,perhaps", "Write yes or no"),
    ],
)
def test_a_mistyped_correction_is_refused_with_its_fix(setting, fix):
    [problem] = problems(settings=f"setting,value|{setting}")
    assert fix in problem
