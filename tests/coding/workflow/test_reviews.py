import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError

from coding.allocation.offers import hand_back, take_next_case
from coding.models import Case, Message, Review
from coding.workflow.reviews import (
    MAX_KEYWORDS,
    NeedsConfirmation,
    save_draft,
    send_message,
    submit_review,
)
from core.errors import Conflict, Refusal
from core.models import AuditEvent, Programme, RoleGrant, User
from tests.coding.work import (
    code_next,
    count_final_causes,
    decisions_of,
    disagreement,
    physicians,
    state_of,
)
from tests.factories import make_area, make_report, make_user
from va_field.models import Death, Interview, Report
from va_field.signals import report_stored

pytestmark = pytest.mark.django_db


def test_agreement_is_judged_by_the_rule_in_force():
    Programme.objects.create(agreement_rule="cmea10")
    case, (first, second) = make_report().interview.case, physicians(2)
    slow = take_next_case(actor=first)
    code_next(second, "B50")
    assert state_of(case) == ("independent", "")
    submit_review(actor=first, review_id=slow.uuid, code="b54", keywords=["fever"])
    assert state_of(case) == ("final", "B54")
    assert decisions_of(case) == [(1, "cmea10", "agreed", "B54")]


def test_reconciliation_returns_to_the_same_two():
    first, second, third = physicians(3)
    case = disagreement(first, second)
    assert take_next_case(actor=third) is None
    code_next(second, "C34.1")
    code_next(first, "C34.9")
    assert state_of(case) == ("final", "C34")
    assert decisions_of(case) == [
        (1, "category", "differed", ""),
        (1, "category", "reconciled", "C34"),
    ]


def test_a_third_physician_adjudicates_with_any_code():
    first, second, third = physicians(3)
    case = disagreement(first, second)
    code_next(first, "C34")
    code_next(second, "A16")
    assert take_next_case(actor=first) is take_next_case(actor=second) is None
    code_next(third, "J44.9")
    assert state_of(case) == ("final", "J44.9")
    assert decisions_of(case)[-1] == (1, "category", "adjudicated", "J44.9")


def test_taking_again_returns_the_work_held_and_a_case_never_comes_twice():
    oldest, newest = make_report(), make_report()
    physician = make_user("physician")
    assert take_next_case(actor=physician) == take_next_case(actor=physician)
    assert [code_next(physician, "C34").case.report for _ in range(2)] == [oldest, newest]
    assert take_next_case(actor=physician) is None


def test_awaiting_a_reply_does_not_block_new_work():
    first, second = physicians(2)
    disagreement(first, second)
    fresh = make_report()
    mine, theirs = take_next_case(actor=first), take_next_case(actor=second)
    for _ in range(2):
        send_message(actor=first, review_id=mine.uuid, text="Why tuberculosis?")
    assert Message.objects.count() == 1
    assert code_next(first, "I21").case.report == fresh
    send_message(actor=second, review_id=theirs.uuid, text="The sweats.")
    assert take_next_case(actor=first) == mine


def test_cases_stay_within_a_physicians_areas():
    north, south = make_area(), make_area()
    make_report(area=south)
    make_report()
    inside = make_report(area=make_area(parent=north))
    physician = make_user("physician", north)
    assert code_next(physician, "C34").case.report == inside
    assert take_next_case(actor=physician) is None


def test_nobody_codes_their_own_interview():
    interviewer = make_user("interviewer")
    make_report(interviewer)
    with pytest.raises(PermissionDenied):
        take_next_case(actor=interviewer)
    RoleGrant.objects.create(user=interviewer, role="physician")
    assert take_next_case(actor=User.objects.get(pk=interviewer.pk)) is None


def test_a_case_handed_back_goes_to_someone_else():
    first, second, third = physicians(3)
    case = disagreement(first, second)
    review = take_next_case(actor=first)
    with pytest.raises(Refusal, match="reason"):
        hand_back(actor=first, review_id=review.uuid, reason=" ")
    for _ in range(2):
        hand_back(actor=first, review_id=review.uuid, reason="I knew the family.")
    assert take_next_case(actor=first) is None
    with pytest.raises(Conflict, match="handed"):
        submit_review(actor=first, review_id=review.uuid, code="C34", keywords=["cough"])
    code_next(second, "A16")
    code_next(third, "A16")
    assert state_of(case) == ("final", "A16")


def test_a_repeated_submission_is_harmless_and_a_changed_one_refused():
    case, (first, second) = make_report().interview.case, physicians(2)
    code_next(first, "C34")
    review = code_next(second, "C34", "cough")
    events = AuditEvent.objects.count()
    submit_review(actor=second, review_id=review.uuid, code="c34", keywords=[" cough", "cough"])
    with pytest.raises(Conflict, match="cannot change"):
        submit_review(actor=second, review_id=review.uuid, code="A16", keywords=["cough"])
    assert decisions_of(case) == [(1, "category", "agreed", "C34")]
    assert AuditEvent.objects.count() == events


@pytest.mark.parametrize(
    ("code", "keywords", "field"),
    [
        ("C34.7", ["cough"], "code"),
        ("cancer", ["cough"], "code"),
        ("C34", [" ", ""], "keywords"),
        ("C34", ["x" * 301], "keywords"),
        ("C34", [str(n) for n in range(MAX_KEYWORDS + 1)], "keywords"),
    ],
)
def test_a_bad_answer_leaves_the_review_held(code, keywords, field):
    make_report()
    physician = make_user("physician")
    review = take_next_case(actor=physician)
    with pytest.raises(Refusal) as refusal:
        submit_review(actor=physician, review_id=review.uuid, code=code, keywords=keywords)
    assert refusal.value.field == field
    assert take_next_case(actor=physician) == review


@pytest.mark.parametrize(
    "write",
    [
        lambda case: Review.objects.create(case=case, round=1, stage="independent", slot=1),
        lambda case: Review.objects.create(case=case, round=1, stage="adjudication", slot=2),
        lambda case: case.reviews.update(state="held", physician=make_user("physician")),
        lambda case: case.reviews.update(state="submitted"),
        lambda case: Case.objects.update(stage="final"),
        lambda case: Case.objects.update(final_code="C34"),
    ],
)
def test_the_database_holds_the_invariants(write):
    case = make_report().interview.case
    with pytest.raises(IntegrityError):
        write(case)


def test_each_death_counts_once_under_its_first_interview(django_assert_num_queries):
    death = make_report().interview.death
    again = Interview.objects.create(death=death, is_reinterview=True)
    report_stored.send(Report, actor=None, reports=[Report.objects.create(interview=again)])
    make_report()
    Death.objects.create(source=death.source, external_id="no interview")
    for physician, code in zip(physicians(4), ["C34", "C34", "A16", "A16"], strict=True):
        code_next(physician, code)
    assert Case.objects.get(interview=again).final_code == "A16"
    with django_assert_num_queries(1):
        cells = list(count_final_causes())
    assert len(cells) == 3
    assert {(cell["sex"], cell["year"], cell["icd10"], cell["deaths"]) for cell in cells} == {
        ("male", 2024, "C34", 1),
        ("male", 2024, None, 1),
        ("unknown", None, None, 1),
    }


def test_an_impossible_code_is_refused_and_an_ill_defined_one_confirmed(mine):
    with pytest.raises(Refusal) as refusal:
        submit_review(**mine, code="C53", keywords=["bleeding"], confirmed=True)
    assert refusal.value.field == "code"
    with pytest.raises(NeedsConfirmation) as asked:
        submit_review(**mine, code="R99", keywords=["unclear"])
    review = submit_review(**mine, code="R99", keywords=["x"], certainty="low", confirmed=True)
    assert (review.confirmed_warnings, review.certainty) == (asked.value.warnings, "low")


def test_a_draft_is_bounded_and_lasts_until_submission(mine):
    draft = {"code": "lung can", "keywords": ["cough"], "certainty": "high"}
    save_draft(**mine, draft=draft)
    for bad in ({"code": "x" * 201}, {"keywords": "x"}, {"certainty": []}, {"more": 1}, []):
        with pytest.raises(Refusal):
            save_draft(**mine, draft=bad)
    assert take_next_case(actor=mine["actor"]).draft == draft
    assert submit_review(**mine, code="C34", keywords=["cough"]).draft == {}
