from uuid import uuid4

import pytest
from django.apps import apps

from coding.coordination.roster import completed_work, period_of
from coding.models import PracticeAnswer, PracticeCase
from coding.training.exercises import write_case
from coding.training.marking import mark_of
from coding.training.practice import answer_case
from config.demo.practice import add_practice_cases
from core.accounts.people import grant_role
from core.ages import parse_age
from tests.coding.work import code_next, physicians
from tests.factories import make_area, make_report, make_user

DRAFT = {
    "sex": "male",
    "age": "58",
    "narrative": "A crushing pain in the chest.",
    "reference_code": "I21.9",
    "explanation": "The pain gives it away.",
}


def write(actor=None, **fields):
    draft = DRAFT | fields
    return write_case(actor=actor, **draft | {"age": parse_age(draft["age"])})


def answer(api, case, code, **more):
    return api.post(f"/api/v1/practice/cases/{case.uuid}/answer/", {"code": code, **more})


@pytest.mark.parametrize(
    ("code", "reference", "mark"),
    [
        ("I21.9", "I21.9", "right"),
        ("I21.0", "I21", "right"),
        ("I21", "I21.9", "same_category"),
        ("I21.0", "I21.9", "same_category"),
        ("I25", "I21.9", "same_group"),
        ("J18", "I21.9", "different"),
    ],
)
def test_marks(code, reference, mark):
    assert mark_of(code, reference) == mark


def test_the_reference_appears_only_after_ones_own_answer(api_of, client_of):
    case, (doctor, colleague) = write(), physicians(2)
    answer_case(actor=colleague, case_id=case.uuid, code="I21.9")
    api, browser = api_of(doctor), client_of(doctor)
    page = f"/coding/practice/{case.uuid}/"
    telling = [page, f"/api/v1/practice/cases/{case.uuid}/", "/api/v1/practice/answers/"]
    for path in [*telling, "/coding/practice/", "/api/v1/practice/cases/"]:
        seen = browser.get(path)
        assert seen.status_code == 200
        assert not any(word in seen.text for word in ("I21.9", "myocardial", "gives it away"))
    for path in (f"/coding/training/{case.uuid}/", f"/api/v1/training/cases/{case.uuid}/"):
        assert browser.get(path).status_code == 403

    assert answer(api, case, "i25").json()["feedback"]["mark"] == "same_group"
    assert all("gives it away" in browser.get(path).text for path in telling)
    assert answer(api, case, "I25").status_code == 200
    assert answer(api, case, "I21.9").status_code == 409
    assert "already answered" in browser.post(page, {"code": "I21.9"}).text
    assert doctor.practice_answers.get().code == "I25"


def test_entry_checks_apply_and_cost_no_attempt(api_of, client_of):
    case, doctor = write(), make_user("physician")
    api, browser, page = api_of(doctor), client_of(doctor), f"/coding/practice/{case.uuid}/"
    for refused in ("C53", "S06", "G01", "heart", ""):
        assert "code" in answer(api, case, refused, confirmed=True).json()
    assert answer(api, case, "R99").json()["warnings"]
    assert "Keep this code" in browser.post(page, {"code": "R99", "confirmed_code": "I46"}).text
    assert not PracticeAnswer.objects.exists()
    assert browser.post(page, {"code": "R99", "confirmed_code": "R99"}).status_code == 302
    assert PracticeAnswer.objects.get().mark == "different"


def test_scores_follow_a_corrected_reference_and_outlast_retirement(api_of, client_of):
    north = make_area()
    doctor, outsider = make_user("physician", north), make_user("physician", make_area())
    boss, api = make_user("coordinator", north), api_of(doctor)
    cases = [write() for _ in range(4)]
    for case, code in zip(cases, ["I21.9", "I21", "I25", "J18"], strict=True):
        answer(api, case, code)
    answer_case(actor=outsider, case_id=cases[3].uuid, code="J18")
    score = {"answered": 4, "right": 1, "same_category": 1, "same_group": 1, "different": 1}
    assert api.get("/api/v1/practice/score/").json() == score | {"percent": 50}

    desk, last = api_of(boss), f"/api/v1/training/cases/{cases[3].uuid}/"
    desk.put(last, DRAFT | {"reference_code": "J18"})
    desk.put(f"{last}retirement/", {"retired": True})
    assert desk.get("/api/v1/training/results/").json()["results"] == [
        {"physician": doctor.username, "score": score | {"right": 2, "different": 0, "percent": 75}}
    ]
    [only] = desk.get(f"{last}answers/").json()["results"]
    assert (only["physician"], only["mark"]) == (doctor.username, "right")
    assert "75%" in client_of(boss).get("/coding/training/results/").text
    assert answer(api_of(make_user("physician")), cases[3], "J18").status_code == 404


def test_a_coordinator_writes_edits_and_retires_by_page(client_of):
    desk = client_of(make_user("coordinator"))
    assert "I21" in desk.get("/coding/icd10/", {"code": "heart attack"}).text
    for bad, reason in [({"age": "old"}, "not an age"), ({"reference_code": "C53"}, "female")]:
        refused = desk.post("/coding/training/new/", DRAFT | bad).text
        assert reason in refused
        assert DRAFT["narrative"] in refused
    desk.post("/coding/training/new/", DRAFT | {"narrative": "<b>Pain</b>"})
    case = PracticeCase.objects.get()
    assert "&lt;b&gt;Pain" in desk.get("/coding/training/").text
    page = f"/coding/training/{case.uuid}/"
    desk.post(page, desk.get(page).context["form"].initial | {"reference_code": "i64"})
    desk.post(f"{page}retirement/")
    case.refresh_from_db()
    assert (case.reference_code, case.age.label, case.retired) == ("I64", "58", True)
    desk.post(f"{page}retirement/", {"restore": ""})
    assert not PracticeCase.objects.get().retired
    assert desk.get(f"/coding/training/{uuid4()}/").status_code == 404


def test_a_coordinator_who_codes_is_not_set_a_case_whose_reference_they_know(api_of, client_of):
    both = make_user("coordinator")
    grant_role(actor=None, user=both, role="physician", area=None)
    api, opened, unseen = api_of(both), write(), write()
    assert api.post("/api/v1/training/cases/", DRAFT).status_code == 201
    for listing in ("/api/v1/training/cases/", "/coding/training/"):
        seen = client_of(both).get(listing).text
        assert "crushing" in seen
        assert "I21.9" not in seen
    api.get(f"/api/v1/training/cases/{opened.uuid}/answers/")
    waiting = api.get("/api/v1/practice/cases/").json()["results"]
    assert [case["id"] for case in waiting] == [str(unseen.uuid)]
    assert answer(api, opened, "I21.9").status_code == 404


def test_practice_changes_no_table_agreement_figure_or_payment(command):
    doctors = physicians(2)
    make_report()
    for doctor in doctors:
        code_next(doctor, "A16")

    def figures():
        table, report = command("mortality_table"), command("agreement_report")
        paid = list(completed_work(actor=None, source=None, period=period_of()))
        return table["totals"], table["rows"], report["pairs"], report["same_category"], paid

    def rows():
        return {model.__name__: list(model.objects.values()) for model in apps.get_models()}

    before, stored = figures(), rows()
    assert (before[0]["coded"], before[2], len(before[4])) == (1, 1, 2)
    for case in add_practice_cases(None):
        for doctor, code in zip(doctors, [case.reference_code, "B54"], strict=True):
            answer_case(actor=doctor, case_id=case.uuid, code=code, confirmed=True)
    changed = {name for name, now in rows().items() if now != stored[name]}
    assert changed == {"PracticeCase", "PracticeAnswer", "AuditEvent"}
    assert PracticeAnswer.objects.filter(mark="right").count() == 6
    assert figures() == before
