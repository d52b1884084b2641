import csv

import pytest
from django.core.management.base import CommandError

from core.ages import Age, bands_from
from core.errors import Refusal
from core.sources import find_source
from mortality.life_tables.chiang import Band, abridged_table
from mortality.life_tables.inputs import life_expectancies, life_expectancies_with_notes
from mortality.life_tables.life_table import build
from mortality.life_tables.years_lost import WHO_STANDARD
from mortality.models import LifeTableRow
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.inputs import Cluster
from mortality.tabulation.settings import TableSettings
from tests.factories import make_area, make_user
from tests.mortality.cells import died, lived, table_of

DEATHS = "2020,male,0-49,V89,10\n2020,male,50+,I21,40\n"
PEOPLE = "2020,male,0-49,1000\n2020,male,50+,1000\n"
# q = 50 × 0.01 / (1 + 25 × 0.01) = 0.4, so L = 50 × 0.8 = 40; e50 = 1 / 0.04 = 25.
AT_BIRTH = 40 + 0.6 * 25
MALES = ("life_table", "--source", "s", "--sex", "male")


@pytest.fixture
def load(command, write):
    def load_source(deaths=DEATHS, people=PEOPLE):
        command("import_deaths", write("year,sex,age,icd10,deaths\n" + deaths), "--source", "s")
        if people:
            command(
                "import_population", write("year,sex,age,population\n" + people), "--source", "s"
            )

    return load_source


def read(path):
    with path.open() as stream:
        return list(csv.DictReader(stream))


def test_the_phe_table_through_the_imports(shared, load, command):
    rows = read(shared / "data/reference_answers/phe_life_expectancy.csv")
    starts = [row["startage"] for row in rows]
    pairs = list(zip(bands_from([*map(int, starts)]), rows, strict=True))
    load(
        "".join(f"2020,male,{age.label},I21,{row['deaths']}\n" for age, row in pairs),
        "".join(f"2020,male,{age.label},{row['pops']}\n" for age, row in pairs),
    )
    ours = command(*MALES, "--ages", ",".join(starts))["rows"]
    # The published intervals round the normal quantile to 1.96, which moves the sixth decimal.
    for end, theirs in (("", "value"), ("_lower", "lowercl"), ("_upper", "uppercl")):
        expected = [float(row[theirs]) for row in rows]
        assert [row["life_expectancy" + end] for row in ours] == pytest.approx(expected, abs=1e-5)


def test_the_standard_is_whos(shared):
    rows = read(shared / "data/standards/standard_life_expectancy_demor.csv")
    assert list(WHO_STANDARD) == [float(row["ex"]) for row in rows if row["stand"] == "1.0"]


@pytest.mark.parametrize(
    ("against", "expected"),
    [
        ("who", {"V89": 10 * 67.08, "I21": 40 * 37.49}),  # the standard at 25 and at 55
        ("own", {"V89": 10 * (AT_BIRTH + 25) / 2, "I21": 40 * 25}),
    ],
)
def test_years_lost(load, command, against, expected):
    load()
    table = command(*MALES, "--against", against)
    assert table["rows"][0]["life_expectancy"] == pytest.approx(AT_BIRTH)
    assert {r["cause"]: r["years_lost"] for r in table["years_lost"]} == pytest.approx(expected)


def test_completeness_raises_rates_and_years_lost_but_not_precision(load, command):
    load()
    table = command(*MALES, "--completeness", "0.5")
    oldest = table["rows"][-1]
    assert oldest["life_expectancy"] == pytest.approx(12.5)
    assert oldest["life_expectancy_upper"] == pytest.approx(12.5 * (1 + 1.959964 / 40**0.5))
    assert table["years_lost"][0]["years_lost"] == pytest.approx(80 * 37.49)


def test_unknown_ages_are_noted_or_prorated(load, command):
    load(DEATHS + "2020,male,unknown,I21,10\n")
    assert any("lost leave out 10 deaths" in note for note in command(*MALES)["notes"])
    rates = [row["death_rate"] for row in command(*MALES, "--prorate", "age")["rows"]]
    assert sum(rates) == pytest.approx(60 / 1000)


def test_a_missing_population_is_named_and_years_lost_remain(load, command):
    load(people="2020,male,0-49,1000\n")
    with pytest.raises(CommandError, match=r"no population at ages 50\+"):
        command(*MALES)
    assert len(command(*MALES, "--show", "years-lost")["years_lost"]) == 2
    with pytest.raises(Refusal, match=r"no population at ages 50\+"):
        life_expectancies(actor=None, source_name="s", year=2020)


@pytest.mark.parametrize(
    ("young", "old", "words"), [(0.01, 0, "be closed"), (0.05, 0.1, "outlive")]
)
def test_impossible_tables_are_refused(young, old, words):
    with pytest.raises(Refusal, match=words):
        abridged_table([Band(Age.years(0, 49), young, 5), Band(Age.years(50), old, 5)])


def test_costing_prefers_an_imported_life_table(load):
    load()
    old = Age.years(50)
    own = life_expectancies(actor=None, source_name="s", year=2020)
    assert {"sex": "male", "age": old, "years": pytest.approx(25)} in own
    assert {each["sex"] for each in own} == {"male"}
    LifeTableRow.objects.create(
        source=find_source("s"), year=2020, sex="male", age_start=old.start, age_end=old.end,
        death_rate=0.05, survivors=1, life_expectancy=20,
    )  # fmt: skip
    imported = life_expectancies(actor=None, source_name="s", year=2020)
    assert imported == [{"sex": "male", "age": old, "years": 20}]


def test_page_api_and_csv_keep_to_the_actors_areas(load, client_of, api_of):
    load()
    analyst, local = make_user("analyst"), make_user("analyst", make_area())
    assert "55.0" in client_of(analyst).get("/mortality/life-table/?source=s").text
    assert client_of(analyst).get("/mortality/life-table/?against=x").status_code == 400
    assert b"I21" in api_of(analyst).get("/api/v1/mortality/years-lost.csv?source=s").getvalue()
    hidden = api_of(local).get("/api/v1/mortality/life-table/?source=s").json()
    assert hidden["rows"] == hidden["years_lost"] == []


def test_a_life_expectancy_of_114_is_doubted_once(load, command):
    # 40 + 0.6 × 1000 / 8.1 = 114.1
    load(
        "2020,male,0-49,V89,10\n2020,male,50+,I21,81\n",
        "2020,male,0-49,1000\n2020,male,50+,10000\n",
    )
    (note,) = [note for note in command(*MALES)["notes"] if "longer" in note]
    assert "male, age 0-49: 114.1 years" in note
    assert "Deaths may be missing" in note


def test_a_sound_life_table_raises_no_doubt(load, command):
    load()
    assert not [note for note in command(*MALES)["notes"] if " See " in note]


def test_a_population_in_thousands_is_given_as_the_reason_once(load):
    women = DEATHS.replace("male", "female"), PEOPLE.replace("male", "female")
    load(DEATHS + women[0], (PEOPLE + women[1]).replace("1000", "1"))
    with pytest.raises(Refusal) as refusal:
        life_expectancies(actor=None, source_name="s", year=2020)
    assert refusal.value.message.count("may be in thousands") == 1


def test_a_study_can_see_the_notes_of_the_death_rates(load):
    load(DEATHS + "2020,male,unknown,I21,10\n")
    rows, notes = life_expectancies_with_notes(
        actor=None, settings=TableSettings(source="s", year=2020)
    )
    assert rows == life_expectancies(actor=None, source_name="s", year=2020)
    assert any("10 deaths of unknown age" in note for note in notes)
    assert not any("Years of life lost" in note for note in notes)


def test_unlike_clusters_widen_a_weighted_life_tables_intervals():
    areas = range(1, 41)
    old = [50 if area % 2 else 150 for area in areas]
    deaths = [died(10, "0-49", area=area) for area in areas]
    deaths += [died(count, "50+", area=area) for area, count in zip(areas, old, strict=True)]
    people = [lived(2500, age, area=area) for area in areas for age in ("0-49", "50+")]
    tree = AreaTree(Place(area, None, str(area), str(area)) for area in areas)
    design = [Cluster(area, 20, "all", 40) for area in areas]

    def tabulate(settings):
        chosen = {"ages": "0,50", "weighted": True, "tree": tree, "design": design}
        return table_of(deaths, people, by=",".join(settings.by), **chosen)

    table = build(tabulate, TableSettings(weighted=True), "who")
    # Clusters lie 50 from their mean of 100, so its relative error is 0.5 / √39; t is 2.0227.
    margin = 25 * 2.0227 * 0.5 / 39**0.5
    assert table.rows[-1]["life_expectancy_upper"] - 25 == pytest.approx(margin, rel=0.01)
    assert any("may be too narrow" in note for note in table.notes)
