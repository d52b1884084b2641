import pytest

from core.ages import parse_age
from core.areas.tree import update_area
from core.icd10.groups import is_ill_defined
from mortality.quality.measures import Deaths, whipple
from tests.factories import make_area, make_report, make_user

DEATHS = """year,sex,age,icd10,deaths
2020,male,50-54,I21,10
2020,male,50-54,R99,4
2020,male,50-54,C53,1
2020,female,unknown,I21,2
2020,unknown,70-74,P07,3
2020,male,0 days,P95,7
2019,male,50-54,R99,100
"""


def at_ages(deaths):
    return [Deaths("male", parse_age(str(age)), None, count) for age, count in deaths.items()]


def test_whipple():
    even = dict.fromkeys(range(20, 70), 5)
    assert whipple(at_ages(even)).index == 100
    heaped = whipple(at_ages(even | {40: 55, "40-44": 900}))
    assert (heaped.index, heaped.rating) == (pytest.approx(500 * 90 / 250), "very rough")
    assert whipple(at_ages({40: 3})).rating is None
    assert whipple(at_ages({"40-44": 900})) is None


def test_measures_of_the_selected_deaths(command, write, api_of, client_of):
    command("import_deaths", write(DEATHS), "--source", "s")
    analyst = make_user("analyst")

    def measures(query, user=analyst):
        found = api_of(user).get(f"/api/v1/mortality/quality/?{query}").json()["measures"]
        return {each["name"]: (each["deaths"], each["out_of"]) for each in found}

    assert measures("source=s&year=2020&prorate=age") == {
        "uncoded": (0, 20),
        "ill_defined": (4, 20),
        "unknown_age": (2, 20),
        "unknown_sex": (3, 20),
        "impossible": (4, 20),
    }
    assert measures("source=s&sex=male")["ill_defined"] == (104, 115)
    assert measures("source=s", make_user("analyst", make_area()))["uncoded"] == (0, 0)
    make_report()
    assert measures("")["uncoded"] == (1, 1)
    client = client_of(analyst)
    assert "C53" in client.get("/mortality/quality/?source=s").text
    assert "20.0%" in client.get("/mortality/quality/panel/?source=s&year=2020").text
    assert "no source named" in client.get("/mortality/quality/panel/?source=x").text


@pytest.mark.parametrize(
    "text", ["R99", "I46.9", "R95-R99", "R00-R99", "R00-R53 R55-R99", "R94-R95", "R95 I46"]
)
def test_ill_defined_codes_and_ranges(text):
    assert is_ill_defined(text)


@pytest.mark.parametrize(
    "text", ["R95", "R95.0", "R95.0-R95.9", "I95", "I30-I51", "R95-R99 I21", "Q00-R99"]
)
def test_cot_death_and_ranges_that_hold_a_cause_are_not_ill_defined(text):
    assert not is_ill_defined(text)


def test_a_registrys_range_counts_in_the_ill_defined_share(command, write, api_of):
    rows = "2020,male,50-54,R95-R99,30\n2020,male,0,R95,5\n2020,male,50-54,I20-I25,65\n"
    command("import_deaths", write("year,sex,age,icd10,deaths\n" + rows), "--source", "s")
    found = api_of(make_user("analyst")).get("/api/v1/mortality/quality/?source=s").json()
    assert {each["name"]: each["share"] for each in found["measures"]}["ill_defined"] == 0.3
    assert [each["icd10"] for each in found["ill_defined"]] == ["R95-R99"]


def test_urban_and_rural_are_the_deaths_of_the_tables(command, write, api_of):
    town, district = make_area("T"), make_area("D", area_type="rural")
    make_area("WARD", town)
    update_area(actor=None, area=town, name=town.name, parent=None, area_type="urban")
    make_area("VILLAGE", district)
    make_area("MARKET", district, "urban")
    deaths = {"WARD": 1, "MARKET": 2, "VILLAGE": 4, "D": 8}
    rows = "".join(f"2020,male,50,I21,{count},{area}\n" for area, count in deaths.items())
    command("import_deaths", write("year,sex,age,icd10,deaths,area\n" + rows), "--source", "s")
    api = api_of(make_user("analyst"))
    for area_type, expected in (("urban", 1 + 2), ("rural", 4)):
        query = {"source": "s", "area_type": area_type}
        assert api.get("/api/v1/mortality/quality/", query).json()["deaths"] == expected
        assert api.get("/api/v1/mortality/table/", query).json()["totals"]["deaths"] == expected
