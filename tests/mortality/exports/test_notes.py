"""A table's notes leave with it, by every way out."""

import json
from io import BytesIO, StringIO
from xml.etree import ElementTree

import pandas as pd
import pytest
from django.core.management import call_command
from django.urls import reverse
from python_calamine import CalamineWorkbook

from mortality.models import Release
from tests.factories import make_area, make_user

QUERY = {"source": "s", "ages": "fit"}
AGES = range(5, 85, 5)
SILENT = "No deaths are recorded in Area QUIET (2024)"


@pytest.fixture
def analyst(command, write, client_of):
    """The source `s` has people in an area that reported no deaths. `sound` has no notes."""
    country = make_area("ALL")
    make_area("LOUD", country)
    make_area("QUIET", country)
    for source, area in (("s", "ALL"), ("sound", "LOUD")):
        deaths, people = "year,sex,age,icd10,deaths,area\n", "year,sex,age,population,area\n"
        for sex in ("male", "female"):
            for age, count in (("0", 30), ("1-4", 10), *((f"{a}-{a + 4}", a) for a in AGES)):
                deaths += f"2024,{sex},{age},J18,{count},LOUD\n"
                people += f"2024,{sex},{age},5000,{area}\n"
            deaths += f"2024,{sex},85+,J18,200,LOUD\n"
            people += f"2024,{sex},85+,1000,{area}\n"
        command("import_deaths", write(deaths), "--source", source)
        command("import_population", write(people), "--source", source)
    return client_of(make_user("analyst"))


def read(response):
    return pd.read_csv(BytesIO(response.getvalue()))


def test_a_csv_file_keeps_its_columns_and_gains_the_notes(analyst, api_of, command, tmp_path):
    query = QUERY | {"by": "sex"}
    table = json.loads(analyst.get("/mortality/table.json", query).getvalue())
    options = ("--source", "s", "--ages", "fit", "--by", "sex")
    command("export", "table", tmp_path / "t.csv", *options)
    command("create_release", "Annual", *options)
    assert SILENT in " ".join(table["notes"])
    for frame in (
        read(analyst.get("/mortality/table.csv", query)),
        read(api_of(make_user("analyst")).get("/api/v1/mortality/table.csv", query)),
        read(
            analyst.get(
                reverse("mortality:release_download", args=[Release.objects.get().pk, "csv"])
            )
        ),
        pd.read_csv(tmp_path / "t.csv"),
    ):
        assert list(frame) == [*table["columns"], "notes"]
        assert frame["deaths"].tolist() == [row["deaths"] for row in table["rows"]]
        assert frame["notes"].fillna("").tolist() == [" ".join(table["notes"]), ""]


@pytest.mark.parametrize("name", ["table", "life-table", "years-lost", "charts/ages"])
def test_only_a_table_with_notes_has_the_column(analyst, name):
    noted, sound = (
        read(analyst.get(f"/mortality/{name}.csv", QUERY | {"source": source}))
        for source in ("s", "sound")
    )
    assert list(noted) == [*sound, "notes"]
    assert SILENT in noted["notes"][0]


@pytest.mark.parametrize("name", ["mortality_table", "life_table"])
def test_a_command_prints_its_notes_apart_from_its_csv(analyst, name):
    output, errors = StringIO(), StringIO()
    call_command(name, "--source", "s", "--format", "csv", stdout=output, stderr=errors)
    assert "notes" not in output.getvalue()
    assert SILENT in errors.getvalue()


def test_a_workbooks_first_sheet_says_where_its_notes_are(analyst):
    noted, sound = (
        CalamineWorkbook.from_filelike(
            BytesIO(analyst.get("/mortality/table.xlsx", {"source": source}).getvalue())
        )
        for source in ("s", "sound")
    )
    assert "at the end of the Methods sheet" in noted.get_sheet_by_index(0).to_python()[0][0]
    methods = noted.get_sheet_by_name("Methods").to_python()
    assert methods[-1][0] == "Note"
    assert SILENT in str(methods)
    assert "note" not in sound.get_sheet_by_index(0).to_python()[0][0]


def test_a_downloaded_chart_shows_the_notes_that_its_panel_lists(analyst):
    svg = ElementTree.fromstring(analyst.get("/mortality/charts/ages.svg", QUERY).content)
    drawn = " ".join(each.text or "" for each in svg.findall(".//{*}text"))
    panel = analyst.get("/mortality/charts/ages/", QUERY)
    assert SILENT in panel.text
    assert all(note in drawn for note in panel.context["figure"].table.notes)


def test_a_chart_of_counts_claims_no_correction(registry, client_of):
    query = {"source": "registry", "completeness": 0.5}
    chart = client_of(make_user("analyst")).get("/mortality/charts/areas/", query)
    chart = chart.context["figure"].chart
    assert [point.value for point in chart.series["All"]] == [10, 3]
    assert "as counted" in chart.footnote
    assert "taken as 0.5" not in chart.footnote


def test_anacod_is_offered_with_the_notes_of_its_table(analyst, api_of, run_jobs):
    api = api_of(make_user("analyst"))
    order = {"kind": "anacod", "settings": {"source": "s"}, "country": "Synthetia", "iso3": "SYN"}
    with run_jobs():
        started = api.post("/api/v1/mortality/exports/", order).json()
        page = analyst.post(
            reverse("mortality:new_export", args=["anacod"]),
            order["settings"] | {"country": "Synthetia", "iso3": "SYN"},
        )
    address = f"/api/v1/mortality/exports/{started['id']}/"
    assert SILENT in " ".join(api.get(address).json()["notes"])
    assert SILENT in analyst.get(page.url).text
    assert list(read(api.get(f"{address}file/")))[-1] == "age_unknown"


def test_anacod_says_which_deaths_it_leaves_out(command, write, tmp_path):
    make_area("N")
    rows = "2024,m,50,I21,1,N\n2024,m,50,I21,2,\n2024,m,0 days,P95,4,N\n2023,m,50,I21,8,N\n"
    command("import_deaths", write("year,sex,age,icd10,deaths,area\n" + rows), "--source", "s")
    options = ("--source", "s", "--year", "2024", "--area", "N", "--country", "S", "--iso3", "SYN")
    notes = " ".join(command("export", "anacod", tmp_path / "a.csv", *options)["notes"])
    assert pd.read_csv(tmp_path / "a.csv")["total_num"].tolist() == [1]
    assert "2 deaths with no area" in notes
    assert "Stillbirths (4)" in notes
