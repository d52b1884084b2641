"""Releases by function, command, API and page."""

import json
import re
from datetime import timedelta
from io import BytesIO, StringIO

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.db.models import QuerySet
from django.http import Http404
from python_calamine import CalamineWorkbook

from core.accounts.people import grant_role
from core.errors import Conflict, Refusal
from core.models import AuditEvent
from mortality.models import Publication, Release
from mortality.releases.archive import inputs_of, pack, releases_visible_to, table_of
from mortality.releases.publication import overlap_warning, publish, withdraw
from mortality.releases.snapshots import create_release, verify
from mortality.tables.inputs import mortality_table
from mortality.tabulation.settings import TableSettings
from tests.browser.fixtures import serious_axe_findings
from tests.coding.workflow.test_concurrency import at_once
from tests.factories import make_area, make_user

API = "/api/v1/mortality/releases/"


@pytest.fixture
def add_deaths(command, write):
    def add(*rows):
        text = "year,sex,age,icd10,deaths,area\n" + "".join(f"2020,M,52,{row}\n" for row in rows)
        command("import_deaths", write(text), "--source", "field")

    return add


@pytest.fixture
def north(add_deaths, command, write):
    north = make_area("N", make_area("L"), "urban")
    make_area("S", north.parent, "rural")
    add_deaths("A15,2,N", "C34.1,17,N", "I21,41,S")
    text = "year,sex,age,population,area\n2020,M,50-54,1000,N\n2020,M,50-54,3000,S\n"
    command("import_population", write(text), "--source", "field")
    return north


def freeze(name="Deaths in 2020", actor=None, **settings):
    settings = TableSettings(**{"year": 2020, "by": ("cause",)} | settings)
    return create_release(actor=actor, name=name, settings=settings)


def deaths_in(table):
    return [row["deaths"] for row in table.rows]


def test_later_deaths_do_not_move_a_release(north, add_deaths):
    release = freeze(completeness=0.8)
    then = mortality_table(actor=None, settings=table_of(release).settings)
    add_deaths("A15,2,N", "C34.1,17,N", "I21,50,S")
    stored = Release.objects.get()
    assert table_of(stored) == then != mortality_table(actor=None, settings=then.settings)
    assert verify(stored) == {"intact": True, "reproduced": True}


def test_even_a_table_of_one_row_freezes_what_a_cost_study_needs(north):
    cells = inputs_of(freeze(by=())).cells.sort_values("icd10")
    assert cells[["year", "sex", "area_type", "icd10", "deaths"]].to_numpy().tolist() == [
        [2020, "male", "urban", "A15", 2],
        [2020, "male", "urban", "C34.1", 17],
        [2020, "male", "rural", "I21", 41],
    ]


def test_a_release_cannot_change_and_tampering_shows(north, command):
    release, every = freeze(), Release.objects.all()
    for change in (release.save, release.delete, every.delete, lambda: every.update(name="x")):
        with pytest.raises(Conflict):
            change()
    assert command("verify_release", release.pk)["reproduced"]
    table = table_of(release).as_json()
    table["rows"][0]["deaths"] = 3
    QuerySet.update(every, frozen_table=pack(table))
    assert verify(every.get()) == {"intact": False, "reproduced": False}
    for name in ("verify_release", "publish_release"):
        with pytest.raises(CommandError, match="no longer matches its checksum"):
            command(name, release.pk)


@pytest.mark.parametrize("chosen", [{"name": " "}, {"name": "x" * 201}, {"year": 1999}])
def test_a_nameless_or_empty_release_is_refused(north, chosen):
    with pytest.raises(Refusal):
        freeze(**chosen)
    assert not Release.objects.exists()


def test_a_release_is_seen_by_those_who_cover_all_its_areas(north, client_of, api_of):
    local, wider = make_user("analyst", north), make_user("analyst", north.parent)
    own, land, whole = freeze(actor=local), freeze(actor=wider), freeze()
    assert deaths_in(table_of(own)) == [2, 17]
    assert set(releases_visible_to(local)) == {own}
    assert set(releases_visible_to(wider)) == {own, land}
    assert set(releases_visible_to(make_user("analyst"))) == {own, land, whole}
    client, api = client_of(local), api_of(local)
    for end in ("", "table.csv", f"compare/?with={own.pk}"):
        assert client.get(own.get_absolute_url() + end).status_code == 200
        assert client.get(land.get_absolute_url() + end).status_code == 404
    assert api.get(f"{API}{own.pk}/comparison/{whole.pk}/").status_code == 404
    assert api_of(make_user("physician")).get(API).status_code == 403
    with pytest.raises(Http404):
        publish(actor=local, release=whole)


def test_two_releases_are_compared(north, add_deaths, command):
    before = command("create_release", "First", "--by", "cause")["id"]
    add_deaths("A15,2,N", "C34.1,17,N", "I21,45,S", "J44,6,S")
    after = command("create_release", "Second", "--by", "cause", "--year", "2020")["id"]
    found = command("compare_releases", before, after)
    assert found["settings"] == [{"name": "year", "before": None, "after": 2020}]
    assert [row["cause"] for row in found["added"]] == ["J44"]
    assert found["changed"][-1]["changes"][0] == {"name": "deaths", "before": 41, "after": 45}
    assert command("compare_releases", after, before)["removed"] == found["added"]
    assert [each["name"] for each in command("list_releases")["releases"]] == ["Second", "First"]


def test_the_public_sees_a_suppressed_table_only_while_it_is_published(north, client):
    release = freeze()
    ends = ("", "table.csv", "table.json", "table.xlsx")
    assert {client.get(release.public_path + end).status_code for end in ends} == {404}
    publish(actor=None, release=release)
    page, csv, document, book = (client.get(release.public_path + end).getvalue() for end in ends)
    assert page.count(b">suppressed<") == 2
    assert release.citation in page.decode()
    assert [row["deaths"] for row in json.loads(document)["rows"]] == [None, None, 41]
    assert b",17," not in csv
    book = CalamineWorkbook.from_filelike(BytesIO(book))
    sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    figures = {value for sheet in sheets for row in sheet for value in row}
    assert figures & {2, 17, 41} == {41}
    assert client.get(release.get_absolute_url()).status_code == 302
    withdraw(actor=None, release=release)
    assert {client.get(release.public_path + end).status_code for end in ends} == {404}
    assert AuditEvent.objects.filter(action__startswith="release.").count() == 3


def test_the_threshold_is_of_recorded_deaths(north):
    public = table_of(publish(actor=None, release=freeze(completeness=0.25)))
    assert [row["rate"] is None for row in public.rows] == [True, True, False]


def test_a_table_of_one_cause_hides_what_its_fraction_would_tell(north):
    public = table_of(publish(actor=None, release=freeze(area="N", cause="c34", by=("sex",))))
    assert (public.rows[0]["deaths"], public.rows[0]["fraction"]) == (None, None)


def test_small_counts_are_not_published_through_shared_out_deaths(north):
    with pytest.raises(Refusal, match="without those options"):
        publish(actor=None, release=freeze(redistribute=True))


def test_publishing_warns_of_what_was_once_public(north, command):
    first, second = freeze("First"), freeze("Second", year=None)
    assert command("publish_release", first.pk)["warning"] is None
    command("withdraw_release", first.pk)
    assert "'First'" in overlap_warning(first)
    assert "'First'" in command("publish_release", second.pk)["warning"]


def hidden_field(page, name):
    return re.search(rf'name="{name}" value="(\w+)"', page.content.decode())[1]


def test_the_page_publishes_only_after_showing_the_present_warning(north, client_of):
    client, release = client_of(make_user("analyst")), freeze("Mine")
    address = release.get_absolute_url()
    publish(actor=None, release=freeze("First"))
    asked = client.post(address, {"threshold": 5})
    assert b"already been published" in asked.content
    publish(actor=None, release=freeze("Meanwhile"))
    asked = client.post(address, {"threshold": 5, "warned": hidden_field(asked, "warned")})
    assert b"Meanwhile&#x27;" in asked.content
    assert not release.publications.exists()
    client.post(address, {"threshold": 5, "warned": hidden_field(asked, "warned")})
    assert release.publications.exists()


def test_a_command_warns_before_it_publishes(north, command):
    publish(actor=None, release=freeze("First"))
    made = command("create_release", "Second", "--by", "cause")
    checked = command("publish_release", made["id"], "--check")
    assert "'First'" in made["warning"] == checked["warning"]
    assert [row["deaths"] for row in checked["table"]["rows"]] == [None, None, 41]
    public_when_told = []

    class Terminal(StringIO):
        def write(self, text):
            public_when_told.append(("'First'" in text, Publication.objects.count()))

    call_command("publish_release", made["id"], stdout=StringIO(), stderr=Terminal())
    assert public_when_told == [(True, 1)]
    assert Publication.objects.count() == 2


def test_the_api_warns_before_it_publishes(north, api_of):
    api = api_of(make_user("analyst"))
    publish(actor=None, release=freeze("First"))
    made = api.post(f"{API}?by=cause", {"name": "Second"}, format="json").json()
    one = f"{API}{made['id']}/"
    checked = api.get(f"{one}publication/?threshold=50").json()
    assert "'First'" in made["warning"] == api.get(one).json()["warning"] == checked["warning"]
    assert [row["deaths"] for row in checked["table"]["rows"]] == [None] * 3
    assert Publication.objects.count() == 1
    assert set(api.post(f"{one}publication/").json()) == {"threshold", "url", "warning"}


NEW = "/mortality/releases/new/?by=cause&year=2020"


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("token", [{"token": "abc"}, {}])
def test_racing_clicks_on_freeze_make_one_release(north, client_of, token):
    analyst = make_user("analyst")
    clients = [client_of(analyst) for _ in range(3)]
    answers = at_once(lambda client: client.post(NEW, {"name": "Once", **token}), clients)
    assert {answer.url for answer in answers} == {Release.objects.get().get_absolute_url()}
    assert AuditEvent.objects.filter(action="release.created").count() == 1


def test_two_deliberate_freezes_make_two_releases(north, client_of, command):
    client = client_of(make_user("analyst"))
    first, second = (hidden_field(client.get(NEW), "token") for _ in range(2))
    for name, token in (("A", first), ("A", first), ("A", second), ("B", second)):
        client.post(NEW, {"name": name, "token": token})
    assert sorted(Release.objects.values_list("name", flat=True)) == ["A", "A", "B"]
    assert command("create_release", "C")["id"] != command("create_release", "C")["id"]


def test_without_a_token_only_an_immediate_identical_request_is_a_repeat(north, api_of, add_deaths):
    api = api_of(make_user("analyst"))

    def made(query="by=cause"):
        return api.post(f"{API}?{query}", {"name": "Same"}, format="json").json()["id"]

    first = made()
    assert made() == first != made("by=cause&year=2020")
    add_deaths("A15,2,N", "C34.1,17,N", "I21,50,S")
    second = made()
    earlier = Release.objects.get(pk=second).created_at - timedelta(minutes=1)
    QuerySet.update(Release.objects.filter(pk=second), created_at=earlier)
    assert len({first, second, made()}) == 3


def published_by_the_first_version(release, hidden_rows):
    """It blanked whole rows, and left the weighted fractions of the others."""
    table = table_of(release).as_json()
    for row in (table["rows"][at] for at in hidden_rows):
        row |= {name: None for name in row if not name.startswith(("cause", "population"))}
    return Publication.objects.create(release=release, threshold=5, frozen_table=pack(table))


def test_an_earlier_publication_stops_giving_counts_back(north, command, write, client_of):
    command("import_design", write("area,weight\nN,120.5\nS,87.25\n"), "--source", "field")
    release, client = freeze(weighted=True), client_of(make_user("analyst"))
    stored = published_by_the_first_version(release, [0, 1])
    assert table_of(stored).rows[2]["fraction"]
    shown = json.loads(client.get(release.public_path + "table.json").getvalue())["rows"][2]
    assert (shown["weighted_deaths"], shown["fraction"]) == (41 * 87.25, None)
    assert not re.search(r"\d\.\d%", client.get(release.public_path).content.decode())
    assert b"copies made before" in client.get(release.get_absolute_url()).content
    assert verify(release) == {"intact": True, "reproduced": True}


def test_what_an_earlier_publication_hid_stays_hidden(north, client):
    release = freeze()
    published_by_the_first_version(release, [0, 1, 2])
    rows = json.loads(client.get(release.public_path + "table.json").getvalue())["rows"]
    assert [row["deaths"] for row in rows] == [None] * 3
    withdraw(actor=None, release=release)
    assert deaths_in(table_of(publish(actor=None, release=release))) == [None] * 3


def test_an_earlier_publication_that_would_now_be_refused_shows_no_figure(north, client):
    release = freeze(redistribute=True)
    published_by_the_first_version(release, [])
    document = json.loads(client.get(release.public_path + "table.json").getvalue())
    assert {row["deaths"] for row in document["rows"]} == {None, *document["totals"].values()}


def test_notes_reach_the_public_page_and_files(north, add_deaths, command, write, client):
    make_area("K0", north.parent)
    command("import_population", write("year,sex,age,population,area\n2020,M,50-54,9,K0\n"),
            "--source", "field")  # fmt: skip
    add_deaths("I21,41,K0", "I21,6,")
    release = freeze(area="K0")
    publish(actor=None, release=release)
    (note,) = (note for note in table_of(release).notes if "6 deaths" in note)
    note = note.replace("6 deaths", "some deaths")
    page, document, book = (
        client.get(release.public_path + end).getvalue() for end in ("", "table.json", "table.xlsx")
    )
    assert "K0" in note
    assert page.decode().index(note) < page.decode().index("<table")
    assert note in json.loads(document)["notes"]
    methods = CalamineWorkbook.from_filelike(BytesIO(book)).get_sheet_by_name("Methods")
    assert ["Note", "", note] in methods.to_python()


def test_a_release_by_api(north, api_of):
    api = api_of(make_user("analyst"))
    made = api.post(f"{API}?by=cause", {"name": "By API"}, format="json").json()
    one = f"{API}{made['id']}/"
    assert [row["deaths"] for row in api.get(f"{one}table/").json()["rows"]] == [2, 17, 41]
    assert api.get(f"{one}verification/").json() == {"intact": True, "reproduced": True}
    asked = [api.post(f"{one}publication/", {"threshold": n}, format="json") for n in (1, 5, 5)]
    assert [response.status_code for response in asked] == [400, 201, 409]
    assert api.get(API).json()["results"] == [made | {"is_public": True}]
    assert api.delete(f"{one}publication/").status_code == 204


def test_the_table_command_can_suppress(north, command):
    table = command("mortality_table", "--by", "cause", "--public")
    assert [row["deaths"] for row in table["rows"]] == [None, None, 41]
    text = StringIO()
    call_command("mortality_table", "--area", "N", "--public", "50", stdout=text)
    assert "Deaths: suppressed" in text.getvalue()


@pytest.mark.browser
def test_an_analyst_freezes_compares_and_publishes(page_of, north, tmp_path):
    publish(actor=None, release=freeze("North alone", area="N"))
    page = page_of(make_user("analyst"))

    def check(name):
        page.screenshot(path=tmp_path / f"{name}.png", full_page=True)
        assert serious_axe_findings(page) == []

    page.goto("/mortality/releases/new/?by=cause&year=2020")
    page.get_by_label("Name").fill("Causes of death in 2020")
    check("new")
    page.get_by_role("button", name="Freeze this table").dblclick()
    page.get_by_text("already been published in 'North alone'").wait_for()
    assert Release.objects.count() == 2
    check("release")
    page.get_by_role("button", name="Recompute").click()
    page.get_by_text("give the same figures again").wait_for()
    page.get_by_role("button", name="Publish").click()
    page.get_by_role("heading", name="Publish “Causes of death in 2020”?").wait_for()
    check("question")
    page.get_by_role("button", name="Publish").click()
    page.get_by_role("link", name="public page").click()
    page.get_by_text("suppressed", exact=True).first.wait_for()
    check("public")
    page.goto("/mortality/releases/")
    check("list")
    page.get_by_role("link", name="Causes of death in 2020").click()
    page.get_by_role("button", name="Withdraw").click()
    page.get_by_role("heading", name="Withdraw “Causes of death in 2020”?").wait_for()
    page.get_by_role("button", name="Withdraw").click()
    page.get_by_role("button", name="Compare").click()
    page.get_by_role("row", name="Added I21").wait_for()
    check("comparison")


@pytest.mark.parametrize("act", [publish, withdraw])
def test_only_an_analyst_of_all_its_areas_opens_or_closes_a_release(north, act):
    release, researcher = freeze(), make_user("researcher")
    with pytest.raises(PermissionDenied, match="analyst"):
        act(actor=researcher, release=release)
    both = make_user("researcher")
    grant_role(actor=None, user=both, role="analyst", area=north)
    with pytest.raises(Http404):
        act(actor=both, release=release)
