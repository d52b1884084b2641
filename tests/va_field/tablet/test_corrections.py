from dataclasses import replace
from datetime import date
from io import BytesIO
from uuid import uuid4

import pytest
from django.db import transaction
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from coding.portal.deidentified_reports import attachments_of, deidentified
from core.ages import END_OF_LIFE, Age, parse_age
from core.models import AuditEvent
from tests.factories import make_report, make_submission, make_user
from tests.va_field import answers
from tests.va_field.answers import span
from tests.va_field.tablet.requests import URL, item, send, tablet_of
from va_field.erasure.actions import erase_death
from va_field.intake.who_facts import derive
from va_field.models import Attachment, Death, Interview, Report
from va_field.models.interviews import Habit
from va_field.reports.actions import submit_report
from va_field.reports.attachments import attach_file

OF_THE_VERSION = {"id", "version", "is_current", "digest", "submission_id", "received_at"}
OF_THE_VERSION |= {"based_on"}
PHOTO, OTHER_PHOTO, SOUND = b"\xff\xd8\xff one", b"\xff\xd8\xff two", b"OggS three"


def returned(tablet):
    Interview.objects.update(state="returned")
    [task] = tablet.get(URL + "worklist/").json()["tasks"]
    return task


def correct(tablet, task=None, changes=None, **more):
    task = task or returned(tablet)
    given = answers.changed(task["answers"], changes or {})
    sent = item(given, interview=task["interview"], **{"corrects": task["version"]} | more)
    return send(tablet, sent)[0]["errors"]


def changes_made():
    """The columns in which the last two versions differ."""
    after, before = Report.objects.order_by("-version").values()[:2]
    return {name for name in after.keys() - OF_THE_VERSION if after[name] != before[name]}


def attach(report, *contents):
    return [
        attach_file(actor=None, interview=report.interview, name="", stream=BytesIO(each)).sha256
        for each in contents
    ]


days = st.integers(0, END_OF_LIFE - 1)
ages = st.one_of(
    st.sampled_from(["69", "3 days", "7 months", "10-14", "0", "85+", "unknown"]).map(parse_age),
    days.map(lambda day: Age(day, day + 1)),
    st.tuples(days, days).map(lambda ends: Age(min(ends), max(ends) + 1)),
)
habits = st.sampled_from(["", *Habit.values])
facts = st.fixed_dictionaries(
    {
        "age": ages,
        "sex": st.sampled_from(["male", "female", "unknown"]),
        "date_of_death": st.none() | st.dates(date(1900, 1, 1), date(2024, 1, 1)),
        "year": st.sampled_from([None, 2019]),
        "name": st.sampled_from(["", " Synthetic  Name "]),
        "address": st.sampled_from(["", "By the well"]),
        "gps": st.sampled_from([None, (0.0, -77.25)]),
        "narrative": st.sampled_from(["", "He coughed.\r\nThen he died. "]),
        "language": st.sampled_from(["", "ta", "Tamil"]),
        "other_names": st.sampled_from([[], ["Synthetic Mother"]]),
        "education": st.sampled_from(["", "primary", "koranic"]),
        "interviewed_on": st.sampled_from([None, date(2024, 5, 1)]),
        "duration_seconds": st.sampled_from([None, 1800]),
        "questionnaire": st.sampled_from(["", "who-2016", "who-2022", "mapped"]),
    }
    | dict.fromkeys(["smoking", "smokeless", "alcohol"], habits)
)


@settings(
    derandomize=True,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(facts)
@example({"age": parse_age("60-69")})
@example({"age": Age(0, 1), "stillbirth": True, "smoking": "never"})
def test_a_correction_changes_only_what_the_interviewer_changed(tablet, interviewer, facts):
    transcribed = facts.get("questionnaire")
    fields = facts | {"answers": {"Id10147": "yes"} if transcribed else {}}
    with transaction.atomic():
        submit_report(actor=interviewer, submission=replace(make_submission(), **fields))
        death = Death.objects.values().get()

        assert correct(tablet) == {}
        assert changes_made() == (set() if transcribed else {"questionnaire", "answers"})
        assert Death.objects.values().get() == death

        assert correct(tablet, changes={"deceased_name": "Another Name"}) == {}
        assert changes_made() - {"answers"} == {"name"}
        transaction.set_rollback(True)


def test_the_apps_own_report_comes_back_the_same(tablet):
    send(tablet, item(answers.adult(date_of_death="2024-03", age="dk", age_estimate="55-64")))
    assert correct(tablet) == {}
    assert changes_made() == set()


def test_what_no_answer_can_hold_is_shown_and_can_be_changed(tablet, interviewer):
    make_report(interviewer, age="60-69", smoking="ever", alcohol="ever", gps=(1.5, 2.5))
    task = returned(tablet)
    assert task["unspoken"] == {"age_group": "60-69", "smoking": "ever", "alcohol": "ever"}
    changes = {"age": span(64, "years"), "smoking": "former", "alcohol": "dk", "gps": None}
    assert correct(tablet, task, changes) == {}
    report = Report.objects.get(version=2)
    assert (report.age.label, report.smoking, report.alcohol) == ("64", "former", "")
    assert (report.latitude, Death.objects.get().age.label) == (None, "64")


def test_a_correction_queued_under_0_1_0_loses_nothing(tablet, interviewer):
    report = make_report(interviewer, age="60-69", smoking="never", gps=(1.5, 2.5))
    attach(report, PHOTO)
    given = {"outcome": "consented", "sex": "male", "age_group": "adult", "narrative": "Mended."}
    sent = item(given | {"date_of_death": "2024-03-14"}, interview=str(report.interview.uuid))
    assert send(tablet, sent)[0]["status"] == "stored"
    assert changes_made() == {"narrative", "questionnaire", "answers"}
    assert Attachment.objects.in_use().count() == 1


def test_a_who_report_keeps_its_answers_and_physicians_read_what_was_added(tablet, interviewer):
    said = {"Id10019": "male", "Id10147": "yes", "Id10476": "He had a fever."}
    make_report(interviewer, questionnaire="who-2022", answers=said, narrative=said["Id10476"])
    added = {"cough": "yes", "cough_onset": span(3, "weeks"), "respondent_name": "Synthetic Aunt"}
    photo = {"sha256": "a" * 64, "kind": "photo", "content_type": "image/jpeg", "size": 9}
    assert correct(tablet, changes=added | {"sex": "female"}, attachments=[photo]) == {}
    report = Report.objects.get(version=2)
    assert (report.questionnaire, report.answers["Id10019"]) == ("who-2022", "female")
    read = deidentified(report)
    assert read.narrative.endswith("\n\nCough: Yes\nCough – Began how long before death? 3 weeks")
    assert "Id10147" in str(read.answers)
    assert "Aunt" not in str(read)
    assert [each.sha256 for each in read.attachments] == [photo["sha256"]]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"age": span(45, "years")}, {"age_adult": "45", "ageInYears": None, "Id10021": None}),
        ({"date_of_death": "2024-03-20"}, {"Id10021": "1970-01-10", "ageInDays": "19793"}),
        ({"date_of_death": "2022-03-20"}, {"age_adult": "54", "Id10023_b": "2022-03-20"}),
        ({"date_of_death": "2023"}, {"Id10024": "2023-01-01", "Id10023": None}),
        ({"age": "dk", "age_estimate": "55-64"}, {"isAdult": "1", "ageInYears2": None}),
        (
            {"age_group": "child", "age": span(7, "months")},
            {"age_child_months": "7", "isChild": "1", "isAdult": "0", "isAdult1": None},
        ),
        ({"age_group": "newborn", "age": span(3, "days")}, {"ageInDaysNeonate": "3"}),
    ],
)
def test_whos_own_age_and_date_follow_a_correction(tablet, interviewer, changes, expected):
    said = {"Id10020": "yes", "Id10021": "1970-01-10", "Id10022": "yes", "Id10023": "2024-03-14"}
    said |= {"Id10023_a": "2024-03-14", "ageInDays": "19787", "ageInYears": "54"}
    said |= {"ageInYears2": "54", "isAdult": "1", "isAdult1": "1"}
    first = replace(make_submission(), questionnaire="who-2022", answers=said, age=derive(said).age)
    submit_report(actor=interviewer, submission=first)
    assert correct(tablet, changes=changes) == {}
    report = Report.objects.get(version=2)
    assert {name: report.answers.get(name) for name in expected} == expected
    read = derive(report.answers)
    assert (read.date_of_death, read.year) == (report.date_of_death, report.year)
    assert report.age.within(read.age)


def test_only_its_holder_fetches_a_returned_reports_files(tablet, interviewer, area):
    report = make_report(interviewer)
    [photo] = attach(report, PHOTO)
    url = f"{URL}worklist/{report.interview.uuid}/media/{photo}/"
    assert tablet.get(url).status_code == 404
    listed = {"sha256": photo, "kind": "photo", "size": len(PHOTO), "arrived": True}
    assert returned(tablet)["files"] == [listed | {"content_type": "image/jpeg"}]
    assert tablet_of(make_user("interviewer", area)).get(url).status_code == 404
    assert tablet.get(url).getvalue() == PHOTO
    assert AuditEvent.objects.get(action="attachment.read").actor == interviewer


def test_a_removed_photo_is_kept_for_supervisors_alone(tablet, interviewer, area, client_of):
    report = make_report(interviewer)
    wrong, right = attach(report, PHOTO, OTHER_PHOTO)
    assert correct(tablet, removed=[wrong]) == {}
    attach(report, PHOTO)  # As when the same export is imported again.
    for version in Report.objects.all():
        assert [each.sha256 for each in attachments_of(version)] == [right]
    assert [each["sha256"] for each in returned(tablet)["files"]] == [right]
    assert tablet.get(f"{URL}worklist/{report.interview.uuid}/media/{wrong}/").status_code == 404
    assert AuditEvent.objects.get(action="attachment.removed").actor == interviewer

    page, own = f"/reports/{report.interview.uuid}/", client_of(interviewer)
    assert wrong not in own.get(page).text
    assert own.get(f"{page}media/{wrong}/").status_code == 404
    supervisor = client_of(make_user("supervisor", area))
    assert wrong in supervisor.get(page).text.partition("Removed by a correction")[2]
    assert supervisor.get(f"{page}media/{wrong}/").getvalue() == PHOTO

    erase_death(actor=None, death=report.interview.death)
    assert not Attachment.objects.exists()


def test_a_removed_photo_that_is_sent_again_is_put_back(tablet, interviewer):
    [photo] = attach(make_report(interviewer), PHOTO)
    correct(tablet, removed=[photo])
    again = {"sha256": photo, "kind": "photo", "content_type": "image/jpeg", "size": len(PHOTO)}
    correct(tablet, attachments=[again])
    assert Attachment.objects.in_use().get().sha256 == photo


@pytest.mark.parametrize(("narrative", "errors"), [(None, ["narrative"]), ("Typed.", [])])
def test_the_only_recording_goes_only_for_a_narrative(tablet, interviewer, narrative, errors):
    [sound] = attach(make_report(interviewer, narrative=""), SOUND)
    assert list(correct(tablet, changes={"narrative": narrative}, removed=[sound])) == errors
    assert Attachment.objects.in_use().count() == len(errors)


def test_nobody_removes_the_files_of_another_interview(tablet, interviewer, area):
    other = make_report(make_user("interviewer", area))
    [photo] = attach(other, PHOTO)
    for interview in (other.interview.uuid, uuid4()):
        send(tablet, item(interview=str(interview), corrects=1, removed=[photo]))
    assert Attachment.objects.in_use().count() == 1
