"""The portal weights a sample and counts refusals unless told not to; the API does neither."""

import json

import pytest
from playwright.sync_api import expect

from core.sources import find_source
from tests.factories import make_area, make_user
from va_field.models import RefusedInterview


@pytest.fixture
def sources(command, write):
    areas = [make_area(code) for code in "ABX"]
    deaths = write("area,deaths,year,sex,age,icd10\nA,3,2024,M,60,I21\nB,5,2024,M,60,I21\n")
    for name in ("field", "second", "registry"):
        command("import_deaths", deaths, "--source", name)
    for name in ("field", "second"):
        command("import_design", write("area,weight\nA,10\nB,20\n"), "--source", name)
    RefusedInterview.objects.create(source=find_source("field"), external_id="r", area=areas[0])


@pytest.fixture
def analyst(sources, client_of):
    return client_of(make_user("analyst"))


def downloaded(client, query=""):
    return json.loads(client.get(f"/mortality/table.json?by=&{query}").getvalue())


def test_a_sample_is_weighted_and_its_refusals_counted_only_in_the_portal(analyst, api_of):
    assert downloaded(analyst)["rows"][0]["weighted_deaths"] == (3 + 1) * 10 + 5 * 20
    table = api_of(make_user("analyst")).get("/api/v1/mortality/table/?by=").json()
    assert (table["totals"]["deaths"], table["settings"]["weighted"]) == (8, False)
    assert "these figures are unweighted" in table["notes"][0]


def test_switching_them_off_stays_in_every_address(analyst):
    response = analyst.get("/mortality/?weighted=no&count_refused=0")
    assert "weighted=false&count_refused=false" in response["HX-Push-Url"]
    assert (
        "/mortality/releases/new/?" + response.context["query"].replace("&", "&amp;")
        in response.text
    )
    assert "The sample itself, unweighted." in response.text
    assert response.text.index('role="note"') < response.text.index('class="stats"')
    assert "A weighted estimate" in analyst.get("/mortality/").text


@pytest.mark.parametrize(
    ("query", "weighted"),
    [
        ("source=registry", False),
        ("source=registry&ticked_for=field&weighted=true", False),
        ("source=field&area=X&ticked_for=field&weighted=true", False),
        ("source=second&ticked_for=field&weighted=false", True),
        ("source=field&ticked_for=field&weighted=false", False),
        ("source=field&ticked_for=field&weighted=false&weighted=true", True),
    ],
)
def test_a_change_of_source_or_area_takes_the_default_that_fits(analyst, query, weighted):
    assert downloaded(analyst, query)["settings"]["weighted"] is weighted


@pytest.mark.parametrize("path", ["life-table/", "releases/new/", "charts/causes/"])
def test_other_pages_share_the_defaults(analyst, path):
    def says(query):
        page = analyst.get(f"/mortality/{path}?{query}").text
        return "these figures are unweighted" in page, "which counts and rates lack" in page

    assert says("") == (False, False)
    assert says("weighted=false&count_refused=false") == (True, True)


def test_a_life_tables_form_sends_a_cleared_box_as_a_choice(analyst):
    page = analyst.get("/mortality/life-table/").text
    assert page.index('name="weighted" value="false"') < page.index('name="weighted" value="true"')


def test_weights_asked_of_a_source_with_no_design_are_refused(analyst):
    response = analyst.get("/mortality/?source=registry&weighted=true")
    assert (response.status_code, "has no sample design" in response.text) == (400, True)


@pytest.mark.browser
def test_the_boxes_follow_the_reader_and_the_source(transactional_db, sources, page_of):
    page = page_of(make_user("analyst"))
    page.goto("/mortality/")
    caption = page.locator("#caption")
    page.get_by_text("Weights and adjustments").click()
    page.get_by_label("Apply sampling weights").uncheck()
    expect(caption).to_contain_text("The sample itself")
    page.reload()
    expect(caption).to_contain_text("The sample itself")
    for source, words in (("second", "A weighted estimate"), ("registry", "No sampling weights")):
        page.get_by_label("Source", exact=True).select_option(source)
        expect(caption).to_contain_text(words)
