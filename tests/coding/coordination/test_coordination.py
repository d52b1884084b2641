from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from coding.allocation.offers import take_next_case
from coding.allocation.physicians import profile_of
from coding.models import Case, Review
from coding.workflow.reviews import submit_review
from core.models import RoleGrant
from tests.coding.work import physicians
from tests.factories import make_area, make_report, make_user

pytestmark = pytest.mark.django_db
PAGES, API = "/coding/coordination/", "/api/v1/coordination/"
LISTS = ["", "agreement/", "cases/", "physicians/", "work/"]


@pytest.fixture
def coordinator():
    return make_user("coordinator")


@pytest.fixture
def pair():
    return physicians(2)


def coded(pair, *codes, **report):
    case = Case.objects.get(report=make_report(**report))
    for physician, code in zip(pair, codes, strict=False):
        review = take_next_case(actor=physician)
        assert review.case == case
        submit_review(
            actor=physician, review_id=review.uuid, code=code, keywords=["cough"], confirmed=True
        )
    return case


def test_the_report_counts_pairs_by_age_cause_and_physician(pair, command, coordinator, api_of):
    coded(pair, "A16.2", "A16.9", age="14")
    coded(pair, "R99", "R99", age="15")
    coded(pair, "C34", "A16", age="40-59")
    report = command("agreement_report")

    # Observed 2/3; by chance (1 x 2 + 1 x 1) / 9 = 1/3.
    assert (report["pairs"], report["same_category"], report["kappa"]) == (3, 2, 0.5)
    assert [(row["age"], row["same_category"]) for row in report["by_age"]] == [
        ("28 days to 14 years", 1),
        ("15-49 years", 1),
        ("Unknown, or across groups", 0),
    ]
    causes = [(row["code"], row["pairs"], row["same_category"]) for row in report["by_cause"]]
    assert causes == [("A16", 2, 1), ("C34", 1, 0), ("R99", 1, 1)]
    assert [(row["pairs"], row["kappa"]) for row in report["by_physician"]] == [(3, 0.5)] * 2
    assert [(row["code"], row["other_code"]) for row in report["confused"]] == [("A16", "C34")]
    assert report["ill_defined"]["share"] == 1 / 2
    served = api_of(coordinator).get(API + "agreement/").json()
    assert served == {key: report[key] for key in served}

    call_command("agreement_report", stdout=(text := StringIO()))
    assert "Agreement by physician" in text.getvalue()


def test_the_backlog_gives_waits_and_says_why_nobody_is_eligible(pair, coordinator, api_of):
    for days, language in [(1, "en"), (2, "en"), (4, "en"), (30, "hi")]:
        case = Case.objects.filter(report=make_report(language=language))
        case.update(stage_since=timezone.now() - timedelta(days=days))
    report = api_of(coordinator).get(API + "backlog/").json()
    assert list(report["backlog"][0].values()) == ["independent", 4, 3, 30]
    assert (report["waiting"], report["stranded_total"]) == (4, 2)
    assert "reads “hi”" in report["stranded"][0]["reason"]


def test_work_counts_on_its_local_day(pair, coordinator, client_of, settings):
    settings.TIME_ZONE = "Asia/Kolkata"
    pair[0].name = "=Dr Rao"
    pair[0].save()
    # Midnight there is 18:30 UTC.
    for moment in ("2025-01-31T18:29Z", "2025-01-31T18:30Z"):
        coded(pair, "A16", "A16").reviews.update(closed_at=moment)
    client = client_of(coordinator)
    for day in ("2025-01-31", "2025-02-01"):
        response = client.get(PAGES + "work/csv/", {"first": day, "last": day})
        assert f"{pair[0].username},'=Dr Rao,1,0,0,1" in response.getvalue().decode()


def test_a_reopened_case_keeps_its_history_and_its_pay(
    pair, coordinator, client_of, api_of, command
):
    case = coded(pair, "A16", "A16", name="Musa Kamara", narrative="Musa coughed for months.")
    client, url = client_of(coordinator), f"{PAGES}cases/{case.uuid}/"
    assert url in client.get(PAGES + "cases/", {"reference": case.reference[:6]}).text
    assert "required" in client.post(url, {"reason": " "}).text
    page = client.post(url, {"reason": "A biopsy was found."}, follow=True).text
    assert "A biopsy was found." in page
    assert "agreed as A16" in page
    history = api_of(coordinator).get(f"{API}cases/{case.uuid}/")
    assert [bool(r["reopening"]) for r in history.json()["rounds"]] == [True, False]
    assert "Musa" not in page + history.text
    again = api_of(coordinator).post(f"{API}cases/{case.uuid}/reopen/", {"reason": "Again"})
    assert again.status_code == 409
    report = command("agreement_report")
    assert (report["pairs"], [row["total"] for row in report["completed_work"]]) == (0, [1, 1])


def test_settings_and_taking_work_back(pair, client_of, api_of):
    area = make_area(parent=(country := make_area()))
    local, national = make_user("coordinator", area), make_user("physician", country)
    outsider = make_user("physician", make_area())
    client, api = client_of(local), api_of(local)
    listed = {row["id"] for row in api.get(API + "physicians/").json()["results"]}
    assert listed == {national.pk, pair[0].pk, pair[1].pk}
    assert client.get(f"{PAGES}physicians/{outsider.pk}/").status_code == 404

    make_report(area=area)
    first, second = (take_next_case(actor=physician) for physician in pair)
    url = f"{PAGES}physicians/{pair[0].pk}/"
    assert first.case.reference in client.get(url).text
    client.post(url, {"languages": "English, hi", "daily_cap": 5})
    api.patch(f"{API}physicians/{pair[0].pk}/", {"away_until": "2031-01-05"})
    profile = profile_of(pair[0])
    assert (profile.languages, profile.daily_cap, profile.available) == (["en", "hi"], 5, False)
    assert profile.away_until.year == 2031

    client.post(url + "take-back/", {"review": first.uuid})
    assert Review.objects.get(state="held") == second
    assert api.delete(f"{API}physicians/{pair[1].pk}/held/").status_code == 204
    assert Review.objects.filter(state="open").count() == 2


def test_a_coordinator_who_codes_stays_blind(pair, coordinator, client_of, api_of):
    case = coded(pair, "C34", "A16")
    RoleGrant.objects.create(user=coordinator, role="physician")
    client, api = client_of(coordinator), api_of(coordinator)
    assert client.get(f"{PAGES}cases/{case.uuid}/").status_code == 404
    assert api.get(f"{API}cases/{case.uuid}/").status_code == 404
    assert api.get(API + "cases/").json()["count"] == 0
    assert api.get(API + "agreement/").json()["by_cause"] == []
    assert api.get(f"{API}physicians/{pair[0].pk}/held/").json()["count"] == 0
    assert {row["held"] for row in api.get(API + "physicians/").json()["results"]} == {0}
    work = api.get(API + "work/").json()
    assert (work["complete"], work["physicians"]) == (False, [])


def test_other_areas_and_roles_see_nothing(pair, client_of, api_of):
    case = coded(pair, "A16", "A16", area=make_area())
    api = api_of(make_user("coordinator", make_area()))
    assert api.get(f"{API}cases/{case.uuid}/").status_code == 404
    assert api.post(f"{API}cases/{case.uuid}/reopen/", {"reason": "No"}).status_code == 404
    assert api.get(API + "agreement/").json()["pairs"] == 0
    assert api.get(API + "work/").json()["physicians"] == []
    physician = client_of(pair[0])
    assert {physician.get(PAGES + path).status_code for path in LISTS} == {403}


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ("cases/?reference=Musa", "is not a reference"),
        ("work/?first=2025-02-01&last=2025-01-01", "Swap the days"),
        ("work/?last=9999-12-31", "Check the year"),
        ("agreement/?source=nowhere", "nowhere"),
    ],
)
def test_bad_filters_are_explained(query, advice, coordinator, client_of, api_of):
    assert advice in client_of(coordinator).get(PAGES + query).text
    response = api_of(coordinator).get(API + query)
    assert (response.status_code, advice in response.text) == (400, True)


def test_the_command_explains_a_bad_date(command):
    with pytest.raises(CommandError, match="such as 2025-01-31"):
        command("agreement_report", "--first", "March")


def test_queries_do_not_grow_with_cases_or_physicians(pair, coordinator, client_of):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert {client.get(PAGES + path).status_code for path in LISTS} == {200}
        return len(captured)

    client = client_of(coordinator)
    coded(pair, "A16", "A16")
    before = queries()
    for _ in range(3):
        coded(physicians(2), "C34", "C34")
    assert queries() == before


def test_a_coordinator_corrects_a_language_that_nobody_reads(db, client_of, api_of):
    case, physician = make_report(language="xx").interview.case, api_of(make_user("physician"))
    assert physician.post("/api/v1/reviews/next/").status_code == 204
    url = f"/coding/coordination/cases/{case.uuid}/language/"
    client_of(make_user("coordinator")).post(url, {"language": "English"})
    assert physician.post("/api/v1/reviews/next/").status_code == 200
