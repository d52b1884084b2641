from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from coding.allocation.offers import take_next_case
from core.errors import Conflict, Refusal
from core.models import AuditEvent
from mortality.counts.deaths import years_covered
from tests.coding.work import count_final_causes, physicians
from tests.factories import make_area, make_report, make_user
from va_field.models import Death, Strike
from va_field.supervision.corrections import restore, strike_out
from va_field.supervision.duplicate_scan import scan
from va_field.supervision.duplicates import decide, pairs_to_decide


@pytest.fixture
def boss(db):
    return make_user("supervisor")


def counted():
    return sum(row["deaths"] for row in count_final_causes())


def test_a_struck_death_is_neither_counted_nor_coded_until_it_is_restored(boss):
    ida = make_user("interviewer")
    false = {"id": "practice", "date_of_death": date(2019, 1, 1)}
    death = make_report(ida, **false).interview.death
    for _ in range(2):
        strike_out(actor=boss, death=death, reason="Training")
    make_report(ida, **false, narrative="Sent again.")
    [physician] = physicians(1)
    assert take_next_case(actor=physician) is None
    make_report()
    assert (counted(), years_covered(death.source)) == (1, {2024})

    restore(actor=boss, death=death)
    assert (counted(), years_covered(death.source)) == (2, {2019, 2024})
    assert take_next_case(actor=physician).case.interview.death == death
    assert Strike.objects.get().reason == "Training"
    events = AuditEvent.objects.filter(actor=boss).order_by("pk")
    assert [event.action for event in events] == ["death.struck_out", "death.restored"]


def test_it_takes_a_reason_and_a_supervisor_of_the_area(boss, client_of, api_of):
    ida = make_user("interviewer", make_area())
    interview = make_report(ida).interview
    for reason in (" ", "\0", "x" * 2001):
        with pytest.raises(Refusal, match="Give a reason"):
            strike_out(actor=boss, death=interview.death, reason=reason)
    stranger = make_user("supervisor", make_area())
    for actor in (ida, stranger):
        with pytest.raises(PermissionDenied):
            strike_out(actor=actor, death=interview.death, reason="No")
        with pytest.raises(PermissionDenied):
            restore(actor=actor, death=interview.death)
    path = f"/fieldwork/deaths/{interview.uuid}/strike/"
    assert client_of(stranger).get(path).status_code == 404
    assert api_of(stranger).put(f"/api/v1{path}", {"reason": "No"}).status_code == 404
    assert counted() == 1


def test_the_pages_and_the_api(boss, client_of, api_of):
    interview = make_report().interview
    client, api = client_of(boss), api_of(boss)
    path = f"/fieldwork/deaths/{interview.uuid}/strike/"
    assert path in client.get(f"/reports/{interview.uuid}/").text
    assert "&lt;b&gt;Made up" in client.post(path, {"reason": "<b>Made up"}, follow=True).text
    assert path not in client.get("/fieldwork/deaths/").text
    assert path in client.get("/fieldwork/deaths/?stage=struck_out").text
    assert api.get("/api/v1/fieldwork/progress/").json()["total"]["deaths"] == 0
    client.post(path, {"restore": ""})
    assert counted() == 1
    api.put(f"/api/v1{path}", {"reason": "Made up"})
    assert counted() == 0
    api.delete(f"/api/v1{path}")
    assert counted() == 1


def test_a_real_death_never_leaves_with_a_false_twin(boss):
    ida = make_user("interviewer", make_area())
    for _ in range(2):
        make_report(ida, name="Kofi Mensah")
    scan(2)
    pair = pairs_to_decide(boss).get()
    strike_out(actor=boss, death=pair.earlier, reason="Training")
    assert not pairs_to_decide(boss)
    with pytest.raises(Conflict, match="struck out"):
        decide(actor=boss, pair=pair, decision="keep_earlier")
    restore(actor=boss, death=pair.earlier)
    decide(actor=boss, pair=pair, decision="keep_earlier")
    for death in Death.objects.all():
        with pytest.raises(Conflict):
            strike_out(actor=boss, death=death, reason="Training")
    assert counted() == 1
