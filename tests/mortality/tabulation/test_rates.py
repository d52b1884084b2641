import pytest

from tests.mortality.cells import LAND, NORTH, SOUTH, died, lived, noted, pick, table_of


def rate_of(table):
    [row] = table.rows
    return row["population"], row["rate"] and pytest.approx(row["rate"])


def test_several_years_divide_by_the_population_of_each():
    deaths = [died(10, year=2019), died(20, year=2020)]
    population = [lived(1000, year=2019), lived(2000, year=2020), lived(9000, year=2021)]
    table = table_of(deaths, population)
    assert rate_of(table) == (3000, 1000)
    assert noted(table, "population of 2021 is not used")


def test_a_missing_year_is_named_and_gives_no_rate():
    deaths = [died(10, year=2019), died(20, year=2020)]
    table = table_of(deaths, [lived(2000)])
    assert rate_of(table) == (None, None)
    assert noted(table, "No population fits 2019.")
    assert pick(table_of(deaths, [lived(2000)], by="year"), "rate") == [(None,), (1000,)]


def test_a_year_the_source_covers_counts_where_nobody_died():
    population = [lived(1000, year=year, area=NORTH) for year in (2019, 2020)]
    table = table_of([died(10, area=NORTH)], population, source_years=[2019, 2020])
    assert rate_of(table) == (2000, 500)


def test_a_parent_is_never_added_to_its_children():
    deaths = [died(1, area=NORTH), died(9, area=SOUTH)]
    population = [lived(5000, area=LAND), lived(2000, area=NORTH), lived(3000, area=SOUTH)]
    assert rate_of(table_of(deaths, population)) == (5000, 200)
    assert pick(table_of(deaths, population, by="area"), "area", "rate") == [("N", 50), ("S", 300)]


def test_an_area_without_deaths_counts_and_is_named():
    population = [lived(2000, area=NORTH), lived(3000, area=SOUTH)]
    table = table_of([died(10, area=NORTH)], population)
    assert rate_of(table) == (5000, 200)
    assert noted(table, "No deaths are recorded in South (2020)")
    by_area = table_of([died(10, area=NORTH)], population, by="area")
    assert pick(by_area, "area", "deaths", "rate") == [("N", 10, 500), ("S", 0, 0)]


def test_a_national_population_under_one_districts_deaths_is_said():
    table = table_of([died(10, area=NORTH)], [lived(5000, area=LAND)])
    assert noted(table, "No deaths are recorded in South (2020)")
    table = table_of([died(10, area=NORTH)], [lived(5000)])
    assert noted(table, "taken to be that of the areas with deaths: North.")


@pytest.mark.parametrize("year", [2020, None])
def test_an_area_with_deaths_and_no_population_gives_no_rate(year):
    table = table_of([died(1, area=NORTH), died(9, area=SOUTH, year=year)], [lived(20, area=NORTH)])
    assert rate_of(table) == (None, None)
    assert noted(table, "No population fits South in 2020.")


def test_deaths_placed_only_in_a_parent_have_no_rate_of_their_own():
    deaths = [died(1, area=LAND), died(9, area=NORTH)]
    population = [lived(5000, area=LAND), lived(2000, area=NORTH)]
    table = table_of(deaths, population, by="area")
    assert pick(table, "area", "rate") == [("L", None), ("N", 450)]


def test_both_sexes_need_both_populations():
    deaths = [died(1), died(3, sex="female"), died(1, sex="unknown")]
    assert rate_of(table_of(deaths, [lived(400), lived(600, sex="female")])) == (1000, 500)
    assert rate_of(table_of(deaths, [lived(1000, sex="unknown")])) == (1000, 500)
    assert rate_of(table_of(deaths, [lived(400)])) == (None, None)
    assert noted(table_of([died(1)], [lived(400)]), "population is male only")


def test_a_population_band_is_summed_but_never_split():
    population = [lived(4000, "0-4"), lived(300, "5-7"), lived(700, "8-9")]
    table = table_of([died(2, "0"), died(1, "7")], population, by="age")
    assert pick(table, "age", "population", "rate") == [("0", None, None), ("5-9", 1000, 100)]
    assert noted(table, "No population fits 2020, ages 0, 1-4.")


def test_deaths_at_ages_with_no_population_give_no_crude_rate():
    assert rate_of(table_of([died(1, "20"), died(1, "50")], [lived(1000)])) == (None, None)


def test_straddling_deaths_never_leave_a_false_rate_of_zero():
    deaths = [died(5, "1-5 years"), died(100, "5-9")]
    population = [lived(1000, age) for age in ("1-4", "5-9", "10-14")]
    table = table_of(deaths, population, by="age")
    # The 5 straddling deaths are all of 1-4's possible deaths, but only 5% of 5-9's.
    assert pick(table, "age", "rate") == [
        ("1-4", None), ("5-9", 10_000), ("10-14", 0), ("unknown", None)
    ]  # fmt: skip
    assert noted(table, "withheld at ages 1-4 ")
    assert noted(table, "No deaths are recorded at ages 10-14")


def test_a_standardised_rate_merges_bands_to_fit_and_says_so():
    deaths = [died(10, "1-5 years"), died(30, "10+"), died(3, "unknown")]
    population = [lived(400, "0-4"), lived(600, "5-9"), lived(1000, "10+")]
    table = table_of(deaths, population, standard="segi")
    # Segi gives 22% to ages 0-9, where the rate is 1,000, and 78% to the rest, where it is 3,000.
    assert table.rows[0]["asr"] == pytest.approx(0.22 * 1000 + 0.78 * 3000)
    assert noted(table, "merged into 0-9, 10+")
    assert noted(table, "leave out 3 deaths")


def test_in_a_table_by_age_each_band_is_standardised_within_itself():
    population = [lived(1000, age) for age in ("50-54", "55-59", "60-64")]
    deaths = [died(9, "50-54"), died(18, "55-59"), died(5, "60-64")]
    table = table_of(deaths, population, by="age", ages="50,60", standard="segi")
    assert [row["asr"] for row in table.rows] == pytest.approx([(5 * 900 + 4 * 1800) / 9, 500])
    assert noted(table, "covers ages 50-64 only")


def test_deaths_without_ages_are_not_standardised_to_zero():
    population = [lived(1000, "0-49"), lived(1000, "50+")]
    table = table_of([died(10, "unknown")], population, standard="who")
    assert pick(table, "rate", "asr") == [(500, None)]


def test_a_population_of_zero_gives_no_rate():
    assert rate_of(table_of([died(1)], [lived(0)])) == (0, None)


@pytest.mark.parametrize(
    ("by", "unknown"),
    [("age", {"age": "unknown"}), ("sex", {"sex": "unknown"}), ("area", {"area": None})],
)
def test_rates_are_withheld_where_most_deaths_cannot_be_placed(by, unknown):
    def table(unplaced):
        deaths = [died(2, area=NORTH), died(unplaced, **{"area": NORTH} | unknown)]
        return table_of(deaths, [lived(1000, area=NORTH)], by=by)

    assert pick(table(1), "rate") == [(200,), (None,)]
    assert noted(table(1), f"Rates leave out 1 death of unknown {by}.")
    assert pick(table(3), "rate") == [(None,), (None,)]
