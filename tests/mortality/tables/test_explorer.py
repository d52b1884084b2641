import csv
import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.fixtures import serious_axe_findings
from tests.factories import make_area, make_user

PAGE = "/mortality/"
REGISTRY = {"source": "registry", "ages": "fit"}


@pytest.fixture
def north(command, write):
    """In 2018 and in 2020, North has 4 deaths among 2,000 men and South has 6 among 8,000."""
    north = make_area("N")
    make_area("S")
    deaths = ["50-54,I21,3,N", "55-59,,1,N", "55-59,C34,6,S"]
    people = ["50-54,1000,N", "55-59,1000,N", "50-54,4000,S", "55-59,4000,S"]
    for kind, source, header, rows in (
        ("deaths", "registry", "icd10,deaths", deaths),
        ("deaths", "survey", "icd10,deaths", deaths),
        ("population", "registry", "population", people),
    ):
        lines = [f"{year},M,{row}\n" for year in (2018, 2020) for row in rows]
        file = write(f"year,sex,age,{header},area\n" + "".join(lines))
        command(f"import_{kind}", file, "--source", source)
    return north


def charted(client, topic, **query):
    download = client.get(f"{PAGE}charts/{topic}.csv", REGISTRY | query)
    _, *rows = csv.reader(download.getvalue().decode("utf-8-sig").splitlines())
    return [(row[0].split()[0], round(float(row[3]), 1)) for row in rows]


def test_charts_show_rates_where_there_is_a_population(north, client_of):
    analyst = client_of(make_user("analyst"))
    # 12 and 6 deaths in 20,000 person-years; 6 and 14 in 10,000; 10 in 10,000 a year.
    assert charted(analyst, "causes") == [("C34", 60), ("I21", 30)]
    assert charted(analyst, "ages") == [("50-54", 60), ("55-59", 140)]
    assert charted(analyst, "trend", year=2020) == [("2018", 100), ("2020", 100)]
    assert [rate for _, rate in charted(analyst, "areas")] == [200, 75]
    assert charted(analyst, "trend", cause="I21") == [("2018", 30), ("2020", 30)]


def test_without_one_they_show_fractions_and_counts_and_say_what_is_left_out(north, client_of):
    analyst = client_of(make_user("analyst"))
    assert charted(analyst, "causes", source="survey") == [("C34", 66.7), ("I21", 33.3)]
    assert charted(analyst, "ages", source="survey") == [("50-54", 6), ("55-59", 14)]
    panel = analyst.get(f"{PAGE}charts/causes/", {"source": "survey"})
    assert "no cause yet, not shown: 2." in panel.context["figure"].chart.footnote


def test_a_year_with_no_records_is_a_gap_and_not_zero(north, client_of):
    panel = client_of(make_user("analyst")).get(f"{PAGE}charts/trend/", REGISTRY)
    chart = panel.context["figure"].chart
    assert (chart.categories, chart.series["All"][1]) == (["2018", "2019", "2020"], None)


def test_charts_keep_to_the_analysts_areas_and_name_them(north, client_of):
    analyst = client_of(make_user("analyst", north))
    assert charted(analyst, "causes") == [("I21", 150)]
    assert (
        north.name in analyst.get(f"{PAGE}charts/ages/", REGISTRY).context["figure"].chart.subtitle
    )
    assert "at least two areas" in analyst.get(f"{PAGE}charts/areas/", REGISTRY).text
    for address in ("causes/?area=S", "causes.png?area=S", "causes.pdf", "weather/"):
        assert analyst.get(f"{PAGE}charts/{address}").status_code == 404


def test_an_empty_default_source_gives_way_unless_it_is_asked_for(north, client_of):
    analyst = client_of(make_user("analyst"))
    assert analyst.get(PAGE).context["table"].settings.source == "registry"
    assert "No deaths match" in analyst.get(PAGE, {"source": "field"}).text


def test_the_methods_reach_the_table_and_its_downloads(north, client_of):
    analyst = client_of(make_user("analyst"))
    query = analyst.get(f"{PAGE}?prorate=age&prorate=cause&completeness=0.8&by=").context["query"]
    download = analyst.get(f"{PAGE}table.json?{query}")
    settings = json.loads(download.getvalue())["settings"]
    assert [settings[name] for name in ("prorate", "completeness", "by")] == [
        ["age", "cause"],
        0.8,
        [],
    ]


@pytest.mark.browser
def test_an_analyst_follows_a_cause_and_downloads_its_chart(page_of, north):
    page = page_of(make_user("analyst"), height=1800)
    page.goto(PAGE)
    expect(page.locator(".chart img")).to_have_count(4, timeout=30_000)
    expect(page.get_by_label("Cause", exact=True).first).to_have_value("")
    page.get_by_text("Weights and adjustments").click()
    page.get_by_label("Cause", exact=True).first.select_option("C34")
    page.wait_for_url("**/*cause=C34*")
    trend = page.get_by_role("region", name="Death rates by year", exact=True)
    expect(trend.get_by_role("img")).to_have_attribute("alt", re.compile("at 60.0"), timeout=30_000)
    expect(page.get_by_label("Completeness")).to_be_visible()
    trend.get_by_text("Figures and notes").click()
    assert serious_axe_findings(page) == []
    with page.expect_download() as download:
        trend.get_by_role("link", name="PNG").click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
