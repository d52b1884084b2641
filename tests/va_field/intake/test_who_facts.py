"""Each way in which the WHO XLSForms of 2016 and 2022 record a fact."""

from datetime import date

import pytest

from core.ages import UNKNOWN_AGE, Age, parse_age
from va_field.intake.who_facts import derive


def facts(text):
    return derive(dict(pair.split("=") for pair in text.split()))


@pytest.mark.parametrize(
    ("answers", "age"),
    [
        ("Id10021=2024-02-27 Id10023=2024-03-02", "4 days"),
        ("Id10021=2024-02-27 Id10023_a=2024-02-27", "0 days"),
        ("ageInDays=88.0 ageInYears=0.0 ageInMonths=2.0", "88 days"),
        ("ageInYears=22.0 ageInMonths=6.0", "22"),
        ("ageInMonths=6", "unknown"),
        ("age_group=adult age_adult=47", "47"),
        ("age_group=adult age_adult=88", "88"),
        ("age_group=adult age_adult=99.0", "99"),
        ("age_group=adult", "12+"),
        ("isAdult=1.0 isChild=0.0", "12+"),
        ("age_group=child age_child_unit=days age_child_days=45", "45 days"),
        ("age_group=child age_child_unit=months age_child_months=18", "18 months"),
        ("age_group=child age_child_unit=years age_child_years=4", "4"),
        ("age_group=child age_child_unit=DK", "28-4382 days"),
        ("age_group=child age_child_years=99", "28-4382 days"),
        ("age_group=neonate age_neonate_days=14", "14 days"),
        ("age_group=neonate age_neonate_days=0 age_neonate_hours=5", "0 days"),
        ("age_group=neonate age_neonate_hours=30", "1 day"),
        ("age_group=neonate", "0-27 days"),
        ("Id10021=1950-06-01 Id10024=2020-01-01 age_group=adult age_adult=70", "70"),
    ],
)
def test_age(answers, age):
    assert facts(answers).age == parse_age(age)


def test_a_year_of_death_is_not_a_death_on_1_january():
    derived = facts("Id10021=1950-06-01 Id10024=2020-01-01")
    assert (derived.date_of_death, derived.year) == (None, 2020)
    assert derived.age.overlaps(parse_age("69"))
    assert derived.age.overlaps(parse_age("70"))
    assert derived.age.within(parse_age("69-70"))


def test_a_birth_after_the_death_makes_no_infant():
    assert facts("Id10021=2020-06-01 Id10023=2020-03-01 ageInYears=0").age == UNKNOWN_AGE
    assert facts("ageInDays=-92 ageInYears=0").age == UNKNOWN_AGE


def test_a_baby_born_dead_is_a_stillbirth():
    derived = facts("age_group=neonate Id10114=yes")
    assert (derived.stillbirth, derived.age) == (True, Age(0, 1))
    assert not facts("age_group=neonate Id10114=dk").stillbirth


@pytest.mark.parametrize(
    ("given", "sex"),
    [("male", "male"), ("Female", "female"), ("undetermined", "unknown"), ("ref", "unknown")],
)
def test_sex_is_that_of_the_deceased(given, sex):
    assert facts(f"Id10007a=male Id10010b=female Id10019={given}").sex == sex


@pytest.mark.parametrize("field", ["Id10023", "Id10023_a", "Id10023_b"])
@pytest.mark.parametrize(
    "text",
    ["2018-07-04", "Jul 4, 2018", "2018-07-04T00:00:00.000-04", "Wed Jul 04 00:00:00 UTC 2018"],
)
def test_date_of_death(field, text):
    assert derive({field: text}).date_of_death == date(2018, 7, 4)


@pytest.mark.parametrize(
    ("answers", "smoking", "smokeless"),
    [
        # 2016: any tobacco (Id10412), smoked (Id10413), and the one main kind (Id10414).
        ("Id10412=no Id10413=no", "never", "never"),
        ("Id10412=no Id10413=dk", "never", "never"),
        ("Id10412=yes Id10413=yes Id10414=cigarettes", "ever", ""),
        ("Id10412=yes Id10413=yes Id10414=chewing_tobacco", "ever", "ever"),
        ("Id10412=yes Id10413=no Id10414=chewing_tobacco", "never", "ever"),
        ("Id10412=yes Id10413=no Id10414=local_form_of_tobacco", "never", "ever"),
        ("Id10412=yes Id10413=dk Id10414=pipe", "ever", ""),
        ("Id10412=yes Id10413=dk", "", ""),
        ("Id10412=no Id10413=yes Id10414=cigarettes", "ever", ""),
        # 2022: ever smoked (Id10413), and ever chewed or sniffed (Id10414).
        ("Id10413=yes Id10413_b=no Id10414=no", "ever", "never"),
        ("Id10413=no Id10414=yes", "never", "ever"),
        ("Id10413=no Id10414=dk", "never", ""),
        ("Id10413=ref Id10414=ref", "", ""),
        ("", "", ""),
    ],
)
def test_tobacco(answers, smoking, smokeless):
    derived = facts(answers)
    assert (derived.smoking, derived.smokeless) == (smoking, smokeless)


@pytest.mark.parametrize(
    ("answers", "places"),
    [
        ("province=South village=Tikonko Id10055=Town", ["Tikonko", "South"]),
        ("Id10054=Birthplace Id10055=Home Id10057=Hospital", ["Home"]),
        ("Id10055=- Id10057=Hospital", ["Hospital"]),
        ("Id10054=Birthplace", []),
    ],
)
def test_area(answers, places):
    assert facts(answers).places == places
