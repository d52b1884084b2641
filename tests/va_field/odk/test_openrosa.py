import base64
import json
import logging
import socket
import zlib
from datetime import date
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from config.server.logs import PrivateFormatter
from core.accounts.tokens import issue_token
from core.errors import Refusal
from core.models import RoleGrant
from tests.factories import make_area, make_user
from tests.va_field.collect import Collect
from va_field.models import Attachment, Death, Form, HeldFile, Instance, Report, Tablet, Visit
from va_field.odk.collect.devices import enrol_device, settings_code
from va_field.odk.collect.filled_forms import parse_submission
from va_field.questionnaire.xlsform.fields import part


def filled(answers, id="uuid:1", edits="", form="causeway"):
    fields = "".join(f"<{k}>{v}</{k}>" for k, v in answers.items() if v is not None)
    meta = f"<orx:instanceID>{id}</orx:instanceID><orx:deprecatedID>{edits}</orx:deprecatedID>"
    root = f'data id="{form}" version="1" xmlns:orx="http://openrosa.org/xforms"'
    return f"<{root}><group>{fields}</group><orx:meta>{meta}</orx:meta></data>".encode()


def own(id="uuid:1", edits="", **changes):
    answers = {"start": "2024-12-31T23:30:00.000-05:00", "end": "2025-01-01T00:10:00.000-05:00"}
    answers |= {"outcome": "consented", "sex": "male", "age_group": "adult", "area": "N"}
    answers |= {"date_of_death": "2024-03-14", "narrative": "He coughed for months."}
    return filled(answers | changes, id, edits)


def who(id="uuid:1", edits="", **changes):
    answers = {"Id10013": "yes", "Id10017": "Synthetic", "Id10019": "female", "age_adult": 61}
    answers |= {"Id10023": "2024-03-14", "Id10476": "She coughed for months."}
    return filled(answers | changes, id, edits, form="a_national_form")


def photo(width=1):
    Image.new("L", (width, 1)).save(file := BytesIO(), "PNG")
    return file.getvalue()


@pytest.fixture
def north(db):
    return make_area("N")


@pytest.fixture
def interviewer(north):
    return make_user("interviewer", north)


@pytest.fixture
def collect(client, interviewer):
    client.handler.enforce_csrf_checks = True
    return Collect(client, enrol_device(actor=None, interviewer_id=interviewer.pk)[1])


def test_add_user_gives_only_an_interviewer_an_address(command, client):
    url = command("add_user", "ama", "--role", "interviewer")["openrosa_url"]
    assert Collect(client, url).request("HEAD", f"{url}/submission").status_code == 204
    assert "openrosa_url" not in command("add_user", "kofi", "--role", "physician")


def test_served_forms_and_their_media_download_with_the_listed_hashes(collect):
    md5_of_abc = "900150983cd24fb0d6963f7d28e17f72"  # RFC 1321
    form = Form.objects.create(form_id="who", title="A & B", xform="abc", md5=md5_of_abc)
    form.media.create(name="a b.png", content=b"abc", md5=md5_of_abc)
    assert [each["formID"] for each in collect.form_list()] == ["causeway"]
    Form.objects.update(served=True)
    make_area("Faraway")
    ours, theirs = collect.form_list()
    assert b"Area N" in collect.download(ours)
    assert b"Faraway" not in collect.download(ours)
    assert (theirs["name"], collect.download(theirs)) == ("A & B", b"abc")
    assert collect.media(theirs) == {"a b.png": b"abc"}
    Form.objects.update(served=False)
    assert collect.request("GET", theirs["downloadUrl"]).status_code == 404


@pytest.mark.parametrize("form", [own, who])
def test_repeats_and_edits_are_one_death(collect, interviewer, form):
    other = {"narrative": "Corrected.", "Id10476": "Corrected."}
    sent = [form(), form(), form(**other), form("uuid:2", "uuid:1", **other), form()]
    sent += [form("uuid:3", "uuid:1")]
    assert [collect.submit(xml).status_code for xml in sent] == [201, 201, 409, 201, 201, 409]
    report = Report.objects.get(is_current=True)
    assert (report.version, report.narrative) == (2, "Corrected.")
    assert collect.submit(form("uuid:4", "uuid:2")).status_code == 201
    assert Report.objects.get(is_current=True).narrative.endswith("coughed for months.")
    assert Death.objects.get().date_of_death == date(2024, 3, 14)
    assert report.interview.interviewer == interviewer
    assert bytes(Instance.objects.get(instance_id="uuid:1").xml) == form()


def test_an_edit_takes_out_the_photo_that_it_no_longer_names(collect):
    def sent(id, edits, **papers):
        names = {part("papers", key[1:]): name for key, name in papers.items()}
        files = {name: photo(2 if name == "b.png" else 1) for name in papers.values()}
        assert collect.submit(own(id, edits, **names), files).status_code == 201
        return {each.name for each in Attachment.objects.in_use()}

    assert sent("uuid:1", "", p1="a.png", p2="b.png") == {"a.png", "b.png"}
    assert sent("uuid:2", "uuid:1", p1="b.png") == {"b.png"}
    assert sent("uuid:1", "", p1="a.png", p2="b.png") == {"b.png"}
    assert sent("uuid:3", "uuid:2", p1="b.png", p2="again.png") == {"b.png", "again.png"}


@pytest.mark.parametrize("form", [own, who])
def test_a_late_original_does_not_undo_its_edit(collect, form):
    edit = form("uuid:2", "uuid:1", narrative="Corrected.", Id10476="Corrected.")
    assert [collect.submit(xml).status_code for xml in (edit, form())] == [201, 201]
    assert Report.objects.get().narrative == "Corrected."


@pytest.mark.parametrize("form", [own, who])
def test_nobody_edits_another_interviewers_submission(collect, client, north, form):
    collect.submit(form())
    _, url = enrol_device(actor=None, interviewer_id=make_user("interviewer", north).pk)
    assert Collect(client, url).submit(form("uuid:2", "uuid:1")).status_code == 409


@pytest.mark.parametrize(
    "xml", [own(outcome="refused", deceased_name="Synthetic"), who(Id10013="no", image="a.png")]
)
def test_the_details_of_a_refusal_are_not_kept(collect, xml):
    assert [collect.submit(xml, {"a.png": photo()}).status_code for _ in "12"] == [201, 201]
    assert Visit.objects.filter(outcome="refused").count() == (b"causeway" in xml)
    assert not Death.objects.exclude(name="").exists()
    assert not Instance.objects.get().xml
    assert not any(model.objects.exists() for model in (Report, Attachment, HeldFile))


def test_an_impossible_answer_does_not_lose_the_interview(collect):
    assert collect.submit(own(date_of_death="2999-01-01", sex=None, area="Z")).status_code == 201
    report = Report.objects.get()
    assert (report.year, report.sex, report.area.code) == (None, "unknown", "N")
    assert (report.interviewed_on, report.duration_seconds) == (date(2024, 12, 31), 40 * 60)
    assert abs(report.began_at.date() - report.interviewed_on).days <= 1
    assert "date_of_death: This date is in the future" in Instance.objects.get().problem


def test_a_held_submission_becomes_a_report_with_its_files(collect, interviewer, client_of):
    south = make_area("S")
    assert collect.submit(own(area="S", papers__1="a.png"), {"a.png": photo()}).status_code == 202
    assert not Death.objects.exists()
    retry = f"/collect/problems/{Instance.objects.get().pk}/retry/"
    assert client_of(make_user("supervisor", south)).post(retry).status_code == 404
    supervisor = client_of(make_user("supervisor"))
    assert "1 submission is held" in supervisor.get("/collect/").text
    assert "still held" in supervisor.post(retry, follow=True).text
    RoleGrant.objects.create(user=interviewer, role="interviewer", area=south)
    supervisor.post(retry)
    assert Report.objects.get().area == south
    assert Attachment.objects.get().file.read() == photo()
    assert not HeldFile.objects.exists()


def test_an_upload_of_102_files_and_its_second_part_lose_nothing(collect):
    files = {f"{n}.png": photo(n) for n in range(1, 104)} | {"audit.csv": b"event,node"}
    xml = who(**{f"image{n}": name for n, name in enumerate(files)})
    assert collect.submit(xml, files).status_code == 201
    assert (Attachment.objects.count(), HeldFile.objects.count()) == (30, 104 - 30)


def test_bad_requests_are_answered_in_openrosa(collect):
    assert collect.submit(b"<data>").status_code == 400
    assert collect.submit(filled({"a": 1}, form="census")).status_code == 404
    assert "200 files" in collect.post(own(), {f"{n}": b"x" for n in range(200)}).message
    assert collect.request("POST", f"{collect.base}/submission", b"junk").status_code == 400
    assert collect.request("POST", f"{collect.base}/formList").status_code == 405
    assert collect.request("GET", f"{collect.base}/nothing").status_code == 404
    assert not Instance.objects.exists()


def test_a_token_opens_only_its_own_door_until_revoked(collect, client, interviewer, client_of):
    bearer = {"Authorization": f"Bearer {collect.base.rpartition('/')[2]}"}
    assert client.get("/api/v1/reports/", headers=bearer).status_code == 401
    for secret in ("wrong", issue_token(actor=None, user=interviewer).secret):
        assert Collect(client, f"/openrosa/{secret}").post(own()).status_code == 403
    client_of(make_user("supervisor")).post(f"/tablets/{Tablet.objects.get().pk}/revoke/")
    assert collect.submit(own()).status_code == 403


def test_a_failure_is_logged_without_the_token(collect, monkeypatch, caplog):
    monkeypatch.setattr("va_field.odk.collect.protocol.offers_to", lambda _: 1 / 0)
    monkeypatch.setattr(caplog.handler, "formatter", PrivateFormatter())
    with caplog.at_level(logging.ERROR):
        assert collect.request("GET", f"{collect.base}/formList").status_code == 500
    assert "500 GET /openrosa/<str:token>/formList" in caplog.text
    assert collect.base not in caplog.text


def test_codes_are_made_for_oneself_or_ones_interviewers(client, client_of, interviewer, north):
    address = f"/collect/{interviewer.pk}/code/"
    for outsider in (make_user("interviewer", north), make_user("supervisor", make_area())):
        assert client_of(outsider).post(address).status_code == 404
    for user in (interviewer, make_user("supervisor", north)):
        assert address in client_of(user).get("/collect/").text
        url = client_of(user).post(address).context["url"]
        assert Collect(client, url).submit(own()).status_code == 201
    code = json.loads(zlib.decompress(base64.b64decode(settings_code(url, interviewer))))
    assert (code["general"]["server_url"], code["admin"]) == (url, {})


@pytest.mark.parametrize(
    ("xml", "reason"),
    [
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        (b'<?xml version="1.0" encoding="nonsense"?><a/>', "well-formed"),
        (b"<a>" * 33 + b"</a>" * 33, "32 deep"),
        (b"<a>" + b"<b/>" * 20_000 + b"</a>", "20,000 elements"),
        (b" " * (2 * 1024 * 1024 + 1), "2 MB"),
        (b"<a/>", "instanceID"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_xml_is_refused_with_the_reason(xml, reason):
    with pytest.raises(Refusal, match=reason):
        parse_submission(xml)


@given(st.integers(0, len(own()) - 1))
def test_xml_cut_short_anywhere_is_refused(length):
    with pytest.raises(Refusal):
        parse_submission(own()[:length])


def reply_to_head(port, path):
    """Every byte of it. An HTTP client would stop reading at the end of the headers."""
    with socket.create_connection(("127.0.0.1", port), timeout=60) as server:
        server.sendall(
            f"HEAD {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n".encode()
        )
        headers, _, body = server.makefile("rb").read().partition(b"\r\n\r\n")
    return int(headers.split()[1]), body


@pytest.mark.process
@pytest.mark.usefixtures("migrated")
@pytest.mark.one_database
def test_the_real_server_takes_a_chunked_upload_and_gives_head_no_body(installation):
    url = installation.run("add_user", "ama", "--role", "interviewer")["openrosa_url"]
    with installation.serving("serve", "--no-worker"):
        collect = Collect(installation.url, url)
        assert collect.submit(who(image="a.png"), {"a.png": photo()}).status_code == 201
        paths = {
            "/openrosa/revoked/submission": 403,
            f"{url.rstrip('/')}/submission": 204,
            f"{url.rstrip('/')}/formList": 200,
            "/nowhere/": 404,
            "/static/core/causeway.css": 200,
        }
        for path, status in paths.items():
            assert reply_to_head(installation.port, path) == (status, b""), path
    media = (installation.options["cwd"] / "home" / "media").glob("??/*/*")
    assert [file.read_bytes() for file in media] == [photo()]
