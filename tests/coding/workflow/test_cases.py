import pytest

from coding.allocation.offers import take_next_case
from coding.models import Case
from coding.portal.case_files import read_case_file
from coding.workflow.cases import settle_change
from coding.workflow.reviews import submit_review
from core.errors import Conflict
from tests.coding.work import code_next, decisions_of, edit, physicians, state_of
from tests.factories import make_area, make_report, make_user

pytestmark = pytest.mark.django_db


def narrative_for(physician):
    review = take_next_case(actor=physician)
    return read_case_file(actor=physician, review_id=review.uuid).account.narrative


def settle(case, recode, version=2):
    settle_change(actor=make_user("coordinator"), case_id=case.uuid, version=version, recode=recode)


@pytest.fixture
def changed():
    """A case final as C34, whose report was then edited."""
    report = make_report(area=make_area(), narrative="He coughed blood.")
    for physician in physicians(2):
        code_next(physician, "C34")
    edit(report, area=report.interview.death.area)
    return Case.objects.get()


def test_an_edit_before_coding_begins_is_simply_what_physicians_read():
    edit(make_report(), "He fell.")
    case = Case.objects.get()
    assert (case.report_changed, case.reviews.count()) == (False, 2)
    assert narrative_for(make_user("physician")) == "He fell."


def test_both_physicians_read_one_version_until_a_coordinator_recodes():
    report, (first, second) = make_report(narrative="He coughed."), physicians(2)
    held = take_next_case(actor=first)
    edit(report, "He fell.")
    assert narrative_for(second) == "He coughed."
    settle(Case.objects.get(report_changed=True), recode=True)
    with pytest.raises(Conflict, match="afresh"):
        submit_review(actor=first, review_id=held.uuid, code="C34", keywords=["cough"])
    assert narrative_for(first) == narrative_for(second) == "He fell."


def test_recoding_keeps_the_earlier_decision(changed):
    assert state_of(changed) == ("final", "C34")
    settle(changed, recode=True)
    assert state_of(changed) == ("independent", "")
    for physician in physicians(2):
        code_next(physician, "W13")
    assert decisions_of(changed) == [
        (1, "category", "agreed", "C34"),
        (2, "category", "agreed", "W13"),
    ]


def test_a_choice_made_on_an_older_version_is_refused(changed):
    edit(changed.report, "A third account.")
    with pytest.raises(Conflict, match="version 3"):
        settle(changed, recode=False)


def test_the_coordinators_pages(changed, client_of, django_assert_max_num_queries):
    url, keep = f"/coding/changes/{changed.uuid}/", {"version": 2, "choice": "keep"}
    for user, status in [(make_user("coordinator", make_area()), 404), (*physicians(1), 403)]:
        client = client_of(user)
        assert client.get(url).status_code == client.post(url, keep).status_code == status
        assert changed.reference not in client.get("/coding/changes/").text
    client = client_of(make_user("coordinator"))
    with django_assert_max_num_queries(5):
        assert changed.reference in client.get("/coding/changes/").text
    page = client.get(url).text
    assert page.index("He coughed blood.") < page.index("a fall from a roof")
    assert "No changed report" in client.post(url, keep, follow=True).text
    assert state_of(changed) == ("final", "C34")


def test_the_coordinators_api(changed, api_of):
    url, recode = f"/api/v1/changed-cases/{changed.uuid}/", {"version": 2, "recode": True}
    colleague = api_of(make_user("coordinator", make_area()))
    assert colleague.get("/api/v1/changed-cases/").json()["count"] == 0
    for api, status in [(colleague, 404), (api_of(make_user("physician")), 403)]:
        assert api.get(url).status_code == api.post(url, recode).status_code == status
    api = api_of(make_user("coordinator"))
    assert api.get("/api/v1/changed-cases/").json()["results"][0]["id"] == str(changed.uuid)
    assert api.get(url).json()["coded"]["narrative"] == "He coughed blood."
    assert api.post(url, recode).json()["round"] == 2
