from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.http import Http404
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from coding.allocation.deadlines import expire_overdue
from coding.allocation.eligibility import stranded_slots
from coding.allocation.languages import normalise
from coding.allocation.offers import held_by, release_review, take_next_case
from coding.allocation.physicians import update_physician
from coding.models import Review
from coding.workflow.reviews import submit_review
from core.errors import Conflict
from core.models import Programme, User
from tests.coding.work import code_next, disagreement, physicians, state_of
from tests.factories import make_area, make_report, make_user
from va_field.models import Death, Interview, Report
from va_field.signals import report_stored

pytestmark = pytest.mark.django_db


def set_profile(physician, **fields):
    update_physician(actor=physician, user=physician, **fields)


def miss_deadline(physician):
    physician.reviews.filter(state="held").update(due_at=timezone.now())
    return expire_overdue()


def reasons():
    return [slot.reason for slot in stranded_slots(make_user("coordinator"))]


@pytest.mark.parametrize(
    ("code", "names"),
    [("en", ["English", "en-GB", " EN ", "en_US", "English (UK)"]), ("hi", ["Hindi", "हिंदी"])],
)
def test_a_language_has_one_spelling(code, names):
    assert {normalise(name) for name in names} == {code}


def test_a_case_goes_only_to_a_reader_of_its_language():
    hindi, unstated = make_report(language="Hindi"), make_report()
    [physician] = physicians(1)
    assert code_next(physician, "C34").case.report == unstated
    assert take_next_case(actor=physician) is None
    assert sum("reads “hi”" in reason for reason in reasons()) == 2
    set_profile(physician, languages=["HI-in"])
    assert take_next_case(actor=physician).case.report == hindi


def test_nothing_new_goes_to_someone_away():
    make_report()
    [physician], today = physicians(1), timezone.localdate()
    for away in ({"available": False}, {"available": True, "away_until": today}):
        set_profile(physician, **away)
        assert take_next_case(actor=physician) is None
        assert "away" in reasons()[0]
    set_profile(physician, away_until=today - timedelta(days=1))
    assert take_next_case(actor=physician)


def test_the_cap_is_a_coordinators_and_counts_only_todays_new_cases():
    north = make_area()
    first, second = physicians(2, north)
    with pytest.raises(PermissionDenied):
        set_profile(first, daily_cap=9)
    with pytest.raises(Http404):
        update_physician(actor=make_user("coordinator", make_area()), user=first, daily_cap=9)
    update_physician(actor=make_user("coordinator", north), user=first, daily_cap=2)
    disagreement(first, second, area=north)
    make_report(area=north), make_report(area=north)
    assert [code_next(first, "C34").stage for _ in range(2)] == ["reconciliation", "independent"]
    assert take_next_case(actor=first) is None
    first.reviews.update(assigned_at=timezone.now() - timedelta(days=1))
    assert take_next_case(actor=first)


def test_a_reinterview_goes_to_newcomers_while_there_are_any():
    north = make_area()
    death = make_report(area=make_area(parent=north)).interview.death
    first, second, third = physicians(3, north)
    make_user("physician", make_area())
    set_profile(make_user("physician"), languages=["fr"])
    code_next(first, "C34"), code_next(second, "C34")
    again = Interview.objects.create(death=death, is_reinterview=True)
    report = Report.objects.create(interview=again, language="en")
    report_stored.send(Report, actor=None, reports=[report])
    later = make_report(area=north, language="en")
    assert code_next(first, "C34").case.report == later
    assert take_next_case(actor=first) is None
    assert code_next(third, "C34").case.report == report
    assert code_next(first, "C34").case.report == report


def test_a_duplicate_is_not_offered_until_it_counts_again():
    dropped, kept = make_report(), make_report()
    Death.objects.filter(interviews=dropped.interview).update(duplicate_of=kept.interview.death)
    assert len(reasons()) == 2
    [physician] = physicians(1)
    assert code_next(physician, "C34").case.report == kept
    assert take_next_case(actor=physician) is None
    Death.objects.update(duplicate_of=None)
    assert take_next_case(actor=physician).case.report == dropped


def test_each_stage_has_its_own_deadline():
    Programme.objects.create(review_days=2, reconciliation_days=3, adjudication_days=5)
    first, second, third = physicians(3)
    case = disagreement(first, second)
    code_next(first, "C34"), code_next(second, "A16"), take_next_case(actor=third)
    days = [(r.due_at - r.assigned_at) / timedelta(days=1) for r in case.reviews.order_by("pk")]
    assert days == pytest.approx([2, 2, 3, 3, 5], abs=0.01)
    assert (expire_overdue(), miss_deadline(third), expire_overdue()) == (0, 1, 0)


def test_an_expired_holder_gets_the_case_back_only_if_nobody_else_can():
    make_report()
    late, other = physicians(2)
    review = take_next_case(actor=late)
    miss_deadline(late)
    with pytest.raises(Conflict, match="deadline"):
        submit_review(actor=late, review_id=review.uuid, code="C34", keywords=["cough"])
    assert take_next_case(actor=late) is None
    code_next(other, "C34")
    assert state_of(code_next(late, "C34").case) == ("final", "C34")


@pytest.mark.parametrize(
    "leave",
    [
        lambda user: user.reviews.update(due_at=timezone.now()),
        lambda user: User.objects.filter(pk=user.pk).update(is_active=False),
        lambda user: user.grants.all().delete(),
        lambda user: user.grants.update(area=make_area()),
        lambda user: release_review(
            actor=make_user("coordinator"), review_id=held_by(user)[0].uuid
        ),
    ],
)
def test_a_reconciliation_outlives_a_physician_who_leaves(leave):
    first, second, third = physicians(3)
    case = disagreement(first, second)
    leave(first)
    expire_overdue()
    code_next(second, "A16"), code_next(third, "A16")
    assert state_of(case) == ("final", "A16")


def test_an_adjudication_with_no_third_physician_is_shown_to_its_coordinator():
    first, second = physicians(2)
    case = disagreement(first, second)
    code_next(first, "C34"), code_next(second, "A16")
    stranded = stranded_slots(make_user("coordinator"))
    assert (stranded.total, stranded[0].case, stranded[0].stage) == (1, case, "adjudication")
    assert stranded_slots(make_user("coordinator", make_area())).total == 0
    make_user("physician")
    assert reasons() == []


def test_a_slot_follows_its_death_to_another_area():
    north, south = make_area(), make_area()
    make_report(area=north)
    Death.objects.update(area=south)
    assert take_next_case(actor=make_user("physician", north)) is None
    expire_overdue()
    assert take_next_case(actor=make_user("physician", south))


def test_the_next_case_takes_the_same_queries_however_much_waits():
    def queries(more):
        for _ in range(more):
            make_report()
        physician = physicians(more)[0]
        with CaptureQueriesContext(connection) as captured:
            assert isinstance(take_next_case(actor=physician), Review)
        return len(captured)

    assert queries(1) == queries(15)
