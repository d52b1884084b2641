import pytest
from django.http import Http404

from coding.models import Case
from coding.workflow.cases import reopen_case
from core.errors import Conflict
from tests.coding.work import code_next, counted, decisions_of, physicians, state_of
from tests.factories import make_area, make_user

pytestmark = pytest.mark.django_db


def test_reopening_keeps_the_death_and_the_earlier_decision(report):
    case, coordinator, pair = report.interview.case, make_user("coordinator"), physicians(2)
    reopening = {"case_id": case.uuid, "reason": "Hospital records arrived."}
    for physician in pair:
        with pytest.raises(Conflict, match="still being coded"):
            reopen_case(actor=coordinator, **reopening)
        code_next(physician, "C34")
    with pytest.raises(Http404):
        reopen_case(actor=make_user("coordinator", make_area()), **reopening)
    reopen_case(actor=coordinator, **reopening)
    assert counted() == [(None, 1)]
    for physician in pair:
        code_next(physician, "A16")
    assert state_of(case) == ("final", "A16")
    assert [(d[0], d[3]) for d in decisions_of(case)] == [(1, "C34"), (2, "A16")]
    assert list(case.reopenings.values_list("round", "by")) == [(1, coordinator.pk)]


def test_an_imported_case_cannot_be_reopened(command, write):
    command(
        "import_codings", write("id,sex,age,code_1,code_2\n1,male,50,C34,C34\n"), "--year", 2020
    )
    with pytest.raises(Conflict, match="no report"):
        reopen_case(actor=make_user("coordinator"), case_id=Case.objects.get().uuid, reason="Why")
