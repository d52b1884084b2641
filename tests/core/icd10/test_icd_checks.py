import csv
from io import StringIO

import pytest
from django.core.management import call_command

from coding.models import Case
from core.ages import parse_age
from core.icd10.checks import check_entry, impossible_for


def check(code, sex="female", age="30", stillbirth=False):
    return check_entry(code, sex=sex, age=parse_age(age), stillbirth=stillbirth)


@pytest.mark.parametrize(
    ("code", "sex", "age", "reason"),
    [
        ("O72", "male", "30", "only to females"),
        ("C53.9", "male", "unknown", "only to females"),
        ("C61", "female", "70", "only to males"),
        ("O72", "female", "2 days", "use P00-P04"),
        ("O15", "unknown", "65", "not maternal"),
        ("P07", "male", "40", "not possible at this age (40 years)"),
        ("P95", "male", "3 days", "born alive"),
        ("A33", "male", "2", "Use A35"),
        ("R95", "male", "6", "Use R96"),
        ("R54", "male", "30", "use R99"),
        ("X70", "male", "4", "as an accident"),
        ("G01", "male", "30", "asterisk"),
        ("F00.1", "male", "80", "asterisk"),
        ("S06.9", "male", "30", "external cause"),
        ("T63.0", "male", "30", "external cause"),
        ("Z21", "male", "30", "not a cause of death"),
    ],
)
def test_refused(code, sex, age, reason):
    assert reason in check(code, sex, age).refusal


@pytest.mark.parametrize(
    ("code", "age", "reason"),
    [
        ("I21", "3", "unlikely at this age"),
        ("O72", "58", "unlikely at this age"),
        ("A35", "8 days", "is A33"),
        ("P95", "0 days", "not reported as one"),
        ("B03", "30", "eradicated"),
        ("J00", "30", "very unlikely"),
        ("C78.7", "60", "primary site"),
        ("R54", "90", "ill-defined"),
    ],
)
def test_needs_confirmation(code, age, reason):
    refusal, [warning] = check(code, age=age)
    assert refusal is None
    assert reason in warning


@pytest.mark.parametrize(
    ("code", "sex", "age"),
    [
        *[("C61", "unknown", "70"), ("O72", "unknown", "unknown"), ("O72", "female", "50+")],
        *[("P07", "male", "0-14"), ("C50", "male", "60"), ("R95", "male", "3 months")],
    ],
)
def test_accepted(code, sex, age):
    assert check(code, sex, age) == (None, [])


def test_a_stillbirth_has_its_own_causes_whatever_age_is_recorded():
    assert check("P95", age="unknown", stillbirth=True) == (None, [])
    assert "P00-P04" in check("O45", age="unknown", stillbirth=True).refusal
    assert "stillbirth" in check("J18", age="0 days", stillbirth=True).warnings[0]


def test_real_final_causes_are_refused_only_as_asterisk_codes(shared):
    with (shared / "data/healsl/round1.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["physician_icd10"] != "NA"]
    deaths = [(row["physician_icd10"], row["sex"].lower(), row["age_range"]) for row in rows]
    assert not any(impossible_for(code, sex=sex, age=parse_age(age)) for code, sex, age in deaths)
    refused = [death[0] for death in deaths if check(*death).refusal]
    assert (len(deaths), len(refused)) == (8508, 19)
    assert set(refused) == {"G02", "G05", "I68", "K77", "N29"}


def test_an_import_keeps_impossible_codes_and_warns(db, write):
    def load(*rows):
        told = StringIO()
        file = write("\n".join(["id,sex,age,code_1,code_2", *rows]))
        call_command("import_codings", file, stdout=StringIO(), stderr=told)
        return told.getvalue()

    told = load("a,M,30,O72,O72", "b,F,30,O72,O72", "c,M,30,S06,S06", "d,M,60,,")
    assert "Row 2: A code is impossible" in told
    assert "Row 4: The final cause is an S, T or Z code" in told
    assert Case.objects.filter(final_code="O72").count() == 2
    assert "Row 2: A code is impossible" in load("d,,,P07,P07")  # by the stored age
