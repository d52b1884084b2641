import csv

import pytest
from django.core.management import CommandError

from mortality.models import DeathCount, LifeTableRow, PopulationCount

WHO_HEADER = ",".join(
    ["Country,Admin1,SubDiv,Year,List,Cause,Sex,Frmat,IM_Frmat"]
    + [f"Deaths{n}" for n in range(1, 27)]
    + [f"IM_Deaths{n}" for n in range(1, 5)]
)


def who_row(cause, infants=0, children=0, old=0, *, country=1, kind=104, admin="", split=",,,"):
    """WHO's age format 04: 0, 1-4, five-year bands, 75+."""
    ages = [infants, children, "", "", "", *[0] * 14, old, "", "", "", "", 0]
    counts = ",".join(map(str, [infants + children + old, *ages]))
    return f"{country},{admin},,2019,{kind},{cause},1,04,02,{counts},{split}"


def deaths():
    return {(each.icd10, each.age.label): each.deaths for each in DeathCount.objects.all()}


def test_who_detailed_list(command, write):
    rows = [
        who_row("AAA", 6, 2, 31),
        who_row("P220", 6, split="3,,2,1"),
        who_row("C34", old=10),
        who_row("C349", children=2, old=20),
        who_row("C349", old=7, admin="901"),
        who_row("C349", old=500, country=2),
    ]
    file = write("\n".join([WHO_HEADER, *rows]))
    with pytest.raises(CommandError, match="Choose one with --country"):
        command("import_deaths", file, "--source", "who")
    assert command("import_deaths", file, "--source", "who", "--country", 1)["deaths"] == 39
    assert deaths() == {
        ("P22.0", "0-6 days"): 3,
        ("P22.0", "7-27 days"): 2,
        ("P22.0", "28-364 days"): 1,
        ("C34", "75+"): 10,
        ("C34.9", "1-4"): 2,
        ("C34.9", "75+"): 20,
        ("", "75+"): 1,
    }


def test_every_subtotal_of_list_1_is_left_to_its_parts(command, write):
    last_part = {1001: 1025, 1026: 1047, 1048: 1050, 1051: 1054, 1055: 1057, 1058: 1061}
    last_part |= {1064: 1071, 1072: 1077, 1078: 1081, 1084: 1086, 1087: 1091, 1095: 1103}
    counts = {n: last_part.get(n, n + 1) - n for n in range(1001, 1104)} | {1000: 91}
    file = write("\n".join([WHO_HEADER, *(who_row(n, old=d, kind=101) for n, d in counts.items())]))
    done = command("import_deaths", file, "--source", "who")
    assert (done["deaths"], done["cells_created"], done["notes"]) == (91, 91, [])


@pytest.mark.parametrize("race", ["White", "Black or African American"])
def test_the_88_age_adjusted_rates_of_cdc(command, shared, race):
    folder = shared / "data/wonder"
    for name in ("import_deaths", "import_population"):
        file = folder / "asr_input_10yr_race_sex_year.txt"
        assert command(name, file, "--source", "us", "--where", f"race={race}")["rejected"] == 0
    options = ["--by", "year,sex", "--ages", "fit", "--standard", "us2000"]
    rows = command("mortality_table", "--source", "us", *options)["rows"]
    with (folder / "asr_expected_race_sex_year.txt").open() as published:
        expected = {
            (int(row["Year"]), row["Gender"].lower()): float(row["Age Adjusted Rate"])
            for row in csv.DictReader(published, delimiter="\t")
            if row["Race"] == race
        }
    assert len(expected) == 44
    found = {(row["year"], row["sex"]): row["asr"] for row in rows}
    assert found == pytest.approx(expected, abs=0.1)


def test_wonder_sums_races_with_their_populations_and_names_the_suppressed(command, shared):
    file = shared / "data/wonder/asr_input_10yr_race_sex_year.txt"
    assert "unknown, in 17 of" in str(command("import_deaths", file, "--source", "us")["notes"])
    with (file.parent / "asr_expected_race_sex_year.txt").open() as published:
        people = sum(
            int(row["Population"] or 0) for row in csv.DictReader(published, delimiter="\t")
        )
    assert command("import_population", file, "--source", "us")["population"] == people


def test_wonder_matches_its_own_grand_total(command, shared):
    file = shared / "data/wonder/ucd_subchapter_10yr_2020_with_totals.txt"
    assert command("import_deaths", file, "--source", "us")["deaths"] == 3_383_729
    assert command("import_population", file, "--source", "us")["population"] == 329_484_123
    assert set(DeathCount.objects.values_list("year", flat=True)) == {2020}


def test_wonder_nested_causes_sum_to_their_parent(command, shared):
    file = shared / "data/wonder/ucd_113causes_5yr_sex_1999_2020.txt"
    assert command("import_deaths", file, "--source", "us")["rejected"] == 0
    with file.open() as rows:
        cancers = sum(int(r[7]) for r in csv.reader(rows, delimiter="\t") if "GR113-019" in r)
    stored = DeathCount.objects.filter(icd10__startswith="C")
    assert sum(stored.values_list("deaths", flat=True)) == cancers > 0
    with pytest.raises(CommandError, match="Give --year"):
        command("import_population", file, "--source", "us")
    done = command("import_population", file, "--source", "us", "--year", 2020)
    assert "female 85-89" in done["notes"][-1]


def test_un_population_and_life_tables(command, shared):
    options = ["--source", "un", "--country", "world", "--year", 2019]
    command("import_population", shared / "data/wpp/wpp_population_single_age.csv", *options)
    assert PopulationCount.objects.get(sex="male", age_start=0).population == 70_070_731
    file = shared / "data/wpp/wpp_life_table_abridged.csv"
    assert command("import_life_table", file, *options)["life_tables"] == 3
    row = LifeTableRow.objects.get(sex="male", age_start=0)
    assert (row.death_rate, row.survivors, row.life_expectancy) == (0.03190489, 100_000, 70.0553)
    assert command("import_life_table", file, *options)["cells_unchanged"] == 66


def test_un_variants_are_never_added(command, write):
    file = write(
        "Location,Variant,Time,AgeGrp,PopMale,PopFemale\nX,Medium,2030,0,1,2\nX,High,2030,0,3,4"
    )
    run = ["import_population", file, "--source", "un"]
    assert command(*run)["population"] == 3000
    assert command(*run, "--where", "variant=high")["population"] == 7000
