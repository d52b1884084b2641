"""Periods of surveillance and refused interviews, from their files to a table's rates and notes."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.utils import timezone

from core.accounts.people import grant_role
from core.models import Area, AuditEvent
from core.sources import find_source
from mortality.models import SurveillancePeriod
from mortality.tables.inputs import gather, mortality_table
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.selection import part_year
from mortality.tabulation.settings import TableSettings
from mortality.tabulation.tabulate import tabulate
from tests.factories import make_area, make_user
from tests.mortality.cells import noted, pick
from va_field.models import Death, Interview, RefusedInterview

FIELD = ("--source", "field")
API = "/api/v1/mortality/"
NEW_KEYS = ("edition", "limits", "unplaced", "periods", "months", "refusals", "uninterviewed")


@pytest.fixture
def areas(db):
    """The districts N, with the clusters A and B, and S, with C and D."""
    made = {code: make_area(code) for code in "NS"}
    made |= {code: make_area(code, made["N"], "urban") for code in "AB"}
    return made | {code: make_area(code, made["S"], "rural") for code in "CD"}


@pytest.fixture
def load(command, write, areas):
    headings = {
        "surveillance": "area,start,end",
        "population": "area,population,year,sex,age",
        "design": "area,weight",
        "deaths": "area,deaths,year,sex,age,icd10",
    }

    def load_rows(kind, *rows, year=2024, options=()):
        rest = {"population": f",{year},both,0+", "deaths": f",{year},male,60,I21"}.get(kind, "")
        text = "\n".join([headings[kind], *(row + rest for row in rows)])
        return command(f"import_{kind}", write(text), *FIELD, *options)

    return load_rows


def die(code, months=range(1, 13), *, each=1, year=2024):
    area, source, first = Area.objects.get(code=code), find_source("field"), Death.objects.count()
    days = [date(year, month, 15) for month in months] * each
    return Death.objects.bulk_create(
        Death(source=source, external_id=n, area=area, year=year, date_of_death=day, sex="male")
        for n, day in enumerate(days, first)
    )


def refuse(area, count, year=None):
    source, first = find_source("field"), RefusedInterview.objects.count()
    RefusedInterview.objects.bulk_create(
        RefusedInterview(source=source, external_id=first + n, area=area, year=year)
        for n in range(count)
    )


def table(actor=None, by=(), **chosen):
    return mortality_table(actor=actor, settings=TableSettings(by=by, **chosen))


def person_years(**chosen):
    return table(**chosen).rows[0]["population"]


def test_person_years_are_the_population_times_the_share_of_days_covered(load):
    die("A", range(1, 7))
    die("A", [12], year=2023)
    for year, people in ((2023, 365), (2024, 366)):
        load("population", f"A,{people}", year=year)
    load("surveillance", ",2023-12-01,2024-06-30")
    found = table(by=("year",))
    assert pick(found, "year", "population") == [(2023, 31), (2024, 182)]
    assert found.rows[1]["rate"] == pytest.approx(100_000 * 6 / 182)
    (note,) = found.notes
    assert "the whole source from 1 December 2023 to 30 June 2024" in note
    assert "Counts are of those periods only" in note


def test_the_nearest_periods_hold_and_an_area_with_none_counts_whole_years(load):
    for code in "ABC":
        die(code, [1])
    load("population", "A,366", "B,366", "C,366")
    rows = ("N,2024-01-01,2024-01-31", "B,2024-01-01,2024-01-20", "B,2024-01-11,2024-02-09")
    assert "overlap in Area B" in load("surveillance", *rows, "B,2024-12-22,")["notes"][0]
    expected = [("A", 31), ("B", 40 + 10), ("C", 366)]
    assert pick(table(by=("area",)), "area", "population") == expected
    assert noted(table(), "Other areas count whole years")
    assert noted(table(area="A"), "Area A from 1 January to 31 January 2024")
    assert not noted(table(area_type="rural"), "surveillance")
    load("surveillance", "A,2020-01-01,")
    assert noted(table(), "Area A from 1 January to 31 December 2024")


def test_whole_years_of_surveillance_need_no_note(load):
    die("A")
    load("population", "A,1200")
    load("surveillance", ",2020-03-01,")
    settings = TableSettings()
    assert (person_years(), table().notes) == (1200, [])
    assert not part_year(gather(actor=None, settings=settings), settings, [2024])


def test_days_to_come_have_no_person_years(load, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda: date(2024, 2, 1) - timedelta(days=1))
    die("A", [1])
    load("population", "A,366")
    load("surveillance", "A,2024-01-01,")
    assert person_years() == 31


@pytest.mark.parametrize("wider", ["N", ""])
def test_a_wider_population_follows_its_parts_if_it_can_be_divided(load, wider):
    die("A", [1])
    die("B", [1])
    load("population", f"{wider},3660")
    load("surveillance", "A,2024-01-01,2024-01-31", "B,2024-01-01,2024-01-31")
    assert person_years() == 310
    load("surveillance", "B,2024-01-01,2024-02-29")
    assert pick(table(), "population", "rate") == [(None, None)]
    assert noted(table(), "cannot be divided among the areas under it")
    load("population", "A,366")
    assert person_years() == pytest.approx(31 + 9 * 60)


def test_weighted_person_years_follow_each_cluster(load):
    die("A", [1])
    die("B")
    load("design", "A,10", "B,20", "C,30", "D,40")
    load("population", "A,366", "B,366", "C,366")
    load("surveillance", "A,2024-01-01,2024-01-31", "S,2025-01-01,")
    found = table(weighted=True)
    assert found.rows[0]["rate"] == pytest.approx(100_000 * (10 + 12 * 20) / (10 * 31 + 20 * 366))
    (note,) = found.notes
    assert "Area S at no time" in note


def test_deaths_outside_the_periods_stay_and_are_told_of_to_the_day(load):
    die("A", [1, 2, 3, 4])
    load("surveillance", "A,2024-01-16,2024-03-15")
    assert table().totals["deaths"] == 4
    assert noted(table(), "includes 2 deaths dated outside the periods")


def test_deaths_are_counted_by_month_with_the_undated_apart(load, areas):
    deaths = die("A", [1, 1, 10, 11, 12, 12])
    Death.objects.filter(pk=deaths[-1].pk).update(date_of_death=None)
    load("deaths", "A,5")
    (row,) = gather(actor=None, settings=TableSettings()).months
    assert row == (2024, areas["A"].pk, [1 + 5, 2, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1], 0)


def test_a_cluster_may_fall_silent_within_a_recorded_period(load):
    die("A", [1, 2], each=9)
    die("B", range(1, 10), each=9)
    load("surveillance", ",2024-01-01,2024-09-30")
    assert noted(table(), "Area A from March to September 2024")
    load("surveillance", "A,2024-01-01,2024-02-29")
    assert not noted(table(), "few or no deaths")


def test_a_cluster_that_sent_nothing_is_named_once_and_only_to_its_own_analysts(load, areas):
    load("deaths", "A,30", "C,30", "D,0")
    load("design", "A,10", "B,20", "C,30", "D,40")
    for _ in ("without a population", "with one"):
        (note,) = [note for note in table(weighted=True).notes if "Area B" in note]
        assert "clusters of the sample design: Area B (2024)." in note
        load("population", "A,900", "B,900", "C,900", "D,900")
    assert not noted(table(make_user("analyst", areas["S"])), "Area B")


def test_faulty_rows_are_rejected_and_a_second_file_restates_or_replaces(load, command):
    rows = ("A,2024-01-01,", "Z,2024-01-01,", "B,2024-02-01,2024-01-31", "B,,2024-01-31")
    assert [row["row"] for row in load("surveillance", *rows)["rejected_rows"]] == [3, 4, 5]
    with pytest.raises(CommandError, match="no fault"):
        load("surveillance", *rows, options=["--replace"])
    again = load("surveillance", "A,01/01/2024,30/06/2024", "B,01/03/2024,")
    assert (again["cells_replaced"], again["cells_created"]) == (1, 1)
    with pytest.raises(CommandError, match="--date-order"):
        load("surveillance", "A,01/02/2024,")
    only = load("surveillance", "B,2024-03-01,", options=["--replace"])
    assert (only["cells_unchanged"], only["cells_removed"]) == (1, 1)
    (row,) = command("list_surveillance")["rows"]
    assert (row["area"], row["start"], row["end"]) == ("B", "2024-03-01", None)


def test_an_analyst_uploads_sees_and_removes_only_the_periods_of_their_areas(
    load, areas, api_of, client_of
):
    load("surveillance", ",2020-01-01,", "C,2020-01-01,", "A,2020-01-01,")
    analyst = make_user("analyst", areas["N"])
    api, text = api_of(analyst), b"area,start,end\nB,01/02/2024,\n"
    sent = {"kind": "surveillance", "source": "field", "file": SimpleUploadedFile("p.csv", text)}
    upload = api.post(f"{API}uploads/", sent | {"replace": True}, format="multipart").json()
    assert upload["report"]["field"] == "date_order"
    address = f"{API}uploads/{upload['id']}/"
    report = api.patch(address, {"date_order": "dmy"}, format="json").json()["report"]
    assert report["first_rows"] == [["Area B", "1 February 2024", "Still going on"]]
    assert not SurveillancePeriod.objects.filter(area=areas["B"])
    api.post(f"{address}confirm/")
    assert [row["area"] for row in api.get(f"{API}surveillance/").json()["results"]] == [None, "B"]

    whole, other, own = SurveillancePeriod.objects.order_by("pk").values_list("pk", flat=True)
    refused = [api.delete(f"{API}surveillance/{pk}/").status_code for pk in (whole, other)]
    assert refused == [403, 404]
    page = client_of(analyst).post(f"/mortality/surveillance/{own}/remove/", follow=True).text
    assert "Removed the period of Area B" in page
    assert "Area C" not in page
    assert SurveillancePeriod.objects.count() == 2
    assert AuditEvent.objects.get(action="surveillance.removed").details["start"] == "2024-02-01"


def test_a_row_outside_the_analysts_areas_is_rejected(areas, api_of):
    file = SimpleUploadedFile("p.csv", b"area,start\nA,2024-01-01\nC,2024-01-01\n,2024-01-01\n")
    sent = {"kind": "surveillance", "source": "field", "file": file}
    upload = api_of(make_user("analyst", areas["N"])).post(f"{API}uploads/", sent, "multipart")
    assert [row["row"] for row in upload.json()["report"]["rejected_rows"]] == [3, 4]


def test_refusals_are_told_of_and_counted_when_asked(load, areas, command):
    die("A", range(1, 10), each=10)
    load("population", "A,12000")
    refuse(areas["A"], 29)
    refuse(areas["A"], 1, year=2025)
    assert table().rows[0]["rate"] == pytest.approx(750)
    (note,) = table().notes
    assert "30 deaths with no other record, which counts and rates lack" in note
    for year in ([], ["--year", 2024]):
        counted = command("mortality_table", "--by", "", "--count-refused", *year)
        assert counted["rows"][0]["rate"] == pytest.approx(1000)
    rows = pick(table(by=("sex", "age", "cause"), count_refused=True), "sex", "cause", "deaths")
    assert rows == [("male", "uncoded", 90), ("unknown", "uncoded", 30)]


def test_a_refusal_of_no_year_among_several_or_of_no_area_is_not_guessed_at(load, areas):
    load("deaths", "A,10", year=2023)
    load("deaths", "A,10")
    refuse(areas["A"], 1, year=2024)
    refuse(areas["A"], 2)
    refuse(None, 4, year=2024)
    assert table(count_refused=True).totals["deaths"] == 27
    narrow = table(count_refused=True, year=2024, area="A")
    assert narrow.totals["deaths"] == 11
    assert noted(narrow, "may lack up to 6 deaths whose interview was refused")


def test_counted_refusals_take_their_clusters_weight_and_need_its_population(load, areas):
    load("deaths", "A,10")
    load("population", "A,1000")
    refuse(areas["B"], 2)
    assert (person_years(), person_years(count_refused=True)) == (1000, None)
    load("design", "A,10", "B,20")
    assert table(weighted=True, count_refused=True).rows[0]["weighted_deaths"] == 140


def test_registered_deaths_with_no_interview_are_counted_and_told_of(areas):
    states = ["refused", "refused", "to_do", "done", "returned", "refused"]
    deaths = die("A", range(1, 7))
    for death, state in zip(deaths, states, strict=True):
        Interview.objects.create(death=death, state=state)
    Interview.objects.create(death=deaths[3], state="to_do", is_reinterview=True)
    Death.objects.filter(pk=deaths[5].pk).update(struck_at=timezone.now())
    assert table().totals["uncoded"] == 5
    assert noted(table(), "2 deaths whose interview was refused and 1 death whose interview has")
    assert not noted(table(sex="female"), "interview")


@pytest.fixture
def everything(load, areas):
    for code in "NSABC":
        Interview.objects.create(death=die(code, [1, 2, 9])[0], state="to_do")
        refuse(areas[code], 2)
    load("deaths", ",5")
    refuse(None, 1)
    load("population", "N,5000", "A,900", "B,900", "C,900", "D,900")
    load("design", "A,10", "B,20", "C,30", "D,40")
    load("surveillance", ",2024-01-01,2024-10-31", "N,2024-01-01,2024-08-31", "C,2024-02-20,")


@pytest.mark.parametrize(
    ("own", "area"), [("N", None), ("AC", None), ("NA", None), ("N", "A"), ("A", "A")]
)
def test_narrowed_inputs_are_those_of_an_analyst_of_those_areas(everything, areas, own, area):
    analyst = make_user("analyst", areas[own[0]])
    for code in own[1:]:
        grant_role(actor=None, user=analyst, role="analyst", area=areas[code])
    settings = TableSettings(area=area, national="rates", national_source="field")
    frozen = json.loads(json.dumps(gather(actor=None, settings=settings).as_json()))
    narrowed = TableInputs.from_json(frozen).within(areas[code].pk for code in own)
    gathered = gather(actor=analyst, settings=settings)
    assert narrowed.as_json() == gathered.as_json()
    notes = " ".join(tabulate(narrowed, replace(settings, count_refused=True)).notes)
    assert "periods of surveillance" in notes
    assert "Area D" not in notes
    assert "Area S" not in notes


def test_inputs_frozen_by_the_first_release_give_their_old_figures(everything):
    settings = TableSettings(by=(), area="A", count_refused=True)
    stored = gather(actor=None, settings=settings).as_json()
    old = TableInputs.from_json({key: stored[key] for key in stored.keys() - set(NEW_KEYS)})
    assert pick(tabulate(old, settings), "deaths", "population") == [(3, 900)]
    pd.testing.assert_frame_equal(old.within([old.area]).cells, old.cells)
