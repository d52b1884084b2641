"""Reports that cannot be coded: returned to the field, or sent to readers of another language."""

import pytest
from django.utils import timezone

from coding.allocation.deadlines import expire_overdue
from coding.allocation.offers import take_next_case
from coding.allocation.physicians import update_physician
from coding.models import Case
from coding.workflow.uncodable import cannot_code, set_language
from core.errors import Conflict
from tests.coding.work import code_next, counted, edit, physicians
from tests.factories import make_user
from va_field.models import Interview

pytestmark = pytest.mark.django_db


def test_a_returned_report_waits_for_its_correction_and_stays_counted(report, mine):
    for _ in range(2):
        cannot_code(**mine, route="field", reason="How long was the cough?")
    interview, other = Interview.objects.get(), make_user("physician")
    assert (interview.state, interview.return_comment) == ("returned", "How long was the cough?")
    assert take_next_case(actor=other) is None
    assert counted() == [(None, 1)]
    corrected = edit(report)
    assert code_next(other, "C34").case.report == corrected
    code_next(mine["actor"], "C34")
    assert counted() == [("C34", 1)]


def test_an_unanswered_return_resumes_and_takes_two_physicians_to_close(mine):
    other = make_user("physician")
    theirs = take_next_case(actor=other)
    cannot_code(**mine, route="field", reason="Too short.")
    assert code_next(other, "R99") == theirs
    Case.objects.update(hold_until=timezone.now())
    expire_overdue()
    assert counted() == [(None, 1)]
    mine["review_id"] = take_next_case(actor=mine["actor"]).uuid
    with pytest.raises(Conflict, match="no correction came"):
        cannot_code(**mine, route="field", reason="Still too short.")
    code_next(mine["actor"], "R99")
    assert counted() == [("R99", 1)]


def test_a_report_with_no_interviewer_stays_with_the_physician(mine):
    Interview.objects.update(interviewer=None)
    with pytest.raises(Conflict, match="R99"):
        cannot_code(**mine, route="field", reason="Too short.")
    assert take_next_case(actor=mine["actor"]).uuid == mine["review_id"]


def test_a_case_moves_to_readers_of_another_language(report, mine):
    english, krio = physicians(2)
    update_physician(actor=krio, user=krio, languages="kri")
    cannot_code(**mine, route="language", reason="It is in Krio.", language="Krio")
    assert take_next_case(actor=english) is None
    case = take_next_case(actor=krio).case
    set_language(actor=make_user("coordinator"), case_id=case.uuid, language="English")
    assert take_next_case(actor=english).case == case
