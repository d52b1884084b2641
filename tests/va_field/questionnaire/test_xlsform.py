"""The generated form, judged by ODK Validate and filled by JavaRosa, the engine of ODK Collect."""

import os
import shutil
import subprocess
from collections import namedtuple
from datetime import date, timedelta
from importlib.resources import files
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest

from core.errors import Refusal
from tests.factories import make_area, make_user
from tests.va_field import answers
from tests.va_field.collect import Collect
from va_field.models import Report
from va_field.odk.collect.devices import enrol_device
from va_field.questionnaire import load
from va_field.questionnaire.rules import walk
from va_field.questionnaire.xlsform import answers_from, version_of, xform

JAR = files("pyxform") / "validators/odk_validate/bin/ODK_Validate.jar"
FILL = Path(__file__).with_name("Fill.java")
AREAS = [("N", "North"), ("S 1", "=South & <${sex}>")]
TODAY = date.today()
INTERVIEWS = {
    "adult": answers.adult(gps={"latitude": 8.5, "longitude": -13.25, "accuracy": 4.0}),
    "mother": answers.adult(
        sex="female", age="dk", age_estimate="25-34", date_of_birth="1995", area="S 1",
        pregnancy="after_delivery", delivery_date="dk", narrative=None,
    ),
    "stillbirth": answers.stillbirth(),
    "refusal": answers.refusal(),
}  # fmt: skip
# Tried before the sound answers. An adult is 12 to 125 years old.
MISTAKES = {
    "adult": [
        ("sex", ""), ("age__value", "11"), ("age__value", "126"), ("smoking_per_day", "201"),
        ("date_of_death__day", str(TODAY + timedelta(days=2))), ("narrative", ""),
        ("date_of_death__day", "1899-12-31"), ("deceased_name", "x" * 201),
    ],
    "stillbirth": [("date_of_death__year", str(TODAY.year + 2)), ("date_of_death__month", "13")],
}  # fmt: skip
MEDIA = {
    "adult": [("papers__1", "a.png"), ("papers__2", "b.png")],
    "mother": [("narrative_audio", "story.wav")],
}

Filled = namedtuple("Filled", "xml flat log")


def java(*arguments):
    if not shutil.which("javac"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs a Java development kit")
    done = subprocess.run(
        ["java", "-XX:TieredStopAtLevel=1", *map(str, arguments)], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout + done.stderr


def typed(interview):
    """What an interviewer enters on each screen to give these answers."""
    for name, answer in interview.items():
        if name == "gps":
            yield name, "{latitude} {longitude} 0 {accuracy}".format(**answer)
        elif isinstance(answer, dict):
            yield from [(name, answer["unit"]), (f"{name}__value", answer["value"])]
        elif name.startswith("date_of"):
            parts = answer.split("-")
            yield name, ["year", "month", "day"][len(parts) - 1]
            yield from zip([f"{name}__year", f"{name}__month"], parts, strict=False)
            yield f"{name}__day", answer
        else:
            yield name, " ".join(answer) if isinstance(answer, list) else answer


@pytest.fixture(scope="module")
def form(tmp_path_factory):
    path = tmp_path_factory.mktemp("xform") / "causeway.xml"
    path.write_text(xform(1, AREAS), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def filled(form):
    for name, interview in INTERVIEWS.items():
        lines = [*MISTAKES.get(name, []), *typed(interview), *MEDIA.get(name, [])]
        form.with_name(name).write_text("".join(f"{key}\t{text}\n" for key, text in lines))
    java("-cp", JAR, FILL, form, *map(form.with_name, INTERVIEWS))

    def read(name):
        xml = form.with_name(f"{name}.xml").read_bytes()
        flat = {node.tag: node.text for node in fromstring(xml).iter() if node.text}
        log = form.with_name(f"{name}.log").read_text().splitlines()
        return Filled(xml, flat, [line.split("\t") for line in log])

    return {name: read(name) for name in INTERVIEWS}


def test_odk_validate_accepts_the_form(form):
    assert "Xform is valid" in java("-jar", JAR, form)


@pytest.mark.parametrize("name", INTERVIEWS)
def test_collect_asks_what_the_tablet_asks_and_gives_the_same_answers(filled, name):
    asked = walk(load(1).as_json()["sections"], INTERVIEWS[name])[0]
    shown = {field.partition("__")[0] for field, _, _ in filled[name].log}
    assert shown - {"reminder"} == {question["name"] for question in asked}
    given, media = answers_from(filled[name].flat, 1)
    assert given == INTERVIEWS[name]
    assert media["audio"] + media["photo"] == [file for _, file in MEDIA.get(name, [])]
    assert not load(1).problems(given, has_audio=bool(media["audio"]), today=TODAY)


@pytest.mark.parametrize("name", INTERVIEWS)
def test_collect_stops_at_each_mistake_and_nowhere_else(filled, name):
    stopped = {(field, text) for field, text, result in filled[name].log if result != "ok"}
    assert stopped == set(MISTAKES.get(name, []))


def test_collect_lists_a_form_by_who_died_and_when_it_was_begun(filled):
    def listed_as(name):
        begun = filled[name].flat["start"][:16].replace("T", " ")
        return filled[name].flat["instanceName"].replace(begun, "WHEN")

    assert listed_as("adult") == f"{INTERVIEWS['adult']['deceased_name']} WHEN"
    assert listed_as("refusal") == "WHEN"


def test_a_sent_form_can_be_edited(form):
    submission = fromstring(form.read_bytes()).find(".//{*}model/{*}submission")
    assert submission.attrib == {"{http://www.opendatakit.org/xforms}client-editable": "true"}


def test_the_form_is_in_both_languages():
    translations = fromstring(xform(1, AREAS)).findall(".//{*}translation")
    assert [each.get("lang") for each in translations] == ["English (en)", "Français (fr)"]
    assert "Âge au décès" in translations[1].itertext()


def test_other_areas_make_another_form_version_of_the_same_questionnaire():
    roots = [fromstring(xform(1, areas)).find(".//{*}data") for areas in (AREAS, [])]
    assert {root.get("id") for root in roots} == {"causeway"}
    assert roots[0].get("version") != roots[1].get("version")
    assert {version_of(root.get("version")) for root in roots} == {1}


@pytest.mark.parametrize("version", ["", "one", "999.ab"])
def test_an_unknown_form_version_is_refused(version):
    with pytest.raises(Refusal):
        version_of(version)


def test_unreadable_fields_are_named_rather_than_dropped():
    flat = dict(typed(answers.adult())) | {"age__value": "5.5", "gps": "here"}
    given, _ = answers_from({name: str(text) for name, text in flat.items()}, 1)
    assert load(1).problems(given, has_audio=False, today=TODAY).keys() == {"age", "gps"}


def test_a_refusal_keeps_no_recording():
    flat = {"outcome": "refused", "area": "N", "narrative_audio": "story.wav", "sex": "male"}
    assert answers_from(flat, 1) == (answers.refusal(), {"audio": [], "photo": []})


def test_a_form_from_the_server_is_filled_sent_and_becomes_a_report(db, client, form, filled):
    area, interviewer = make_area("N"), make_user("interviewer")
    collect = Collect(client, enrol_device(actor=None, interviewer_id=interviewer.pk)[1])
    [listed] = collect.form_list()
    served = form.with_name("served.xml")
    served.write_bytes(collect.download(listed))
    script = shutil.copy(form.with_name("adult"), form.with_name("sent"))
    java("-cp", JAR, FILL, served, script)
    photo = (files("va_field") / "static/tablet/icon-192.png").read_bytes()
    reply = collect.submit(form.with_name("sent.xml").read_bytes(), {"a.png": photo})
    assert reply.status_code == 201
    report = Report.objects.get()
    assert report.answers == INTERVIEWS["adult"]
    assert (report.narrative, report.smoking) == (INTERVIEWS["adult"]["narrative"], "current")
    death = report.interview.death
    assert (death.sex, death.date_of_death, death.area) == ("male", date(2024, 3, 14), area)
    assert report.interview.interviewer == interviewer
    assert [each.size for each in report.interview.attachments.all()] == [len(photo)]
