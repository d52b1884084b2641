"""What physicians are shown of a WHO or column-mapped report."""

import re
from functools import cache
from io import BytesIO

import pytest

from coding.allocation.offers import take_next_case
from coding.portal.deidentified_reports import deidentified
from core.sources import find_source
from tests.factories import make_user
from va_field.intake.files import import_file
from va_field.intake.store import store_records
from va_field.models import FieldClass, Form, Report
from va_field.odk.xlsforms.conversion import read_xlsform
from va_field.reports.attachments import attach_file
from va_field.reports.readable_fields import is_identifier

pytestmark = pytest.mark.django_db

CAUSES = ["cause1", "InterVA5", "insilico_top", "SmartVA", "cause34", "lik1", "COD", "icd10"]
OWN_IDENTIFIERS = ["hh_id", "respondentPhone", "gps-Latitude", "is_reinterview", "village", "dob"]


@cache
def questions_in(file):
    return read_xlsform(file.name, file.read_bytes()).questions


@pytest.fixture
def real_form(shared):
    return lambda year: questions_in(shared / f"data/who_va/xlsform_{year}.xlsx")


def upload(questions, questionnaire="who-2022"):
    Form.objects.create(form_id="f", questionnaire=questionnaire, questions=questions)


def question(name, kind, label=""):
    return {"name": name, "type": kind, "label": {"": label}, "section": {}, "choices": {}}


def received(**answers):
    record = {"instanceID": "uuid:a", "Id10019": "male", "Id10007b": "40"} | answers
    store_records(actor=None, source=find_source("field"), records=[record])
    return Report.objects.get()


def rows(report):
    return [(each.kind, each.label, each.text) for each in deidentified(report).answers]


@pytest.fixture
def screens(client_of, api_of):
    def read():
        review = take_next_case(actor=make_user("physician"))
        page = client_of(review.physician).get(f"/coding/reviews/{review.uuid}/")
        return page.text, api_of(review.physician).get(f"/api/v1/reviews/{review.uuid}/").text

    return read


@pytest.mark.parametrize("year", [2016, 2022])
@pytest.mark.parametrize("state", ["no form", "form", "all classed safe"])
def test_a_marker_in_every_field(year, state, real_form, screens):
    questions = real_form(year)
    names = [each["name"] for each in questions] + CAUSES + OWN_IDENTIFIERS
    # In letters, and unlike each other, so that masking one name cannot hide another leak.
    markers = {
        name: "zq" + str(at).translate(str.maketrans("0123456789", "abcdefghij")) + "1"
        for at, name in enumerate(names)
    }
    report = received(**markers | {"instanceID": "uuid:a", "Id10019": markers["id10019"]})
    Report.objects.update(questionnaire=f"who-{year}")
    expected = {"id10476"}
    if state != "no form":
        upload(questions, f"who-{year}")
    if state == "all classed safe":
        classes = (
            FieldClass(questionnaire=f"who-{year}", name=n.lower(), safe=True) for n in names
        )
        FieldClass.objects.bulk_create(classes)
        never = """
            id10007 id10010 id10010a id10010b id10010c id10011 id10012 id10481 id10017 id10018
            id10021 id10023 id10023_a id10023_b id10024 id10054 id10055 id10057 id10060
            id10060_check id10061 id10062 id10070 id10071 id10071_check id10072 id10073 id10434
            id10476_audio
        """
        age = r"agein|age_(?!neonate_(hours|minutes))|is(neo|child|adult)"
        expected = {q["name"] for q in questions if not re.match(age, q["name"])}
        expected -= set(never.split())
    assert len(report.answers) > 400
    for screen in screens():
        reached = {name for name, marker in markers.items() if marker in screen}
        # A calculation is left out where it repeats the answer before it.
        repeats = {q["name"] for q in questions if q["type"] == "calculate"}
        assert expected - repeats <= reached <= expected


@pytest.mark.parametrize("name", [*CAUSES, *OWN_IDENTIFIERS, "Id10010a", "g-Id10017", "deviceid"])
def test_identifiers_and_causes_are_known_by_name(name):
    assert is_identifier(name)


def test_findings_come_first_with_their_durations(real_form, django_assert_num_queries):
    upload(real_form(2022))
    fever = {"Id10147": "yes", "Id10148_units": "months", "Id10148_c": "1.0", "Id10148": "30"}
    others = {"Id10149": "no", "Id10150": "severe", "Id10234": "99", "Id10382": "88"}
    report = received(Id10007b="88", Id10017="Ama", cause1="12", tb="yes", **fever, **others)
    found = rows(report)
    assert found[:3] == [
        ("positive", "Did (s)he have a fever?", "Yes"),
        ("positive", "How long did the fever last?", "1 month"),
        ("positive", "How severe was the fever?", "Severe"),
    ]
    assert [text for _, _, text in found[3:]] == [
        *("88", "Male"),
        *("No", "Don't know", "Refused to answer"),
    ]
    # Names, forms, classes and attachments. The questions are not read again.
    with django_assert_num_queries(4):
        assert deidentified(report).withheld == len(["instanceID", "Id10017", "cause1", "tb"])


def test_a_baby_who_never_breathed_is_not_folded_away():
    report = received(Id10110="no", Id10147="no", Id10104="yes")
    kinds = {label: kind for kind, label, _ in rows(report)}
    assert kinds["Id10104"] == "negative"
    assert (kinds["Id10110"], kinds["Id10147"]) == ("positive", "negative")


def test_without_a_form_only_closed_answers_are_shown(screens):
    report = received(Id10147="yes", Id10151="on_and_off", q1="Kissy", q2="76123456", q3="dk")
    assert rows(report) == [
        ("positive", "Id10147", "Yes"),
        ("positive", "Id10151", "On and off"),
        ("detail", "Id10007b", "40"),
        ("detail", "Id10019", "Male"),
        ("negative", "q3", "Don't know"),
    ]
    page, _ = screens()
    assert "under their field names" in page
    assert "3 answers are withheld" in page


def test_every_name_is_masked_in_text_that_is_classed_safe():
    told = "Ama, Kofi, Esi, Yaw, Abena and Kojo had fever."
    people = {"Id10017": "Ama", "Id10007": "Kofi", "Id10010": "Esi", "Id10061": "Yaw"}
    people |= {"Id10062": "Abena", "hh_head_name": "Kojo", "disease_name": "fever"}
    report = received(Id10476=told, Id10436=told, Id10147="yes", **people)
    FieldClass.objects.create(questionnaire="who-2022", name="id10436", safe=True)
    FieldClass.objects.create(questionnaire="who-2022", name="id10147", safe=False)
    masked = "[name], [name], [name], [name], [name] and [name] had fever."
    assert deidentified(report).narrative == masked
    assert [text for _, _, text in rows(report)] == [masked, "40", "Male"]


def test_a_withheld_narrative_is_said_to_be_withheld(screens):
    received(Id10476="He coughed.", Id10476_audio="a.amr")
    for name in ("id10476", "id10476_audio"):
        FieldClass.objects.create(questionnaire="who-2022", name=name, safe=False)
    page, api = screens()
    assert "withholds it from physicians" in page
    assert "withholds the recording" in page
    assert '"narrative_withheld":true,"recording_missing":false,"recording_withheld":true' in api
    assert not re.search("no written narrative|coughed", page + api)


def test_a_recording_that_never_came_is_said_to_be_missing(screens, write):
    export = "instanceID,Id10013,Id10019,Id10147,Id10007b,Id10476_audio\n"
    export += "uuid:a,yes,male,no,40,a.amr\n"
    notes = import_file(actor=None, file=write(export), source_name="field").notes
    assert any("a recording that this file does not hold: 1." in note for note in notes)
    report = Report.objects.get()
    page, api = screens()
    assert "the recording has not reached Causeway" in page
    assert '"recording_missing":true' in api
    attach_file(actor=None, interview=report.interview, name="a.amr", stream=BytesIO(b"#!AMR\n"))
    assert not deidentified(report).recording_missing


def test_an_absent_narrative_is_not_said_to_be_withheld():
    FieldClass.objects.create(questionnaire="who-2022", name="id10476", safe=False)
    account = deidentified(received())
    assert (account.narrative_withheld, account.recording_withheld) == (False, False)


@pytest.mark.parametrize("edition", ["who-2016", "who-2022"])
def test_a_report_of_either_edition_shows_only_what_both_show(edition, client_of):
    upload([question("id10148", "integer", "Days of fever?")])
    report = received(Id10007b="", Id10148="3", Id10147="yes", Id10436="Typed.", Id10476="Told.")
    for name, safe in {"id10147": False, "id10476": False, "id10436": True}.items():
        FieldClass.objects.create(questionnaire=edition, name=name, safe=safe)
    assert rows(report) == [("positive", "Days of fever?", "3"), ("detail", "Id10019", "Male")]
    assert deidentified(report).narrative_withheld
    page = client_of(make_user("supervisor")).get(f"/reports/{report.interview.uuid}/")
    assert "Physicians see only what both editions show" in page.text


def test_a_mapped_report(command, write):
    file = (
        "no,sex,age,died,cough,days,q7,q8,informant,InterVA\n1,f,50,2024-01-02,yes,99,4,5,Esi,12\n"
    )
    command("import_reports", write(file), "--columns", "id=no,date_of_death=died")
    labels = {"cough": "Cough?", "days": "For how long?", "q7": "Which village?", "interva": ""}
    upload([question(name, "integer", label) for name, label in labels.items()], "mapped")
    report = Report.objects.get()
    assert rows(report) == [("positive", "Cough?", "Yes"), ("detail", "For how long?", "99")]
    assert deidentified(report).withheld == 4


def test_only_the_narrative_and_files_classed_safe_are_offered(client_of):
    named = {"Id10476_audio": "a.ogg", "notes": "b.png", "q9": "c.png", "signature": "d.png"}
    report = received(**named, audit="e.ogg")
    upload([question("id10476_audio", "audio"), *(question(n, "image") for n in ("notes", "q9"))])
    for name in ("notes", "signature", "audit"):
        FieldClass.objects.create(questionnaire="who-2022", name=name, safe=True)
    review = take_next_case(actor=make_user("physician"))
    client, url = client_of(review.physician), f"/coding/reviews/{review.uuid}/"
    for name in [*named.values(), "e.ogg"]:
        content = BytesIO((b"OggS" if name.endswith("ogg") else b"\x89PNG\r\n") + name.encode())
        file = attach_file(actor=None, interview=report.interview, name=name, stream=content)
        offered = name in ("a.ogg", "b.png")
        assert (file.sha256 in client.get(url).text) == offered
        media = client.get(f"{url}media/{file.sha256}/")
        assert (media.status_code, bool(media.getvalue())) == (200 if offered else 404, True)


def test_a_supervisor_reads_every_answer(client_of):
    upload([question("id10061", "text", "Father's name")])
    report = received(Id10061="Yaw")
    page = client_of(make_user("supervisor")).get(f"/reports/{report.interview.uuid}/")
    assert "<dt>Father&#x27;s name</dt><dd><bdi>Yaw</bdi>" in page.text
