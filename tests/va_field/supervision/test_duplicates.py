from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path
from uuid import uuid4

import pytest
from django.apps import apps

from core.ages import UNKNOWN_AGE, parse_age
from core.errors import Conflict, Refusal
from tests.coding.work import count_final_causes
from tests.factories import make_area, make_report, make_submission, make_user
from va_field.models import Death, SuspectedDuplicate
from va_field.reports.submissions import Particulars
from va_field.reports.visits import record_visit
from va_field.supervision.duplicate_scan import scan
from va_field.supervision.duplicates import decide, pairs_to_decide, undo
from va_field.supervision.registration import register_death
from va_field.supervision.similarity import Record, look_alike, match_keys

MAN = Record("Mohammed Rahman", "male", parse_age("58"), date(2024, 3, 14), 2024, ("1", "2", "3"))
ONLY_A_NAME = {"sex": "unknown", "age": UNKNOWN_AGE, "date_of_death": None, "year": None}


@pytest.mark.parametrize(
    ("changes", "alike"),
    [
        ({"name": "RAHMAN, Muhamad"}, True),
        ({"name": "Mohammed Abdul Rahman"}, True),
        ({"name": "Mohammed Rahmam"}, True),
        ({"name": "Мохаммед Рахман"}, True),
        ({"age": parse_age("65"), "date_of_death": date(2024, 4, 2)}, True),
        ({"place": ("1", "2", "4")}, True),
        ({"place": ("1", "2")}, True),
        ({"name": "unknown"}, True),
        (ONLY_A_NAME, True),
        (ONLY_A_NAME | {"place": ("1", "2", "4")}, False),
        ({"name": "", "date_of_death": date(2024, 3, 15)}, False),
        ({"name": "Mohammed Karim"}, False),
        ({"sex": "female"}, False),
        ({"age": parse_age("30")}, False),
        ({"date_of_death": date(2024, 8, 1)}, False),
        ({"place": ("1", "5", "6")}, False),
    ],
)
def test_what_looks_like_the_same_death(changes, alike):
    other = replace(MAN, **changes)
    assert look_alike(MAN, other) == look_alike(other, MAN) == alike
    assert match_keys(MAN, 1) & match_keys(other, 1) or not alike
    assert not match_keys(MAN, 1) & match_keys(other, 2)


def died(text):
    year, month, day = [*map(int, text.split("-")), None, None][:3]
    exact = date(year, month, day) if day else None
    return replace(MAN, date_of_death=exact, year=year, month=None if day else month)


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("2023-12", "2024-01-05", True),
        ("2023-12-28", "2024-01", True),
        ("2023-12", "2024-01", True),
        ("2023-11", "2024-01-14", True),
        ("2023", "2024-02-10", True),
        ("2023-12", "2024", True),
        ("2023", "2024", True),
        ("2023-12-30", "2024-01-02", True),
        ("2024-02", "2024-11-20", True),
        ("2023-11", "2024-01-15", False),
        ("2023-03", "2024", False),
        ("2023", "2024-03-01", False),
        ("2022", "2024", False),
    ],
)
def test_dates_of_any_precision_meet_across_new_year(first, second, alike):
    a, b = died(first), died(second)
    assert look_alike(a, b) == look_alike(b, a) == alike
    # A common name has only the keys that depend on the date and sex.
    crowded = match_keys(replace(died("1990"), sex="female"), 1)
    assert (match_keys(a, 1) & match_keys(b, 1)) - crowded or not alike


@pytest.mark.parametrize(
    ("changes", "alike"),
    [
        ({"address": "mill road, 12", "date_of_death": date(2024, 3, 20)}, True),
        ({"address": "12 Mill Road", "name": "Mohammed Rahman"} | ONLY_A_NAME, True),
        ({"address": "12 Mill Road", "place": ("1", "2")}, True),
        ({"date_of_death": None, "month": 3}, True),
        ({"date_of_death": None, "month": 4}, False),
        ({"address": "14 Mill Road", "date_of_death": date(2024, 3, 20)}, False),
        ({"address": "12 Mill Road", "sex": "female"}, False),
        ({"address": "12 Mill Road", "place": ("1", "2", "4")}, False),
    ],
)
def test_deaths_without_a_name_are_compared_by_address_or_month(changes, alike):
    other = replace(MAN, **{"name": ""} | changes)
    nameless = replace(MAN, name="", address="12 Mill Road")
    assert look_alike(nameless, other) == look_alike(other, nameless) == alike
    assert match_keys(nameless, 1) & match_keys(other, 1) or not alike


@pytest.fixture
def boss(db):
    return make_user("supervisor")


def counted():
    return sum(row["deaths"] for row in count_final_causes())


def pair_of(a, b):
    return SuspectedDuplicate.objects.get(earlier=a, later=b)


def test_deaths_are_compared_however_they_arrive(boss, command, write, client_of):
    area = make_area("V")
    ida = make_user("interviewer", area)
    register_death(actor=boss, particulars=Particulars(id="1", name="Kofi Mensah", area=area))
    command("register_deaths", write("id,name,area\n2,Mensah Kofi,V\n3,Esi Addo,V\n"))
    assert scan(2) is True
    make_report(ida, name="Koffi Mensa")
    visit = replace(make_submission(name="Kofi Mensah", submission_id=uuid4()), **ONLY_A_NAME)
    record_visit(actor=ida, interview_id=uuid4(), outcome="nobody_home", submission=visit)
    # Four records of one man make six pairs, and all five deaths are still counted.
    assert client_of(boss).get("/fieldwork/duplicates/").text.count(">Compare<") == 6
    assert counted() == 5

    reported = Death.objects.get(name="Koffi Mensa")
    with pytest.raises(Refusal, match="lose its cause"):
        decide(actor=boss, pair=pair_of(Death.objects.first(), reported), decision="keep_earlier")


def test_a_late_report_on_the_dropped_record_makes_it_the_counted_one(boss):
    area = make_area("V")
    ida = make_user("interviewer", area)
    for key in "12":
        death = Particulars(id=key, name="Kofi Mensah", area=area, interviewer=ida)
        register_death(actor=boss, particulars=death)
    scan(2)
    decide(actor=boss, pair=SuspectedDuplicate.objects.get(), decision="keep_earlier")
    late = Death.objects.get(external_id="2").interviews.get()
    record_visit(
        actor=ida, interview_id=late.uuid, outcome="consented", submission=make_submission()
    )
    assert Death.objects.get(duplicate_of=None).external_id == "2"
    assert SuspectedDuplicate.objects.get().decision == "keep_later"


def test_a_corrected_death_is_compared_again_but_a_decision_stands(boss, api_of):
    ida = make_user("interviewer")
    make_report(ida, name="Kofi Mensah")
    make_report(ida, id="b", name="Yaw Owusu")
    scan(10)
    assert not pairs_to_decide(boss)
    make_report(ida, id="b", name="Kofi Mensa")
    scan(10)
    url = f"/api/v1/fieldwork/duplicates/{pairs_to_decide(boss).get().pk}/decision/"
    outsider = api_of(make_user("supervisor", make_area()))
    assert outsider.put(url, {"decision": "different"}).status_code == 404
    assert api_of(boss).put(url, {"decision": "open"}).status_code == 400
    assert api_of(boss).put(url, {"decision": "different"}).status_code == 200
    make_report(ida, id="b", name="Kofi Mensah")
    scan(10)
    assert (pairs_to_decide(boss).count(), counted()) == (0, 2)


def test_decisions_make_no_chain_and_can_be_undone_in_any_order(boss):
    a, b, c = (make_report(name="Kofi Mensah").interview.death for _ in range(3))
    scan(10)

    def counted_as():
        return list(Death.objects.order_by("pk").values_list("duplicate_of", flat=True))

    decide(actor=boss, pair=pair_of(a, b), decision="keep_earlier")
    with pytest.raises(Conflict):
        decide(actor=boss, pair=pair_of(b, c), decision="keep_earlier")
    decide(actor=boss, pair=pair_of(a, c), decision="keep_later")
    assert (counted_as(), counted()) == ([c.pk, c.pk, None], 1)
    undo(actor=boss, pair=pair_of(a, c))
    assert (counted_as(), counted()) == ([None, a.pk, None], 2)
    decide(actor=boss, pair=pair_of(a, c), decision="keep_later")
    undo(actor=boss, pair=pair_of(a, b))
    assert (counted_as(), counted()) == ([c.pk, None, None], 2)
    assert list(pairs_to_decide(boss)) == [pair_of(b, c)]


def test_a_month_is_read_from_the_answers_and_an_upgrade_scans_again(boss):
    make_report(name="Kofi Mensah", date_of_death=date(2024, 1, 5))
    for month in ("2023-12", "2023-03"):
        make_report(
            name="Kofi Mensah", date_of_death=None, year=2023, answers={"date_of_death": month}
        )
    Death.objects.update(scanned=True)
    [upgrade] = Path(apps.get_app_config("va_field").path).glob("migrations/*_scan_deaths_again.py")
    import_module(f"va_field.migrations.{upgrade.stem}").scan_deaths_again(apps, None)
    scan(10)
    january, december, march = Death.objects.order_by("pk")
    found = {(pair.earlier, pair.later) for pair in pairs_to_decide(boss)}
    assert found == {(january, december), (december, march)}
