from datetime import timedelta
from uuid import uuid4

from django.db.models import F

from core.models import ApiToken
from tests.factories import make_area, make_report, make_user
from tests.va_field.collect import Collect
from tests.va_field.tablet.requests import URL, tablet_of
from va_field.models import Tablet
from va_field.odk.collect.devices import enrol_device
from va_field.tablet.devices import tablets_supervised_by


def test_a_supervisor_has_the_tablets_of_all_who_work_or_hold_deaths_in_their_area(db, client_of):
    district = make_area()
    village, next_village = make_area(parent=district), make_area(parent=district)
    places = {"national": None, "district": district, "village": village}
    places |= {"hamlet": make_area(parent=village), "moved": village, "neighbour": next_village}
    people = {name: make_user("interviewer", place, name) for name, place in places.items()}
    make_report(people["moved"])
    people["moved"].grants.update(area=next_village)
    for person in people.values():
        enrol_device(actor=None, interviewer_id=person.pk)
    supervisor = make_user("supervisor", village)
    seen = {tablet.token.user.username for tablet in tablets_supervised_by(supervisor)}
    assert seen == places.keys() - {"neighbour"}

    client = client_of(supervisor)
    for tablet in Tablet.objects.all():
        client.post(f"/tablets/{tablet.pk}/revoke/")
    assert ApiToken.objects.get(revoked_at=None).user.username == "neighbour"
    # A code would let the supervisor send interviews for the whole district.
    assert client.post(f"/collect/{people['district'].pk}/code/").status_code == 404


def test_revoking_asks_first(tablet, area, client_of):
    url = f"/tablets/{Tablet.objects.get().pk}/revoke/"
    assert client_of(make_user("supervisor", make_area())).post(url, {"ask": ""}).status_code == 404
    client = client_of(make_user("supervisor", area))
    assert b'name="ask"' in client.get("/tablets/").content
    assert b"Unsent work stays on the tablet" in client.post(url, {"ask": ""}).content
    assert tablet.get(URL + "worklist/").status_code == 200

    assert b"Revoked" in client.post(url, follow=True).content
    assert tablet.get(URL + "worklist/").json()["code"] == "revoked"


def test_the_list_holds_only_tablets_in_use(interviewer, area, client, client_of):
    device = str(uuid4())
    tablet_of(interviewer, label="Handed over offline", device=device)
    tablet_of(make_user("interviewer", area), label="Handed to", device=device)
    left = tablet_of(interviewer, label="Left")
    assert left.post(URL + "sign-out/").status_code == 204
    assert left.get(URL + "worklist/").status_code == 401
    for label in ("Unscanned", "Scanned", "Scanned under 0.1.0"):
        _, address = enrol_device(actor=None, interviewer_id=interviewer.pk)
        code = Tablet.objects.filter(label="ODK Collect")
        if label == "Scanned":
            Collect(client, address).request("HEAD", f"{address}/submission")
        elif label != "Unscanned":
            code.update(last_synced_at=F("last_synced_at") + timedelta(minutes=1))
        code.update(label=label)

    supervisor = client_of(make_user("supervisor", area))
    in_use, unused = (
        {each.label: each.state for each in supervisor.get(page).context["page"]}
        for page in ("/tablets/", "/tablets/?unused")
    )
    assert in_use.keys() == {"Handed to", "Scanned", "Scanned under 0.1.0"}
    assert unused == {
        "Handed over offline": "signed_out",
        "Left": "signed_out",
        "Unscanned": "never_used",
    }
    listed = supervisor.get("/api/v1/tablets/").json()["results"]
    assert {each["label"]: each["state"] for each in listed} == in_use | unused
