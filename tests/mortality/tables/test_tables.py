"""The table by command, API and page."""

import csv
import doctest
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.sources import find_source
from core.version import VERSION
from mortality.counts.deaths import death_cells
from tests.browser.fixtures import serious_axe_findings
from tests.conftest import ROOT
from tests.factories import make_area, make_report, make_user

API, PAGE = "/api/v1/mortality/table/", "/mortality/"
ADDRESSES = [API, "/api/v1/mortality/table.csv", PAGE, "/mortality/table.csv"]


@pytest.fixture
def north(command, write):
    """North has 4 deaths and a stillbirth among 1,000 men; South has 6 among 4,000."""
    land = make_area("L")
    north = make_area("N", land, "urban")
    make_area("S", land)
    deaths = ["50-54,I21,3,N", "50-54,,1,N", "0 days,P95,1,N", "50-54,C34,6,S"]
    population = ["50-54,1000,N", "50-54,4000,S", "50-54,5000,L"]
    for kind, header, rows in (
        ("deaths", "icd10,deaths", deaths),
        ("population", "population", population),
    ):
        text = f"year,sex,age,{header},area\n" + "".join(f"2020,M,{row}\n" for row in rows)
        command(f"import_{kind}", write(text), "--source", "field")
    return north


def test_cells_join_reported_deaths_to_imported_counts(north):
    make_report(make_user("interviewer", north), area=north)
    analyst = make_user("analyst", north)
    cells = death_cells(actor=analyst, source=find_source("field"), year=None)
    columns = ["year", "area_type", "stillbirth", "icd10", "deaths"]
    assert cells[columns].to_numpy().tolist() == [
        [2024, "urban", False, None, 1],
        [2020, "urban", False, "I21", 3],
        [2020, "urban", False, None, 1],
        [2020, "urban", True, "P95", 1],
    ]
    assert len(death_cells(actor=analyst, source=find_source("field"), year=2024)) == 1


def test_the_command_prints_json_text_and_csv(north, command):
    table = command("mortality_table", "--by", "area", "--area", "n", "--year", 2020)
    [row] = table["rows"]
    assert (row["area"], row["deaths"], row["population"], row["rate"]) == ("N", 4, 1000, 400)
    assert type(row["deaths"]) is type(table["totals"]["records"]) is int
    assert (table["settings"]["year"], table["version"]) == (2020, VERSION)
    for output_format, expected in (
        ("text", "I21 Acute myocardial infarction"),
        ("csv", "male,50-54,I21,Acute myocardial infarction,3,0.618"),
    ):
        output = StringIO()
        call_command("mortality_table", "--format", output_format, stdout=output, stderr=StringIO())
        assert expected in output.getvalue()


def test_an_areas_table_says_how_many_deaths_may_belong_to_it(north, command, write):
    file = write("year,sex,age,icd10,area\n2020,M,50,I21,L\n2020,M,50,I21,\n2019,M,50,I21,\n")
    command("import_deaths", file, "--source", "field")
    table = command("mortality_table", "--area", "N", "--year", 2020)
    assert table["totals"]["deaths"] == 4
    assert "leaves out 2 deaths with no area" in table["notes"][0]


def test_the_default_source_may_be_empty_but_others_must_exist(command):
    table = command("mortality_table", "--standard", "who")
    assert (table["rows"], table["totals"]["records"]) == ([], 0)
    with pytest.raises(CommandError, match="choose from: field"):
        command("mortality_table", "--source", "feild")


def test_an_analyst_sees_the_deaths_and_population_of_their_areas_only(north, api_of):
    def rates(analyst):
        table = api_of(analyst).get(API, {"by": ""}).json()
        return [(row["deaths"], row["population"]) for row in table["rows"]]

    assert rates(make_user("analyst")) == [(10, 5000)]
    assert rates(make_user("analyst", north)) == [(4, 1000)]
    assert rates(make_user("analyst", make_area("elsewhere"))) == []


def test_every_address_is_closed_to_other_roles_and_areas(north, client, client_of):
    analyst, physician = client_of(make_user("analyst", north)), client_of(make_user("physician"))
    for address in ADDRESSES:
        assert analyst.get(address, {"area": "N"}).status_code == 200
        assert analyst.get(address, {"area": "S"}).status_code == 404
        assert physician.get(address).status_code == 403
        assert client.get(address).status_code == (401 if "api" in address else 302)


def test_bad_filters_are_explained(client_of):
    analyst = client_of(make_user("analyst"))
    wrong = {
        "source": "x",
        "year": "9" * 30,
        "area": "nowhere",
        "by": "x",
        "ages": "9,1",
        "standard": "x",
    }
    for name, value in wrong.items():
        assert list(analyst.get(API, {name: value}).json()) == [name]
        page = analyst.get(PAGE, {name: value})
        assert (page.status_code, list(page.context["form"].errors)) == (400, [name])


def test_the_download_holds_every_row_and_the_page_a_hundred(command, write, client_of):
    rows = [f"{year},M,{age},I21" for year in range(2000, 2011) for age in range(20, 70, 5)]
    command("import_deaths", write("year,sex,age,icd10\n" + "\n".join(rows)), "--source", "field")
    analyst = client_of(make_user("analyst"))
    assert len(analyst.get(PAGE, {"by": "year,age", "page": 2}).context["lines"]) == 10
    for address in ADDRESSES[1::2]:
        download = analyst.get(address, {"by": "year,age"}, headers={"Accept": "text/csv"})
        lines = download.getvalue().decode("utf-8-sig").splitlines()
        assert [row["deaths"] for row in csv.DictReader(lines)] == ["1"] * 110


def test_queries_do_not_grow_with_deaths_or_areas(north, client_of):
    analyst = client_of(make_user("analyst"))

    def queries():
        with CaptureQueriesContext(connection) as captured:
            analyst.get(PAGE, {"by": "area,cause", "standard": "who"})
        return len(captured)

    before = queries()
    for area in (make_area(), make_area()):
        make_report(area=area)
    assert queries() == before <= 24


def test_every_death_of_healthy_sierra_leone_is_accounted_for(shared, command, write):
    file = shared / "data/healsl/round1.csv"
    columns = "icd10=physician_icd10,age=age_range"
    with file.open() as original:
        rows = list(csv.DictReader(original))
    dated = "year,sex,age_range,physician_icd10\n" + "".join(
        "2020,{sex},{age_range},{physician_icd10}\n".format(**row) for row in rows
    )
    command("import_deaths", write(dated), "--source", "healsl", "--columns", columns)
    table = command("mortality_table", "--source", "healsl")
    stillbirths = sum(row["physician_icd10"] == "P95" for row in rows)
    assert (table["totals"]["records"], table["totals"]["stillbirths"]) == (8593, stillbirths)
    assert sum(row["deaths"] for row in table["rows"]) == 8593 - stillbirths
    assert [each["age"] for each in table["straddling"]] == ["1-5", "6-11"]


def test_the_example_in_the_manual_runs():
    result = doctest.testfile(
        str(ROOT / "docs/reference/mortality-tables.md"), module_relative=False
    )
    assert (result.failed, result.attempted) == (0, 2)


@pytest.mark.browser
def test_the_address_holds_the_filters(page_of, north):
    page = page_of(make_user("analyst"))
    page.goto(PAGE)
    page.get_by_label("Cause list").select_option("chapter")
    page.wait_for_url("**/*causes=chapter*")
    page.reload()
    assert page.get_by_role("cell", name="II Neoplasms").count() == 1
    assert serious_axe_findings(page) == []
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert "II,Neoplasms,6," in download.value.path().read_text()


def test_an_adult_coded_p95_stays_a_death(command, write):
    deaths = write("year,sex,age,icd10\n2020,male,54,P95\n2020,male,0,P95\n")
    command("import_deaths", deaths, "--source", "slip")
    totals = command("mortality_table", "--source", "slip")["totals"]
    assert (totals["deaths"], totals["stillbirths"]) == (1, 1)
