from datetime import date
from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from coding.models import Case
from coding.quality.concordance import compare_facts
from core.accounts.people import grant_role
from core.ages import parse_age
from core.models import AuditEvent
from tests.browser.fixtures import serious_axe_findings
from tests.coding.work import code_next, count_final_causes, physicians
from tests.factories import make_area, make_report, make_submission, make_user
from tests.va_field.supervision.test_copies import COUGH
from va_field import questionnaire
from va_field.models import Interview, InterviewState, Report
from va_field.reinterviews.allocation import allocate_reinterviews
from va_field.reinterviews.draws import draw_reinterviews
from va_field.reports.visits import record_visit
from va_field.supervision.copies import check_narratives

pytestmark = pytest.mark.django_db
API = "/api/v1/field-quality/"


def ask_again(report, interviewer):
    return Interview.objects.create(
        death=report.interview.death,
        is_reinterview=True,
        interviewer=interviewer,
        state=InterviewState.TO_DO,
    )


def answer(interview, **fields):
    submission = make_submission(submission_id=uuid4(), **fields)
    record_visit(
        actor=interview.interviewer,
        interview_id=interview.uuid,
        outcome="consented",
        submission=submission,
    )


def code_all(*codes):
    for code in codes:
        for physician in physicians(2):
            code_next(physician, code)


def with_symptoms(*values):
    """A report's fields, with these answers to the first lead symptoms that adults are asked."""
    form, adult = questionnaire.load(1), {"outcome": "consented", "age_group": "adult"}
    questions = [q for section in form.as_json()["sections"] for q in section["questions"]]
    leads = form.symptoms(adult | {q["name"]: "no" for q in questions if q.get("lead")})
    return {
        "questionnaire": "causeway-1",
        "answers": adult | dict(zip(leads, values, strict=False)),
    }


def results(api, path):
    return api.get(f"{API}{path}/").json()["results"]


def test_the_second_report_is_coded_like_any_other_and_is_no_second_death():
    make_report(name="Kofi Mensah")
    make_user("interviewer")
    draw_reinterviews()
    allocate_reinterviews()
    answer(Interview.objects.get(is_reinterview=True), sex="female", age="30")
    code_all("C34", "A16")
    assert list(Case.objects.order_by("pk").values_list("final_code", flat=True)) == ["C34", "A16"]
    [row] = count_final_causes()
    assert (row["deaths"], row["icd10"], row["sex"]) == (1, "C34", "male")
    assert [len(stratum.interviews) for stratum in draw_reinterviews().frame] == [1]


def aged(text):
    return {"age_start": parse_age(text).start, "age_end": parse_age(text).end}


@pytest.mark.parametrize(
    ("first", "second", "judged"),
    [
        ({"sex": "male"}, {}, {}),
        (aged("60"), aged("65"), {"Age": True}),
        (aged("60"), aged("70"), {"Age": False}),
        (aged("3 days"), aged("3 months"), {"Age": False}),
        ({"stillbirth": True}, aged("0 days"), {"Age": False}),
        ({"year": 2024}, {"year": 2023}, {"Date of death": False}),
        (
            {"year": 2023, "date_of_death": date(2023, 12, 20)},
            {"year": 2024, "date_of_death": date(2024, 1, 5)},
            {"Date of death": True},
        ),
        ({"smoking": "ever"}, {"smoking": "former"}, {"Smoking": True}),
        ({"smoking": "ever"}, {"smoking": "never"}, {"Smoking": False}),
    ],
)
def test_facts_are_judged_only_where_both_know(first, second, judged):
    a, b = Report(**first), Report(**second)
    for lines in compare_facts(a, b), compare_facts(b, a):
        assert {line.topic: line.agrees for line in lines if line.agrees is not None} == judged


def test_an_interviewers_figures_and_their_pair(api_of):
    ama, kofi = make_user("interviewer"), make_user("interviewer")
    first = make_report(
        ama, narrative="x" * 10, duration_seconds=600, **with_symptoms("yes", "yes", "no", "yes")
    )
    ask_again(make_report(ama, narrative="é" * 30, duration_seconds=1800), kofi)
    make_report(ama, narrative="x" * 80)
    make_report(ama, narrative="")
    answer(ask_again(first, kofi), age="80", **with_symptoms("yes", "no", "no", "dk"))
    code_all("C34", "R99", "I21", "I64", "C34.9")

    api = api_of(make_user("supervisor"))
    [row] = results(api, "interviewers")
    assert [row[k] for k in ("interviews", "selected", "repeated", "coverage")] == [4, 2, 1, 0.25]
    assert {k: (v["value"], v["count"]) for k, v in row.items() if isinstance(v, dict)} == {
        "facts": (2 / 3, 1),  # Sex and date, but not age.
        "symptoms": (1 / 2, 1),
        "cause": (1, 1),
        "narrative_characters": (30, 3),
        "minutes": (20, 2),
        "ill_defined": (1 / 4, 4),
    }
    [listed] = results(api, "pairs")
    pair = api.get(f"{API}pairs/{listed['death']}/").json()
    assert [line["agrees"] for line in pair["symptoms"]] == [True, False, None]
    assert AuditEvent.objects.filter(action="narrative.read").count() == 2
    assert api.get(f"{API}interviewers/?days=-1").status_code == 400


def test_hurry_is_flagged_but_a_compact_language_is_not(api_of):
    for name, language, length, seconds in [
        ("ama", "en", 600, 2400),
        ("li", "zh", 150, 2400),
        ("zed", "en", 200, 600),
        ("kofi", "en", 600, 2400),
    ]:
        user = make_user("interviewer", username=name)
        for i in range(12):
            text = "x" * (length + i)
            make_report(user, language=language, narrative=text, duration_seconds=seconds + i)
    rows = results(api_of(make_user("supervisor")), "interviewers")
    assert [
        (row["interviewer"], name)
        for row in rows
        for name, figure in row.items()
        if isinstance(figure, dict) and figure["flagged"]
    ] == [("zed", "narrative_characters"), ("zed", "minutes")]


def test_a_supervisor_sees_only_their_areas(api_of):
    north, south = make_area(), make_area()
    make_report(make_user("interviewer", north), narrative=COUGH)
    report = make_report(make_user("interviewer", south), narrative=COUGH)
    answer(ask_again(report, make_user("interviewer", south)))
    check_narratives(seconds=60)
    northern, southern = (api_of(make_user("supervisor", area)) for area in (north, south))
    assert results(northern, "pairs") == results(northern, "copies") == []
    assert len(results(northern, "interviewers")) == 1
    assert northern.get(f"{API}pairs/{report.interview.death.uuid}/").status_code == 404
    assert [(c["original"], c["likeness"]) for c in results(southern, "copies")] == [(None, 1)]
    assert api_of(report.interview.interviewer).get(f"{API}pairs/").status_code == 403


def test_a_supervisor_learns_nothing_of_a_death_that_they_are_to_reinterview(api_of):
    both = make_user("supervisor")
    grant_role(actor=None, user=both, role="interviewer")
    again, api = ask_again(make_report(narrative=COUGH), both), api_of(both)
    code_all("R99")
    assert results(api, "interviewers") == []
    answer(again, narrative=COUGH)
    check_narratives(seconds=60)
    assert [len(results(api, path)) for path in ("interviewers", "pairs", "copies")] == [1, 1, 1]
    Interview.objects.filter(pk=again.pk).update(state=InterviewState.RETURNED)
    assert [results(api, path) for path in ("interviewers", "pairs", "copies")] == [[], [], []]


def test_a_supervisor_who_codes_sees_no_cause_until_both_are_final(api_of):
    both = make_user("supervisor")
    grant_role(actor=None, user=both, role="physician")
    again, api = ask_again(make_report(), make_user("interviewer")), api_of(both)
    code_all("R99")
    assert results(api, "interviewers")[0]["ill_defined"]["count"] == 0
    answer(again)
    code_next(make_user("physician"), "A16")
    assert results(api, "pairs") == []
    assert api.get(f"{API}pairs/{again.death.uuid}/").status_code == 404
    [pair] = results(api_of(make_user("supervisor")), "pairs")
    assert pair["cause"]["second"] == "Not yet coded"
    code_next(both, "A16")
    assert results(api, "pairs")[0]["cause"]["agrees"] is False


def test_queries_do_not_grow_with_the_reports(client_of):
    client, counts = client_of(make_user("supervisor")), []
    for _ in range(2):
        for _ in range(2):
            answer(ask_again(make_report(narrative=COUGH), make_user("interviewer")))
        check_narratives(seconds=60)
        with CaptureQueriesContext(connection) as queries:
            for name in ("field_quality", "pairs", "copies"):
                assert client.get(reverse(f"coding:{name}")).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.browser
def test_a_supervisor_reads_a_pair_and_its_copy(page_of):
    first = make_report(name="<b>Yaw</b>", narrative=COUGH, **with_symptoms("yes", "no"))
    second = ask_again(first, make_user("interviewer"))
    answer(second, narrative=COUGH, **with_symptoms("yes", "yes"))
    check_narratives(seconds=60)
    page = page_of(make_user("supervisor"))
    page.goto(reverse("coding:field_quality"))
    assert serious_axe_findings(page) == []
    page.get_by_role("link", name="1 narrative").click()
    page.get_by_role("cell", name="100%").wait_for()
    page.get_by_role("link", name="Pairs").click()
    page.get_by_role("link", name="<b>Yaw</b>").click()
    page.get_by_text("Differ").wait_for()
    assert serious_axe_findings(page) == []
