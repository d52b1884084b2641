import json
from threading import Thread

import pytest
from django.core.management import CommandError
from django.urls import reverse

from core.errors import Refusal
from mortality.exports.dhis2 import Key, data_values
from mortality.exports.dhis2_push import Server
from mortality.tabulation.result import MortalityTable
from mortality.tabulation.settings import TableSettings
from tests.factories import make_area, make_user
from tests.mortality.exports.dhis2_stand_in import GUT, HEART, YEARLY, StandIn

MAPPING = """kind,value,uid
data_element,I21,deHeart0001
Data element,a09,deGut000001
org_unit,N,ouNation001
org_unit,S,ouNation001
category_combo,male,ccMale00001
category_combo,female,ccFemale001
"""


VALUE = {"dataElement": HEART, "period": "2024", "orgUnit": "ouNation001", "value": "1"}
both_versions = pytest.mark.parametrize("dhis2", ["2.42", "2.43"], indirect=True)
newest = pytest.mark.parametrize("dhis2", ["2.43"], indirect=True)


@pytest.fixture
def dhis2(request, monkeypatch):
    with StandIn(getattr(request, "param", "2.42")) as server:
        monkeypatch.setenv("CAUSEWAY_DHIS2_URL", f"http://127.0.0.1:{server.server_port}/hmis/")
        monkeypatch.setenv("CAUSEWAY_DHIS2_TOKEN", "synthetic")
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def export(registry, command, write, tmp_path):
    def run(mapping, *more):
        options = ("--source", "registry", "--by", "area,sex,cause", "--mapping", write(mapping))
        result = command("export", "dhis2", tmp_path / "v.json", *options, *more)
        return json.loads((tmp_path / "v.json").read_text())["dataValues"], result["notes"]

    return run


def test_rows_that_share_ids_are_added_then_rehearsed_then_pushed(export, dhis2):
    values, _ = export(MAPPING, "--push")
    place = {"period": "2024", "orgUnit": "ouNation001"}
    assert values == [
        {**place, "dataElement": "deGut000001", "categoryOptionCombo": "ccFemale001", "value": "2"},
        {
            **place,
            "dataElement": "deHeart0001",
            "categoryOptionCombo": "ccMale00001",
            "value": "11",
        },
    ]
    assert dhis2.seen == [
        (f"/hmis/api/dataValueSets?dryRun={dry}", "ApiToken synthetic", values)
        for dry in ("true", "false")
    ]


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        (MAPPING.replace("org_unit,S", "org_unit,W"), r"lacks these.*org_unit 's' \(3\)"),
        (MAPPING + "org_unit,n,ouOther0001\n", "row 8.*two ids"),
        (MAPPING + "org_unit,W,short\n", "not a DHIS2 id"),
    ],
)
def test_a_faulty_mapping_sends_nothing(export, dhis2, mapping, message):
    with pytest.raises(CommandError, match=message):
        export(mapping, "--push")
    assert dhis2.seen == []


def test_rows_skipped_on_purpose_are_counted(export):
    values, notes = export(MAPPING.replace("deGut000001", "skip"))
    assert [value["value"] for value in values] == ["11"]
    assert "data_element 'a09' (2)" in notes[0]


def test_every_value_carries_the_tables_notes(export, dhis2, command, write):
    stillborn = "year,sex,age,icd10,deaths,area\n2023,male,0 days,P95,4,N\n"
    command("import_deaths", write(stillborn), "--source", "registry")
    values, notes = export(MAPPING, "--push", "--completeness", "0.8")
    assert len(values) == 2
    assert dhis2.seen[-1][2] == values
    for text in (" ".join(notes), *(value["comment"] for value in values)):
        assert "Stillbirths (4)" in text
        assert "as counted, not weighted or scaled up" in text


def test_long_comments_make_smaller_requests(dhis2):
    values = [VALUE | {"period": str(1700 + n), "comment": "x" * 5000} for n in range(250)]
    Server.from_environment().push(values)
    stored = [batch for path, _, batch in dhis2.seen if path.endswith("false")]
    assert [value for batch in stored for value in batch] == values
    assert max(len(json.dumps(batch)) for batch in stored) < 1_000_000


def summary(imported, ignored, **more):
    counts = {"imported": imported, "updated": 0, "ignored": ignored}
    return {"status": "SUCCESS", "importCount": counts, **more}


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((200, summary(1, 1, rejectedIndexes=[1])), "ignored 1"),
        ((200, summary(1, 0)), "accepted 1 of 2"),
        ((200, summary(2, 0, conflicts=[{"object": "x", "value": "locked"}])), "x: locked"),
        ((409, {"response": summary(0, 2)}), "ignored 2"),
        ((307, {}), "redirect"),
        ((401, {}), "refused the token"),
        ((200, "a sign-in page"), "without an import summary"),
    ],
)
def test_anything_short_of_full_acceptance_fails(export, dhis2, answer, message):
    dhis2.answer = answer
    with pytest.raises(CommandError, match=f"{message}.*Nothing was stored"):
        export(MAPPING, "--push")
    assert len(dhis2.seen) == 1


def test_a_busy_server_is_tried_again(dhis2, waits):
    dhis2.faults = [503, 502]
    Server.from_environment().push([VALUE])
    assert [path.partition("=")[2] for path, _, _ in dhis2.seen] == [*["true"] * 3, "false"]


def test_values_that_got_no_answer_are_not_sent_again(dhis2, waits):
    dhis2.faults = [200, None]
    with pytest.raises(Refusal, match=r"did not answer \(RemoteDisconnected\).*may have been"):
        Server.from_environment().push([VALUE])
    assert len(dhis2.seen) == 2


def test_a_token_is_not_sent_in_clear_to_another_machine(dhis2, monkeypatch):
    monkeypatch.setattr("core.remote.THIS_MACHINE", ())
    with pytest.raises(Refusal, match="https"):
        Server.from_environment()


def test_only_an_analyst_of_the_whole_programme_pushes(registry, dhis2, api_of, run_jobs):
    settings = {"source": "registry", "area": "N", "by": "sex,cause"}
    order = {"kind": "dhis2", "settings": settings, "mapping": MAPPING, "push": True}
    users = make_user("analyst", registry[0]), make_user("researcher"), make_user("analyst")
    with run_jobs():
        answers = [api_of(user).post("/api/v1/mortality/exports/", order) for user in users]
    assert [answer.status_code for answer in answers] == [403, 403, 202]
    assert [values[0]["value"] for _, _, values in dhis2.seen] == ["10", "10"]


def test_the_page_takes_a_mapping_and_shows_what_it_lacks(registry, client_of, run_jobs, write):
    client = client_of(make_user("analyst"))
    form = {"source": "registry", "by": "sex,cause", "ages": "standard", "causes": "icd10"}
    with run_jobs(), write(MAPPING).open("rb") as mapping:
        started = client.post(
            reverse("mortality:new_export", args=["dhis2"]), form | {"mapping": mapping}
        )
    assert "org_unit &#x27;all&#x27; (13)" in client.get(started.url).text
    assert "Failed" in client.get(reverse("mortality:exports")).text


def test_a_part_is_not_filed_under_the_whole(export, registry):
    make_area("N1", registry[0])
    with pytest.raises(CommandError, match="would pass for all"):
        export(MAPPING, "--area", "N1", "--level", "1")
    assert export(MAPPING, "--area", "N", "--level", "1")[0][0]["value"] == "10"


@both_versions
def test_a_second_push_stores_what_changed(export, dhis2, command, write):
    export(MAPPING, "--push")
    more = "year,sex,age,icd10,deaths,area\n2023,male,50,I21.9,4,N\n"
    command("import_deaths", write(more), "--source", "registry")
    export(MAPPING, "--push")
    _, notes = export(MAPPING, "--push")
    assert sorted(value["value"] for value in dhis2.stored.values()) == ["11", "2", "4"]
    assert ("held 3 of them unchanged" in notes[0]) == (dhis2.version == "2.42")


@both_versions
def test_one_bad_value_among_unchanged_ones_still_fails(export, dhis2):
    export(MAPPING, "--push")
    with pytest.raises(CommandError, match=r"deOther0001.*Nothing was stored"):
        export(MAPPING.replace(GUT, "deOther0001"), "--push")


@newest
def test_the_yearly_data_set_of_each_element_is_found(export, dhis2):
    dhis2.data_sets = {
        "dsHeart0001": ("Yearly", {HEART}),
        "dsGut000001": ("Yearly", {GUT}),
        "dsMonthly01": ("Monthly", {HEART, GUT}),
    }
    export(MAPPING, "--push")
    assert len(dhis2.stored) == 2


@newest
def test_the_mapping_names_the_data_set_if_several_would_do(export, dhis2, tmp_path):
    dhis2.data_sets |= {
        "dsSecond001": ("Yearly", {HEART}),
        "dsMonthly01": ("Monthly", {HEART, GUT}),
    }
    with pytest.raises(CommandError, match=f"no single yearly one for {HEART}. Add a row"):
        export(MAPPING, "--push")
    with pytest.raises(CommandError, match="must be in a yearly data set"):
        export(MAPPING + "data_set,all,dsMonthly01\n", "--push")
    with pytest.raises(CommandError, match="Name one data set"):
        export(MAPPING + f"data_set,I21,{YEARLY}\n", "--push")
    assert not dhis2.stored
    export(MAPPING + f"data_set,all,{YEARLY}\n", "--push")
    assert len(dhis2.stored) == 2
    assert json.loads((tmp_path / "v.json").read_text())["dataSet"] == YEARLY


@pytest.fixture
def shared_out(export, command, write):
    """Two ill-defined deaths, shared 5 : 2 between the causes. Each value is then in sevenths."""
    rows = (f"2023,male,50,{cause},N\n" for cause in ("I21.9,5", "A09,2", "R99,2"))
    text = "year,sex,age,icd10,deaths,area\n" + "".join(rows)
    command("import_deaths", write(text), "--source", "registry")
    return lambda *more: export(MAPPING, "--year", "2023", "--redistribute", *more)


@both_versions
def test_integer_elements_get_whole_numbers_that_keep_the_total(shared_out, dhis2):
    values, notes = shared_out("--push")
    assert list(dhis2.stored.values()) == values
    assert [(each["value"], each["comment"][:20]) for each in values] == [
        ("3", "Rounded from 2.5714."),
        ("6", "Rounded from 6.4286."),
    ]
    assert "rounded to whole numbers in 2 of 2 values" in notes[1]
    assert notes[1] in values[0]["comment"]


def test_decimals_go_only_where_they_are_known_or_said_to_fit(shared_out, dhis2):
    def sent(*options):
        return [each["value"] for each in shared_out(*options)[0]]

    with pytest.raises(CommandError, match=r"refuses decimals\. Nothing was stored"):
        sent("--push", "--decimals")
    dhis2.value_types = dict.fromkeys((HEART, GUT), "NUMBER")
    assert sent("--push") == sent("--decimals") == ["2.5714", "6.4286"]
    dhis2.may_read = False
    assert sent("--push") == sent() == ["3", "6"]


def test_small_shares_do_not_all_round_away():
    cells = {Key("2024", f"de{n}", "ou", "cc"): {"deaths": 0.25} for n in range(8)}
    values, notes = data_values(table_with(), cells)
    assert [value["value"] for value in values] == ["1", "1"]
    assert "round to 0 (6) are left out" in notes[1]


def table_with(*notes, **settings):
    columns = ["deaths", *["weighted_deaths"] * settings.get("weighted", False)]
    parts = {"years": [], "age_bands": [], "totals": {}, "rows": [], "columns": columns}
    return MortalityTable(settings=TableSettings(**settings), notes=list(notes), **parts)


def test_each_value_says_what_the_weights_and_completeness_would_make_it(export):
    values, notes = export(MAPPING, "--completeness", "0.8")
    assert "leave out the correction for completeness of 80.0%" in notes[0]
    assert "total of 13 would be 16.25 when corrected" in notes[0]
    assert values[0]["comment"].startswith("This value would be 2.5 when corrected")

    cells = {Key("2024", "de", "ou", "cc"): {"deaths": 2, "weighted_deaths": 90}}
    [value], notes = data_values(table_with(weighted=True), cells)
    assert (value["value"], "leave out the sampling weights" in notes[0]) == ("2", True)
    assert value["comment"].startswith("This value would be 90 when weighted.")


@newest
def test_a_long_comment_is_cut_to_what_dhis2_takes(dhis2):
    cells = {Key("2024", HEART, "ouNation001", "ccMale00001"): {"deaths": 1.75}}
    values, notes = data_values(table_with("A long note. " * 500), cells)
    Server.from_environment().push(values)
    [stored] = dhis2.stored.values()
    assert stored["comment"].startswith("Rounded from 1.75.")
    assert "cut short" in notes[-1]
