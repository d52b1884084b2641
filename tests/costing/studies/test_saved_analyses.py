"""Studies that take risks, fractions and sections of their reports from analyses."""

from io import BytesIO

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from core.errors import Refusal
from core.models import Job
from costing.inputs.study_files import read_study
from costing.methods.method import Outcome, Output
from costing.methods.outcomes import outcome_json
from costing.models import Analysis, StudyRun
from costing.report.method import sources
from costing.result_tables import Heading
from costing.studies.actions import copy_study, create_study
from costing.studies.analysis_input import AnalysisFinder
from tests.costing.builders import files
from tests.factories import make_user

# Half of men smoke, at five times the risk: x = 2, so the SAF is two thirds.
RISK = {"cause": "Lung", "icd10": "C34", "sex": "male", "age": "35+", "ever": 5.0}
RISKS = {"relative_risks": [RISK | {"ever_lower": 4.0, "ever_upper": 6.25}]}
FRACTIONS = {"fractions": [{"component": "healthcare", "sex": "male", "age": "35+", "saf_pct": 8}]}
SPENDING = "sex,age,icd10,service,expenditure|male,35+,A00-Z99,inpatient,1000"


def save(name, tables, *areas):
    columns = {"what": Heading("Group", "text"), "figure": Heading("Finding")}
    output = Output("found", "What was found", columns, [{"what": "<i>men</i>", "figure": 4321.5}])
    outcome = Outcome([output], ["Assumed steady."], ["Few deaths."], tables)
    analysis = Analysis.objects.create(
        name=name,
        method="risks",
        inputs={},
        outcome=outcome_json(outcome),
        version="1",
        job=Job.objects.create(tasks=[], state=Job.State.DONE),
        whole_programme=not areas,
    )
    analysis.areas.set(areas)
    return analysis


@pytest.fixture
def finished(db, run_jobs):
    def run(start, **arguments):
        with run_jobs():
            start(**arguments)
        return StudyRun.objects.first()

    return run


def test_a_saved_set_is_copied_in_with_its_limits(finished):
    analysis = save("Local; 2020", RISKS)
    deaths = "sex,age,icd10,deaths|male,50-54,C34,1.5"
    run = finished(
        create_study, actor=None, files=files(deaths=deaths), relative_risks=analysis.name
    )
    assert run.totals["attributable_deaths"] == pytest.approx(1)
    # Risks of 4 and 6.25 give x = 1.5 and 2.625.
    limits = [1.5 * 1.5 / 2.5, 1.5 * 2.625 / 3.625]
    assert run.result["uncertainty"]["intervals"]["attributable_deaths"] == pytest.approx(
        limits, rel=0.01
    )
    reference = f"Local, 2020 #{analysis.pk}"
    assert run.inputs["tables"]["relative_risks"][0]["analysis"] == reference
    assert run.result["warnings"] == [f"From “{reference}”: Few deaths."]
    assert f"From “{reference}”: Assumed steady." in run.result["assumptions"]

    save("Local; 2020", {"relative_risks": [RISK | {"ever": 2.0}]})
    copy = finished(copy_study, actor=None, study=run.study, settings={"seed": "2"})
    assert (copy.totals, copy.result["warnings"]) == (run.totals, run.result["warnings"])
    with pytest.raises(Refusal, match="Several analyses"):
        create_study(actor=None, files=files(), relative_risks=analysis.name)
    with pytest.raises(Refusal, match="no finished analysis"):
        create_study(actor=None, files=files(), relative_risks=f"Another #{analysis.pk}")


def test_the_command_and_the_api_take_names_and_ids(command, tmp_path, api_of, uploads, finished):
    risks, _ = save("Local", RISKS), save("Survey", FRACTIONS)
    settings = f"setting,value|mortality_risks,{risks.pk}|analyses,Survey"
    for file in files(relative_risks=None, healthcare=SPENDING, settings=settings):
        (tmp_path / file.name).write_bytes(file.data)
    totals = command("cost_study", tmp_path)["totals"]
    assert (totals["attributable_deaths"], totals["healthcare_cost"]) == pytest.approx(
        (200 / 3, 80)
    )

    api = api_of(make_user("analyst"))
    assert api.get("/api/v1/risk-sets/").json()[-1]["name"] == f"Local #{risks.pk}"
    given = uploads(files(healthcare=SPENDING))
    data = {"files": given, "relative_risks": risks.pk, "analyses": ["Survey"]}
    assert (
        finished(api.post, path="/api/v1/studies/", data=data, format="multipart").totals == totals
    )


def test_included_analyses_are_frozen_and_reported(client_of, uploads, finished):
    names = [f"{each.name} #{each.pk}" for each in (save("A", RISKS), save("B", FRACTIONS))]
    client = client_of(make_user("analyst"))
    given = uploads(files(relative_risks=None, healthcare=SPENDING))
    data = {"study_files": given, "analyses": names}
    run = finished(client.post, path=reverse("costing:new_study"), data=data)
    assert (run.totals["attributable_deaths"], run.totals["total_cost"]) == pytest.approx(
        (200 / 3, 80)
    )

    # Unticking them all takes their fractions away, and leaves the risks that the form shows.
    data = {"remove": ["healthcare"], "relative_risks": names[0]}
    copy = finished(client.post, path=reverse("costing:copy", args=[run.study_id]), data=data)
    assert (copy.result["analyses"], "fractions" in copy.inputs["tables"]) == ([], False)
    assert finished(copy_study, actor=None, study=run.study, settings={}).totals == run.totals

    Analysis.objects.all().delete()
    for route in ("run", "report_html"):
        page = client.get(reverse(f"costing:{route}", args=[run.pk])).getvalue().decode()
        assert page.count("&lt;i&gt;men") == page.count("<li>Assumed steady.") == 2
    book = client.get(reverse("costing:report_workbook", args=[run.pk])).getvalue()
    book = load_workbook(BytesIO(book))
    assert book["2.1 found"]["B4"].value == 4321.5
    assert ("Warning", "Few deaths.") in book["Analysis 1"].values


@pytest.mark.parametrize(
    ("analyses", "tables", "said"),
    [
        (["Risks"], {}, "study's table relative_risks"),
        (["Risks", "Again"], {"relative_risks": None}, "study's setting relative_risks"),
        (["Survey"], {"fractions": "component,sex,age,saf_pct|morbidity,male,35+,4"}, "own table"),
        (["Survey", "Twin"], {}, "same healthcare costs"),
        ([], {"relative_risks": None, "settings": "setting,value|relative_risks,Twin"}, "gave no"),
    ],
)
def test_clashes_are_refused(db, analyses, tables, said):
    for name, given in {
        "Risks": RISKS,
        "Again": RISKS,
        "Survey": FRACTIONS,
        "Twin": FRACTIONS,
    }.items():
        save(name, given)
    with pytest.raises(Refusal, match=said):
        create_study(actor=None, files=files(**tables), analyses=analyses)


def test_only_analyses_within_the_actors_and_the_studys_areas(north, south, client_of, finished):
    save("Northern", RISKS, north), save("Southern", RISKS, south), save("National", RISKS)
    northerner = make_user("analyst", north)
    page = client_of(northerner).get(reverse("costing:new_study")).content.decode()
    assert [name in page for name in ("Northern", "Southern", "National")] == [True, False, False]
    run = finished(create_study, actor=northerner, files=files(), relative_risks="Northern")
    for name in ("Southern", "National"):
        with pytest.raises(Refusal, match="no finished analysis"):
            create_study(actor=northerner, files=files(), relative_risks=name)
        # The northerner could open this copy, whoever made it.
        with pytest.raises(Refusal, match="no finished analysis"):
            copy_study(actor=None, study=run.study, settings={"analyses": name})
    assert copy_study(actor=None, study=run.study, settings={"analyses": "Northern"})


@pytest.mark.parametrize(
    ("who", "said"),
    [
        ("male,35+", r"analysis 'Survey #\d+'. Give them in its bands \(35-64, 65\+\)"),
        ("male,30-64", r"its bands \(35-64, 65\+\)"),
        ("female,35-64", r"analysis 'Survey #\d+' gives none for that sex"),
    ],
)
def test_costs_that_do_not_fit_an_analysis_are_told_its_name_and_bands(db, who, said):
    [row] = FRACTIONS["fractions"]
    save("Survey", {"fractions": [row | {"age": age} for age in ("35-64", "65+")]})
    given = files(healthcare=SPENDING.replace("male,35+", who))
    with pytest.raises(Refusal, match=said):
        create_study(actor=None, files=given, analyses=["Survey"])


def test_the_reports_sources_cite_each_analysis_that_gave_a_table(db):
    risks, survey, _ = save("Local", RISKS), save("Survey", FRACTIONS), save("Aside", {})
    study = read_study(
        files(relative_risks=None, healthcare=SPENDING),
        relative_risks="Local",
        analyses=["Survey", "Aside"],
        find_analysis=AnalysisFinder(None).find,
    )
    assert [source.partition("”")[0] for source in sources(study) if "“" in source] == [
        f"Relative risks: the analysis “Local #{risks.pk}",
        f"Fractions: the analysis “Survey #{survey.pk}",
    ]
