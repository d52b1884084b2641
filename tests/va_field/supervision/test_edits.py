from dataclasses import replace
from datetime import date

import pytest
from playwright.sync_api import expect

from core.ages import Age
from core.models import AuditEvent
from tests.browser.fixtures import serious_axe_findings
from tests.factories import make_area, make_submission, make_user
from va_field.erasure.actions import erase_death
from va_field.models import Death, Interview
from va_field.reports.visits import record_visit
from va_field.supervision.duplicate_scan import scan
from va_field.supervision.duplicates import pairs_to_decide
from va_field.tablet.worklist import worklist_of

API, NEW = "/api/v1/fieldwork/deaths/", "/fieldwork/deaths/new/"
AMA = {"id": "1", "name": "Ama Mensah", "sex": "female", "age": "61", "area": "N1"}
AMA |= {"date_of_death": "2024-03-14", "interviewer": "ida"}


@pytest.fixture
def api(team, api_of):
    return api_of(team.boss)


@pytest.fixture
def url(api):
    return f"{API}{api.post(API, AMA).json()['uuid']}/"


def patch(api, url, **changes):
    return api.patch(url, changes, format="json")


def test_an_edit_reaches_the_tablet_the_trail_and_the_scan(team, api, url):
    api.post(API, AMA | {"id": "2", "name": "Esi Addo", "interviewer": ""})
    scan(10)
    done = patch(api, url, name="Esi Ado", address="By the well", date_of_death=None).json()
    assert done["changed"] == ["name", "address", "date_of_death"]
    [task] = worklist_of(team.ida).tasks
    assert (task.name, task.address, task.age) == ("Esi Ado", "By the well", "61")
    assert (task.date_of_death, done["interview"]["death"]["year"]) == (None, None)
    assert AuditEvent.objects.get(action="death.edited").details == {"facts": done["changed"]}
    scan(10)
    assert pairs_to_decide(team.boss).count() == 1


def test_an_edit_keeps_to_areas_and_leaves_the_family_findable(team, api, url, api_of):
    assert patch(api_of(team.outsider), url, age="3").status_code == 404
    for slip in ({"area": "S"}, {"area": "N2"}, {"name": ""}, {"date_of_death": "2999-01-01"}):
        assert patch(api, url, age="3", **slip).status_code == 400
    assert Death.objects.get().age.label == "61"
    assert patch(api, url, area="N2", interviewer=None).json()["changed"] == ["area", "interviewer"]
    assert worklist_of(team.ida).tasks == []
    erase_death(actor=team.boss, death=Death.objects.get())
    assert patch(api, url, name="Ama").status_code == 409


def test_an_old_list_does_not_undo_an_edit(api, url, command, write):
    patch(api, url, name="Kofi Owusu", sex="male")
    done = command("register_deaths", write("id,name,area,sex,age\n1,Ama Mensah,N1,f,62\n"))
    death = Death.objects.get()
    assert (done["updated"], death.name, death.sex) == (1, "Kofi Owusu", "male")
    assert death.age.label == "62"


def test_the_report_stands_and_the_supervisor_is_told(team, api, url, client_of):
    interview, exact = Interview.objects.get(), Age(22_400, 22_401)
    said = replace(make_submission(name="Ama Mensa", sex="female", area=team.n1), age=exact)
    record_visit(actor=team.ida, interview_id=interview.uuid, outcome="consented", submission=said)
    done = patch(api, url, name="Akua", address="By the well").json()
    assert (done["changed"], done["kept_from_report"]) == (["address"], ["name"])

    client, page = client_of(team.boss), f"/fieldwork/deaths/{interview.uuid}/edit/"
    offered = client.get(page)
    assert list(offered.context["form"].fields) == ["address"]
    assert "<bdi>61 years</bdi>" in offered.text
    form = AMA | {"name": "Ama Mensa", "age": "61 years", "address": "Mill", "sex": "male"}
    shown = client.post(page, form, follow=True).text
    assert "Corrected the address." in shown
    assert "s sex still stands" in shown
    death = Death.objects.get()
    assert (death.name, death.sex, death.age, death.address) == (said.name, "female", exact, "Mill")
    assert death.date_of_death == date(2024, 3, 14)


def test_a_death_known_by_its_address_is_shown_and_found_by_it(team, api, client_of):
    for key, address in (("1", "12 Mill Road"), ("2", "Behind the school"), ("3", "Mill Road 12")):
        assert api.post(API, {"id": key, "address": address, "area": "N1"}).status_code == 201
    found = api.get(API, {"search": "school behind"}).json()["results"]
    assert [each["death"]["id"] for each in found] == ["2"]
    client = client_of(team.boss)
    assert "<bdi>Behind the school</bdi>" in client.get("/fieldwork/deaths/").text
    assert "<bdi>Mill Road 12</bdi>" in client.get("/fieldwork/duplicates/").text


def test_a_form_that_lost_its_id_asks_before_registering_the_same_name(team, client_of):
    client = client_of(team.boss)
    client.post(NEW, AMA)
    again = AMA | {"id": "2", "age": "16"}
    assert "A correction, or another death?" in client.post(NEW, again).text
    for _ in range(2):
        assert client.post(NEW, again | {"answer": "another"}).status_code == 302
    assert [death.age.label for death in Death.objects.order_by("pk")] == ["61", "16"]


@pytest.mark.browser
def test_back_and_resubmit_neither_doubles_nor_overwrites(page_of):
    page = page_of(make_user("supervisor", make_area()))

    def press(name, then):
        page.get_by_role("button", name=name, exact=True).dblclick()
        expect(page.get_by_role("heading", name=then, exact=True)).to_be_visible()

    def stored():
        return [(death.name, death.age.label) for death in Death.objects.order_by("pk")]

    page.goto(NEW)
    form = page.url
    page.get_by_label("Name").fill("Ama Mensah")
    page.get_by_label("Age").fill("16")
    press("Register", "Deaths")
    page.go_back()
    expect(page.get_by_label("Name")).to_have_value("Ama Mensah")
    press("Register", "Deaths")
    assert stored() == [("Ama Mensah", "16")]

    page.go_back()
    page.get_by_label("Name").fill("Akua Mensah")
    page.get_by_label("Age").fill("61")
    press("Register", "A correction, or another death?")
    assert serious_axe_findings(page) == []
    page.reload()
    assert stored() == [("Ama Mensah", "16")]
    press("Correct it to what is below", "Deaths")
    assert stored() == [("Akua Mensah", "61")]

    page.evaluate("history.go(-2)")
    page.wait_for_url(form)
    page.get_by_label("Name").fill("Kofi Owusu")
    page.get_by_label("Age").fill("40")
    press("Register", "A correction, or another death?")
    press("Register another death", "Deaths")
    assert stored() == [("Akua Mensah", "61"), ("Kofi Owusu", "40")]
