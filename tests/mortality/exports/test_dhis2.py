import json
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from django.core.management import CommandError
from django.urls import reverse

from core.errors import Refusal
from mortality.exports.dhis2_push import Server
from tests.factories import make_area, make_user

MAPPING = """kind,value,uid
data_element,I21,deHeart0001
Data element,a09,deGut000001
org_unit,N,ouNation001
org_unit,S,ouNation001
category_combo,male,ccMale00001
category_combo,female,ccFemale001
"""


class StandIn(BaseHTTPRequestHandler):
    def do_POST(self):
        values = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["dataValues"]
        self.server.seen.append((self.path, self.headers["Authorization"], values))
        accepted = {"importCount": {"imported": len(values), "updated": 0, "ignored": 0}}
        status, body = self.server.answer or (200, {"response": accepted})
        if self.server.faults and not (status := self.server.faults.pop(0)):
            return
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def dhis2(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.seen, server.answer, server.faults = [], None, []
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
    values = [{"value": str(number), "comment": "x" * 40_000} for number in range(30)]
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
        ((200, summary(1, 1)), "ignored 1"),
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
    Server.from_environment().push([{"value": "1"}])
    assert [path.partition("=")[2] for path, _, _ in dhis2.seen] == [*["true"] * 3, "false"]


def test_values_that_got_no_answer_are_not_sent_again(dhis2, waits):
    dhis2.faults = [200, None]
    with pytest.raises(Refusal, match=r"did not answer \(RemoteDisconnected\).*may have been"):
        Server.from_environment().push([{"value": "1"}])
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
