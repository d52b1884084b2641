"""Whatever a figure leaves out, its table says so."""

from core.ages import parse_age
from mortality.exports.anacod import BANDS, HEADER, DeathCell, death_rows

DEATHS = """year,sex,age,icd10,deaths
2020,female,50-54,I21,20
2020,female,50-54,,8
2020,female,unknown,I21,10
"""


def test_a_table_of_one_cause_tells_of_the_uncoded(command, write):
    command("import_deaths", write(DEATHS), "--source", "s")
    table = command("mortality_table", "--source", "s", "--by", "sex", "--cause", "I21")
    assert "This cause lacks its share of 8 deaths not yet coded." in table["notes"]


def test_national_deaths_tell_of_sample_deaths_that_fit_no_total(command, write):
    command("import_deaths", write(DEATHS), "--source", "s")
    totals = write("year,sex,age,icd10,deaths\n2020,female,50-54,,900\n2020,male,50-54,,800\n")
    command("import_deaths", totals, "--source", "all")
    options = ("--by", "cause", "--national", "fractions", "--national-source", "all")
    table = command("mortality_table", "--source", "s", *options)
    assert any("national deaths leave out 10 deaths" in note for note in table["notes"])


def test_anacod_leaves_empty_the_ages_that_a_wider_band_may_hold():
    [row] = death_rows(
        [DeathCell(2020, None, "male", parse_age("15-24"), "I21", 12)], {2020: BANDS}, []
    )
    cells = dict(zip(HEADER[2:], row, strict=True))
    assert [cells[f"age_{age}"] for age in (10, 15, 20, "unknown")] == [0, None, None, 12]
