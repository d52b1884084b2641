import pytest

from tests.factories import make_area, make_report, make_user
from tests.va_field.answers import adult, span
from tests.va_field.tablet.requests import item, send, tablet_of
from va_field.reports.contradictions import contradictions_in
from va_field.reports.transcripts import transcript_of


def test_a_supervisor_sees_the_warning_with_a_link_to_each_answer(db, client_of):
    area = make_area("N")
    sent = item(adult(age=span(25, "years"), smoking_years=60))
    assert send(tablet_of(make_user("interviewer", area)), sent)[0]["status"] == "stored"
    page = client_of(make_user("supervisor", area)).get(f"/reports/{sent['interview']}/").text
    assert "This lasted longer than the person lived." in page
    for name in ("smoking_years", "age"):
        assert f'href="#answer-{name}"' in page
        assert f'id="answer-{name}"' in page


@pytest.mark.parametrize(
    ("age", "answers", "named"),
    [
        ("3 days", {"Id10148_a": "1825.0"}, [["Id10148_a", ""]]),
        ("3 days", {"Id10148_a": "99", "Id10167_a": "4", "Id10120_0": "²"}, []),
        ("25", {"Id10413_a": "years", "Id10413_d": "60"}, [["Id10413_d", ""]]),
        ("25", {"Id10413_a": "months", "Id10413_d": "60"}, []),
        ("unknown", {"Id10122": "60", "Id10021": "2024-04-01"}, [["", "Id10021"]]),
        ("unknown", {"Id10021": "01/04/2024"}, []),
    ],
)
def test_a_who_report_is_checked_against_its_age(db, age, answers, named):
    report = make_report(age=age, questionnaire="who-2022", answers=answers)
    found = contradictions_in(report, transcript_of(report))
    assert [[answer.name for answer in each.answers] for each in found] == named
