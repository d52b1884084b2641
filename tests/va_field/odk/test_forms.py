import hashlib
import re
from importlib import import_module
from io import BytesIO
from xml.etree.ElementTree import fromstring
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from xlsxwriter import Workbook

from core.errors import Conflict, Refusal
from core.models import AuditEvent
from tests.factories import make_area, make_report, make_user
from tests.va_field.collect import Collect
from va_field.models import FieldClass, Form, Report
from va_field.odk.collect.devices import enrol_device
from va_field.odk.xlsforms import library
from va_field.odk.xlsforms.conversion import language_code, plain

WHO = [["select_one yn", "Id10013", "Consent?"], ["select_one yn", "Id10147", "Fever?"]]


def xlsform(rows=WHO, **settings):
    settings = {"form_id": "national", "version": "1"} | settings
    sheets = {
        "survey": [["type", "name", "label", "image"], *rows],
        "choices": [["list_name", "name", "label"], ["yn", "yes", "**Yes**"], ["yn", "0", "No"]],
        "settings": [list(settings), list(settings.values())],
    }
    with Workbook(file := BytesIO(), {"in_memory": True}) as book:
        for title, lines in sheets.items():
            sheet = book.add_worksheet(title)
            for at, line in enumerate(lines):
                sheet.write_row(at, 0, line)
    return SimpleUploadedFile("form.xlsx", file.getvalue())


def zipped(files, name="media.zip"):
    with ZipFile(file := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return SimpleUploadedFile(name, file.getvalue())


def add(file, **options):
    return library.add_form(actor=None, file=file, **options)


def in_collect(xform):
    """Whether a sent form can be edited, and how its name in Collect's lists is worked out."""
    model = fromstring(xform).find("{*}head/{*}model")
    editable = "{*}submission[@{http://www.opendatakit.org/xforms}client-editable='true']"
    name = model.find("{*}bind[@nodeset='/data/meta/instanceName']")
    return model.find(editable) is not None, None if name is None else name.get("calculate")


@pytest.fixture
def collect(db, client):
    interviewer = make_user("interviewer", make_area("N"))
    return Collect(client, enrol_device(actor=None, interviewer_id=interviewer.pk)[1])


@pytest.mark.parametrize(
    ("year", "export", "form_id", "version"),
    [
        (2016, "briefcase_2016.csv", "va_who_v1_5_3", "2020070101"),
        (2022, "central_2022.csv", "va_who_2022", "2023072701"),
    ],
)
def test_a_real_who_form_reaches_collect(
    shared, command, collect, tmp_path, year, export, form_id, version
):
    folder, media = shared / "data/who_va", tmp_path / "media.zip"
    media.write_bytes(zipped({"m/a b.png": b"abc", "__MACOSX/m/._a b.png": b"x"}).read())
    added = command("add_form", folder / f"xlsform_{year}.xlsx", "--serve", "--media", media)
    _, offer = collect.form_list()
    assert (offer["formID"], offer["version"]) == (form_id, version)
    served = collect.download(offer)
    editable, listed_by = in_collect(served)
    assert editable
    assert re.findall(r"/(Id\d+) ", listed_by) == ["Id10017", "Id10018", "Id10012"]
    data = fromstring(served).find("{*}head/{*}model/{*}instance/*")
    assert (data.get("id"), data.get("version")) == (form_id, version)
    assert collect.media(offer) == {"a b.png": b"abc"}
    sex = next(q for q in Form.objects.get().questions if q["name"] == "id10019")
    assert sex["label"]["en"] == "What was the sex of the deceased?"
    assert sex["section"]["en"] == "Information on the Deceased"
    assert sex["choices"]["female"] == {"en": "Female", "fr": "Féminin"}
    command("import_reports", folder / export)
    assert added["questionnaire"] == f"who-{year}"
    assert set(Report.objects.values_list("questionnaire", flat=True)) == {f"who-{year}"}


NAMED = [*WHO, ["text", "Id10017", "Given name"]]


@pytest.mark.parametrize(
    ("rows", "settings", "expected"),
    [
        (WHO, {}, (True, None)),
        (NAMED, {"client_editable": "no", "Instance Name": "'VA'"}, (False, "'VA'")),
        (NAMED, {"instance_name": ""}, (True, "normalize-space(concat( /data/Id10017 ))")),
    ],
)
def test_a_forms_own_settings_for_collect_are_kept(db, rows, settings, expected):
    assert in_collect(add(xlsform(rows, **settings)).xform) == expected


def test_a_form_stored_by_an_earlier_release_becomes_editable(collect):
    form = add(xlsform(NAMED), serve=True)
    Form.objects.update(xform="<earlier/>", md5=hashlib.md5(b"<earlier/>").hexdigest())
    Form.objects.create(form_id="odd", questionnaire="who-2016", xlsform=b"x", xform="<kept/>")
    import_module("va_field.migrations.0009_editable_forms").convert_again(apps, None)
    assert collect.download(collect.form_list()[1]).decode() == form.xform
    assert Form.objects.get(form_id="odd").xform == "<kept/>"


def test_questions_are_flat_and_plain(db):
    rows = [["begin_group", "g", "## Illness"], ["note", "n", "Read out"], ["begin_group", "h"]]
    rows += [["select_multiple yn", "Signs", "Signs?"], ["integer", "twice", "A"], ["end_group"]]
    rows += [["date", "twice", "B"], ["end_group"], ["select_one_from_file v.csv", "v", "V"]]
    signs, twice, village = add(xlsform(rows), questionnaire="mapped").questions
    assert signs == {
        "name": "signs",
        "type": "select_multiple",
        "label": {"": "Signs?"},
        "section": {"": "Illness"},
        "choices": {"yes": {"": "Yes"}, "0": {"": "No"}},
    }
    assert (twice["type"], village["type"]) == ("text", "select_one_from_file")


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ('<span style="color:red">Did</span> ${name} **_cough_**?', "Did … cough?"),
        ("<5 days or >1 month<br>a_b_c &amp; 2 * 3 * 4", "<5 days or >1 month a_b_c & 2 * 3 * 4"),
        ("Fie\u0300vre", "Fi\u00e8vre"),
        ("# of days, see [card](https://example.org) \\*", "# of days, see card *"),
    ],
)
def test_labels_lose_only_their_formatting(label, text):
    assert plain(label) == text


def test_language_codes():
    names = ["Kiswahili (sw)", "French", "default", "Krio"]
    assert list(map(language_code, names)) == ["sw", "fr", "", "krio"]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (lambda: SimpleUploadedFile("f.xlsx", b"type,name"), "save it as .xlsx"),
        (lambda: zipped({"xl/workbook.xml": "<"}), "save it as .xlsx"),
        (lambda: SimpleUploadedFile("f.xlsx", bytes(5 * 2**20 + 1)), "over 5 MB"),
        (lambda: zipped({"xl/workbook.xml": bytes(21 * 2**20)}), "unpacks to over 20 MB"),
        (lambda: xlsform([["note", "n", "N"]] * 3001), "over 3,000 rows"),
        (lambda: xlsform([["select_one absent", "q", "Q"]]), r"row : 2.*absent"),
        (lambda: xlsform([["text", "q", "Q"]]), "questionnaire as mapped"),
        (lambda: xlsform(form_id="causeway"), "Causeway's own"),
        (lambda: xlsform(version="1" * 101), "version of over 100"),
        (lambda: xlsform(public_key="abc"), "public_key"),
        (lambda: xlsform(submission_url="https://example.org"), "submission_url"),
        (lambda: xlsform([*WHO, ["text", "q", "Q", "rash.png"]]), "needs rash.png"),
    ],
)
def test_a_refused_form_is_not_stored(db, file, message):
    with pytest.raises(Refusal, match=message):
        add(file(), serve=True)
    assert not Form.objects.exists()


@pytest.mark.parametrize(
    ("media", "message"),
    [
        (lambda: zipped({"a/x.png": "1", "b/x.png": "2"}), "Two files"),
        (lambda: zipped({"x.png": bytes(50 * 2**20 + 1)}), "50 MB"),
        (lambda: SimpleUploadedFile("m.zip", b"PK"), "damaged"),
    ],
)
def test_bad_media_are_refused(db, media, message):
    with pytest.raises(Refusal, match=message):
        add(xlsform(), media=[media()])


def test_a_version_never_changes_but_gains_media(collect):
    rows = [*WHO, ["text", "q", "Q", "rash.png"]]
    first = add(xlsform(rows))
    assert library.missing_media(first) == ["rash.png"]
    assert add(xlsform(rows), media=[SimpleUploadedFile("rash.png", b"a")], serve=True) == first
    with pytest.raises(Conflict, match="new version"):
        add(xlsform())
    second = add(xlsform(version="2"), serve=True)
    assert [offer["version"] for offer in collect.form_list()[1:]] == ["2"]
    with pytest.raises(Conflict, match="Stop serving"):
        library.remove_form(actor=None, pk=second.pk)
    library.withdraw_form(actor=None, pk=second.pk)
    assert collect.form_list()[1:] == []


def test_upload_serve_and_remove_by_page_and_api(client_of, api_of):
    supervisor = make_user("supervisor")
    client, api = client_of(supervisor), api_of(supervisor)
    files = [SimpleUploadedFile("a.png", b"a"), zipped({"b.png": "b"})]
    client.post("/fieldwork/forms/", {"file": xlsform(form_title="<b>Ours"), "media": files})
    form = Form.objects.get()
    assert [each.name for each in form.media.all()] == ["a.png", "b.png"]
    assert "&lt;b&gt;Ours" in client.post(f"/fieldwork/forms/{form.pk}/serve/", follow=True).text
    assert api.post(f"/api/v1/forms/{form.pk}/withdraw/").json()["served"] is False
    assert api.delete(f"/api/v1/forms/{form.pk}/").status_code == 204
    sent = {"file": xlsform(), "questionnaire": "mapped"}
    pk = api.post("/api/v1/forms/", sent, format="multipart").json()["id"]
    assert api.post(f"/api/v1/forms/{pk}/serve/").status_code == 409
    events = AuditEvent.objects.filter(actor=supervisor, action__startswith="form.").order_by("pk")
    actions = ["added", "media_stored", "served", "withdrawn", "removed", "added"]
    assert [event.action.removeprefix("form.") for event in events] == actions


def test_classing_fields(client_of, api_of):
    add(xlsform([*WHO, ["text", "Id10017", "Name?"], ["text", "remedy", "Remedy?"]]))
    make_report()
    answers = {"Id10017": "Synthetic", "remedy": "ginger", "Extra": "dizzy", "Id10153": "yes"}
    Report.objects.update(questionnaire="who-2016", answers=answers)
    supervisor = make_user("supervisor")
    client, api = client_of(supervisor), api_of(supervisor)
    page, endpoint = "/fieldwork/forms/fields/who-2016/", "/api/v1/form-fields/who-2016/"

    def standings():
        fields = {field["name"]: field["standing"] for field in api.get(endpoint).json()}
        return [fields[name] for name in ("id10147", "id10017", "remedy", "extra", "id10153")]

    assert standings() == ["shown", "identifier", "unclassed", "unclassed", "closed"]
    assert "dizzy" in client.get(page).text
    assert "Synthetic" not in client.get(page).text + api.get(endpoint).text
    client.post(page, {"name": "Remedy", "safe": "true"})
    client.post(page, {"name": "id10147", "safe": "false"})
    assert api.post(endpoint, {"name": "ID10017", "safe": True}, format="json").status_code == 400
    assert standings() == ["withheld", "identifier", "safe", "unclassed", "closed"]
    client.post(page, {"name": "remedy", "safe": "unknown"})
    assert FieldClass.objects.get().name == "id10147"
    assert AuditEvent.objects.filter(action="field.classed", actor=supervisor).count() == 3


@pytest.mark.parametrize("role", ["supervisor", "physician"])
def test_only_a_supervisor_of_the_whole_programme_is_let_in(client_of, role):
    client, pk = client_of(make_user(role, make_area("N"))), add(xlsform()).pk
    for path in ("", "fields/who-2016/", f"{pk}/serve/", f"{pk}/withdraw/", f"{pk}/remove/"):
        reply = client.post(f"/fieldwork/forms/{path}", {"name": "remedy", "safe": "true"})
        assert reply.status_code == 403
    assert client.get("/fieldwork/forms/fields/who-2016/").status_code == 403
