import csv

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError
from django.db import IntegrityError

from core.models import AuditEvent
from mortality.imports.counts import import_deaths
from mortality.models import DeathCount, PopulationCount
from tests.factories import make_area, make_user

COUNTS = "year,sex,age,icd10,deaths\n"
PEOPLE = "year,sex,age,population\n"


@pytest.fixture
def load(command, write):
    def run(kind, text, *options):
        return command(f"import_{kind}", write(text), "--source", "registry", *options)

    return run


def stored_deaths():
    return sorted(DeathCount.objects.values_list("icd10", "deaths"))


def stored_population():
    return sorted((row.sex, row.age.label, row.population) for row in PopulationCount.objects.all())


def test_without_a_count_each_row_is_a_death_and_blanks_still_count(load, command):
    result = load(
        "deaths", "year,sex,age,icd10\n2020,M,54,c349\n2020,1,54,C34.9\n,F,,\n2020,,3,A09\n"
    )
    assert (result["read"], result["deaths"], result["rejected"]) == (4, 4, 0)
    table = command("mortality_table", "--source", "registry", "--by", "year,sex,age,cause")
    columns = ("year", "sex", "age", "cause", "deaths")
    assert [[row[name] for name in columns] for row in table["rows"]] == [
        [2020, "male", "50-54", "C34", 2],
        [2020, "unknown", "1-4", "A09", 1],
        ["unknown", "female", "unknown", "uncoded", 1],
    ]


def test_good_rows_are_kept_and_bad_ones_listed(load):
    rows = [
        "2020,M,50,I21,3",
        "2020,M,50,heart,1",
        "2020,M,51,I21,-1",
        "2020,M,52,I21,",
        "20,M,5,I21,1",
    ]
    result = load("deaths", COUNTS + "\n".join(rows))
    assert [(row["row"], row["column"]) for row in result["rejected_rows"]] == [
        (3, "icd10"), (4, "deaths"), (5, "deaths"), (6, "year")
    ]  # fmt: skip
    assert stored_deaths() == [("I21", 3)]


def test_the_same_figures_saved_another_way_change_nothing(load, command, tmp_path):
    load("deaths", COUNTS + "2020,M,50-54,I21,3\n,F,85+,C34,1.5\n")
    before = list(DeathCount.objects.values()), AuditEvent.objects.count()
    again = tmp_path / "again.csv"
    text = "Deaths;Year;Sex;Age;ICD10\n1,5;;female;85+;c34\n3;2020;1;50–54;I21\n"
    again.write_text(text, encoding="utf-16")
    assert command("import_deaths", again, "--source", "registry")["cells_unchanged"] == 2
    assert (list(DeathCount.objects.values()), AuditEvent.objects.count()) == before


def test_a_second_file_says_what_it_replaced_and_what_it_kept(load):
    load("deaths", COUNTS + "2020,M,50,I21,3\n2020,M,50,C34,2\n2019,M,50,A09,9\n")
    corrected = COUNTS + "2020,M,50,I21,4\n2020,M,50,C33,2\n"
    notes = " ".join(load("deaths", corrected)["notes"])
    assert "went from 3 to 4" in notes
    assert "Earlier files gave 2 deaths more" in notes
    assert stored_deaths() == [("A09", 9), ("C33", 2), ("C34", 2), ("I21", 4)]
    assert load("deaths", corrected, "--replace")["cells_removed"] == 1
    assert stored_deaths() == [("A09", 9), ("C33", 2), ("I21", 4)]


def test_a_mistyped_row_does_not_let_replace_remove_its_cell(load):
    load("deaths", COUNTS + "2020,M,50,I21,900\n2020,M,50,C34,3\n")
    with pytest.raises(CommandError, match=r"row 2, column deaths.*stored deaths of 900"):
        load("deaths", COUNTS + "2020,M,50,I21,9oo\n2020,M,50,C34,4\n", "--replace")
    assert stored_deaths() == [("C34", 3), ("I21", 900)]
    # With no cell to lose, a rejected row is only listed.
    whole = COUNTS + "2020,M,50,I21,901\n2020,M,50,C34,4\n2020,M,50,A09,x\n"
    assert load("deaths", whole, "--replace")["rejected"] == 1
    assert stored_deaths() == [("C34", 4), ("I21", 901)]

    load("population", PEOPLE + "2020,M,0-4,50\n2020,M,5-9,60\n")
    with pytest.raises(CommandError, match="stored population of 60"):
        load("population", PEOPLE + "2020,M,0-4,51\n2020,M,5-9,6o\n", "--replace")
    assert stored_population() == [("male", "0-4", 50), ("male", "5-9", 60)]


def test_totals_are_not_added_to_their_parts(load):
    rows = ["2020,M,50,I20-I25,5", "2020,M,50,I21,3", "2020,M,50,I25,2", "2020,M,50,All causes,5"]
    result = load("deaths", COUNTS + "\n".join(rows))
    assert (result["deaths"], result["rejected"]) == (5, 1)


def test_an_areas_total_is_not_added_to_its_parts(load):
    land = make_area("L")
    make_area("N", make_area("R", land)), make_area("S", land)
    rows = [f"2020,M,50,I21,{count}" for count in ("5,L", "2,R", "2,N", "3,S")]
    result = load("deaths", "year,sex,age,icd10,deaths,area\n" + "\n".join(rows))
    assert (result["deaths"], result["rejected"]) == (5, 2)


@pytest.mark.parametrize("order", [1, -1])
def test_overlapping_population_is_refused_in_any_order(load, order):
    rows = ["M,0-4,50", "M,0,10", "M,1-4,40", "M,5-9,7", "M,5-9,8", "F,0-9,1", "F,5-14,1"]
    rows += ["F,15+,6", "F,15+,6", ",15+,12"]
    result = load("population", PEOPLE + "".join(f"2020,{row}\n" for row in rows[::order]))
    assert (result["population"], result["rejected"]) == (56, 7)
    assert stored_population() == [("female", "15+", 6), ("male", "0", 10), ("male", "1-4", 40)]


def test_new_population_bands_need_replace(load):
    load("population", PEOPLE + "2020,M,0-4,50\n")
    finer = PEOPLE + "2020,M,0,10\n2020,M,1-4,41\n"
    assert "--replace" in load("population", finer)["rejected_rows"][0]["reason"]
    assert stored_population() == [("male", "0-4", 50)]
    load("population", finer, "--replace")
    assert stored_population() == [("male", "0", 10), ("male", "1-4", 41)]
    assert load("population", finer)["cells_unchanged"] == 2


def test_a_missing_column_is_refused(load):
    with pytest.raises(CommandError, match="population"):
        load("population", "year,sex,age\n2020,M,5\n")


def test_an_analyst_imports_only_into_their_areas(db, write):
    north = make_area("N")
    make_area("S")
    file = write("year,sex,age,icd10,area\n2020,M,50,I21,N\n2020,M,50,I21,S\n2020,M,50,I21,\n")
    imported = import_deaths(actor=make_user("analyst", north), file=file, source_name="registry")
    assert [row.row for row in imported.rejected] == [3, 4]
    with pytest.raises(PermissionDenied):
        import_deaths(actor=make_user("physician"), file=file, source_name="registry")


def test_the_database_holds_a_cell_once_even_with_no_year_or_area(load):
    load("deaths", COUNTS + ",M,50,I21,3\n")
    twin = DeathCount.objects.get()
    twin.pk = None
    with pytest.raises(IntegrityError):
        twin.save()


@pytest.mark.one_database
def test_the_88_cdc_rates_come_out_of_the_imports_and_the_table(shared, load, command):
    def wonder(name):
        with (shared / "data/wonder" / name).open() as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        return [row for row in rows if row["Year"] and not row["Notes"]]

    rows = wonder("asr_input_10yr_race_sex_year.txt")
    # Races stand in for areas, to keep their populations apart.
    for race in {row["Race Code"] for row in rows}:
        make_area(race)
    cell = "{Year},{Gender},{Ten-Year Age Groups},{Race Code}"
    lines = "".join((cell + ",,{Deaths}\n").format(**row) for row in rows)
    suppressed = sum(row["Deaths"] == "Suppressed" for row in rows)
    assert load("deaths", "year,sex,age,area,icd10,deaths\n" + lines)["rejected"] == suppressed
    lines = "".join((cell + ",{Population}\n").format(**row) for row in rows)
    assert load("population", "year,sex,age,area,population\n" + lines)["rejected"] == 88  # no age

    table = command(
        "mortality_table", "--source", "registry", "--by", "area,sex,year", "--standard", "us2000"
    )
    expected = {
        (row["Race Code"], row["Gender"].lower(), int(row["Year"])): float(row["Age Adjusted Rate"])
        for row in wonder("asr_expected_race_sex_year.txt")
    }
    assert len(expected) == 88
    rates = {(row["area"], row["sex"], row["year"]): row["asr"] for row in table["rows"]}
    assert rates == pytest.approx(expected, abs=0.1)
