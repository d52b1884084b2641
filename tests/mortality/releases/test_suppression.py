"""What the public is shown, and what a determined reader can work out from it."""

import random
import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from core.errors import Refusal
from core.icd10.cause_lists import CATEGORIES, UNCODED
from mortality.releases.complementary_suppression import choose_suppressed
from mortality.releases.redaction import without_figures
from mortality.releases.suppression import public_table, suppress
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.inputs import Cluster, TableInputs
from mortality.tabulation.settings import TableSettings, parse_dimensions
from mortality.tabulation.tabulate import tabulate
from tests.mortality.cells import died, lived, noted, pick, table_of

SEXES, AGES, CODES = ("male", "female"), ("50-54", "55-59"), ("A15", "C34", "I21", None)
CELLS = [
    {"sex": sex, "age": age, "cause": code or UNCODED.name, "code": code}
    for sex, age, code in product(SEXES, AGES, CODES)
]
POPULATION = [lived(1000, age, sex=sex) for sex, age in product(SEXES, AGES)]


def table_from(counts, stillbirths, by):
    deaths = [
        died(count, cell["age"], cell["code"], sex=cell["sex"])
        for cell, count in zip(CELLS, counts, strict=True)
    ]
    deaths.append(died(stillbirths, "0 days", "P95", stillbirth=True))
    return table_of(deaths, POPULATION, by=by, standard="who")


def cells_in(row, names):
    """Which of the unknowns a row adds up. The last unknown is the stillbirths."""
    return np.array([all(cell[name] == row[name] for name in names) for cell in CELLS] + [0], float)


LIVE = cells_in({}, [])
NOT_CODED = cells_in({"code": None}, ["code"])
TOTALS = {
    "deaths": LIVE,
    "coded": LIVE - NOT_CODED,
    "uncoded": NOT_CODED,
    "stillbirths": 1 - LIVE,
    "records": np.ones_like(LIVE),
}


def recoverable(public, truth, threshold=5):
    """The hidden figures that linear programming pins to one whole number."""
    by = public.settings.by
    known = [TOTALS[name] for name, count in public.totals.items() if count is not None]
    hidden = {
        name: TOTALS[name]
        for name, count in public.totals.items()
        if count is None and 0 < TOTALS[name] @ truth < threshold
    }
    in_a_row = 1 - LIVE
    for row in public.rows:
        cells = cells_in(row, by)
        in_a_row = in_a_row + cells
        figures = [name for name in row if re.match("deaths|fraction|rate|asr", name)]
        shown = [name for name in figures if row[name] is not None]
        if shown:
            known.append(cells)
        if row["deaths"] is None:
            hidden[tuple(row[name] for name in by)] = cells
        if any(name.startswith("fraction") for name in shown):
            stratum = cells_in(row, [name for name in by if name != "cause"])
            known.append(stratum * TOTALS["coded"] if "cause" in by else LIVE)
    known.append(1 - in_a_row)
    equations, at_least_one = np.array(known), np.array(list(hidden.values()))

    def least(objective):
        found = linprog(
            objective, -at_least_one, -np.ones(len(hidden)), equations, equations @ truth
        )
        assert found.status in (0, 3), found.message
        return found.fun if found.status == 0 else -np.inf

    return [name for name, cells in hidden.items() if -least(-cells) - least(cells) < 0.999]


@settings(max_examples=100)
@given(
    counts=st.dictionaries(
        st.integers(0, len(CELLS) - 1), st.sampled_from([1, 1, 2, 3, 4, 5, 9, 40]), min_size=1
    ),
    stillbirths=st.sampled_from([0, 2, 7]),
    by=st.sampled_from(["", "sex", "sex,age", "cause", "sex,cause", "sex,age,cause"]),
    threshold=st.sampled_from([3, 5, 10]),
)
@example(counts={0: 1, 1: 1, 2: 40}, stillbirths=2, by="cause", threshold=5)
@example(counts={0: 2, 8: 9, 9: 40}, stillbirths=0, by="sex,cause", threshold=5)
@example(counts={0: 9, 3: 2}, stillbirths=7, by="cause", threshold=5)
def test_no_hidden_count_can_be_recovered(counts, stillbirths, by, threshold):
    counts = [counts.get(number, 0) for number in range(len(CELLS))]
    table = table_from(counts, stillbirths, by)
    public = suppress(table, table, threshold)

    assert recoverable(public, np.array([*counts, stillbirths]), threshold) == []
    shown = [*public.totals.values(), *(row["deaths"] for row in public.rows)]
    assert not any(count and count < threshold for count in shown)
    for before, after in zip(table.rows, public.rows, strict=True):
        assert all(after[name] in (None, before[name]) for name in before)


def test_the_check_sees_through_suppression_of_small_counts_alone():
    counts = [2, 9, 40] + [0] * 13
    table = table_from(counts, 0, "cause")
    blank = {name: None for name in table.columns if not name.startswith("cause")}
    naive = replace(table, rows=[table.rows[0] | blank, *table.rows[1:]])
    assert recoverable(naive, np.array([*counts, 0])) == [("A15",)]


@pytest.mark.parametrize(
    ("counts", "hidden"),
    [
        ([9, 0, 40], set()),
        ([2, 40, 9, 0], {0, 2}),
        ([2, 3, 9], {0, 1}),
        ([1, 1, 1, 1, 1, 9, 40], {0, 1, 2, 3, 4, 5}),
        ([4, 4, 9, 40], {0, 1, 2}),
        ([4, 5, 5, 9], {0, 1, 2}),
    ],
)
def test_only_the_smallest_further_counts_are_hidden(counts, hidden):
    suppressed = choose_suppressed([dict(enumerate(counts))], 5)
    assert (suppressed.counts, suppressed.total) == (hidden, False)


def test_notes_and_straddling_deaths_give_no_counts():
    deaths = [died(90), died(70, "55-59"), died(30, "60-64"), died(3, "50-59")]
    deaths += [died(2, year=None), died(4, "0 days", stillbirth=True)]
    table = table_of(deaths, POPULATION, by="age", year=2020)
    public = suppress(table, table, 5)
    small = r"(?<![\d-])[234]\b"
    assert table.straddling
    assert len(re.findall(small, " ".join(table.notes))) >= 3
    assert public.straddling == []
    assert not re.search(small, " ".join(public.notes + public.methods[-1:]))
    assert "This table of 2020 leaves out some deaths of unknown year." in public.notes
    assert pick(public, "deaths", "rate") == [(90, None), (70, None), (None, None), (None, None)]


@pytest.mark.parametrize("threshold", [3, 5])
@pytest.mark.parametrize("sizes", [(4,), (1, 2), (1, 3), (2, 2), (1, 1, 2)])
def test_knowing_how_rows_are_chosen_pins_no_count(sizes, threshold):
    """Every table of a few rows is sorted by what the public sees of it."""
    alike = defaultdict(list)
    for counts in product(range(threshold + 5), repeat=sum(sizes)):
        rows = iter(enumerate(counts))
        groups = [dict(next(rows) for _ in range(size)) for size in sizes]
        suppressed = choose_suppressed(groups, threshold)
        seen = (
            tuple(None if row in suppressed.counts else count for row, count in enumerate(counts)),
            tuple(
                None if suppressed.fractions & set(each) else sum(each.values()) for each in groups
            ),
            None if suppressed.total else sum(counts),
        )
        alike[seen].append(counts)
    for (shown, *_), tables in alike.items():
        # The largest tables have their twins beyond the range.
        if min(map(max, tables)) <= threshold + 2:
            for row in (row for row, count in enumerate(shown) if count is None):
                assert len({counts[row] for counts in tables}) > 1, tables


# A sample of three unequally weighted clusters, two of them in one district.
TREE = AreaTree(
    [
        Place(1, None, "E", "East"),
        Place(2, None, "W", "West"),
        Place(3, 1, "K0", "K0", "urban"),
        Place(4, 1, "K1", "K1", "rural"),
        Place(5, 2, "K2", "K2", "rural"),
    ]
)
WEIGHTS = {3: 120.5, 4: 87.25, 5: 240}
PEOPLE = [
    lived(900 + 37 * area, age, sex=sex, area=area, year=year)
    for area, sex, age, year in product(WEIGHTS, SEXES, ("0-49", *AGES, "60+"), (2020, 2021))
]


def inputs_from(deaths):
    """Each death is its year, area, sex, age and code."""
    cells = [
        died(count, age, code, sex=sex, area=area, year=year)
        for (year, area, sex, age, code), count in sorted(Counter(deaths).items(), key=str)
    ]
    return TableInputs(
        cells=pd.DataFrame(cells).astype({"year": "Int64", "area_id": "Int64"}),
        cause_list=CATEGORIES,
        population=PEOPLE,
        tree=TREE,
        source_years=(2020, 2021),
        design=[Cluster(area, weight, "", 3) for area, weight in WEIGHTS.items()],
        national=[cell._replace(population=cell.population * 300) for cell in PEOPLE],
    )


def published(deaths, by, **chosen):
    inputs = inputs_from(deaths)
    chosen = TableSettings(by=parse_dimensions(by), national_source="census", **chosen)
    return public_table(tabulate(inputs, chosen), inputs)


def row_of(death, settings):
    """A death's labels, worked out apart from the table's own code."""
    year, area, sex, age, code = death
    place = TREE.places[area]
    labels = {
        "year": year,
        "area": TREE.places[place.parent_id].code if settings.level else place.code,
        "area_type": place.area_type,
        "sex": sex,
        "age": age if age in AGES else "unknown",
        "cause": code or UNCODED.name,
    }
    filters = {name: getattr(settings, name) for name in ("year", "area_type", "sex")}
    if any(wanted not in (None, labels[name]) for name, wanted in filters.items()):
        return None
    return tuple(labels[name] for name in dimensions(settings))


def dimensions(settings):
    return (*settings.by, "cause") if settings.cause else settings.by


def other_deaths(deaths, row, shown, settings):
    """Sets of deaths with another count in `row`, and the same in the `shown` rows."""
    rows = defaultdict(list)
    for death in deaths:
        rows[row_of(death, settings)].append(death)
    field = {"year": 0, "area": 1, "area_type": 1, "sex": 2, "age": 3, "cause": 4}
    labels = {field[name] for name in dimensions(settings)}

    def changed(changes):
        return [death for each in (rows | changes).values() for death in each]

    def moved(start, end, count, order, places):
        leaving, like = rows[start][::order], rows[end][0]
        arriving = [
            tuple(like[at] if at in places else value for at, value in enumerate(death))
            for death in leaving[:count]
        ]
        return changed({start: leaving[count:], end: rows[end] + arriving})

    others = [each for each in rows if each not in (None, row, *shown)]
    others.sort(key=lambda each: each[:-1] != row[:-1])
    # A moved death takes its new row's labels, or also the year, place and age of one there.
    for order, places, other in product((1, -1), (labels, labels | {0, 1, 2, 3}), others):
        gap = len(rows[row]) - len(rows[other])
        for count in (gap, 1, -1):
            start, end = (row, other) if count > 0 else (other, row)
            if 0 < abs(count) < len(rows[start]):
                yield moved(start, end, abs(count), order, places)
    for count in (1, 4, 2):
        small = [each for each in (row, *others) if len(rows[each]) < 5]
        if count != len(rows[row]):
            yield changed({each: (rows[each] * 4)[:count] for each in small})
            yield changed({row: (rows[row] * 4)[:count]})


def without_a_twin(deaths, by, **chosen):
    """The hidden rows for which no other count was found to give the very same document."""
    public = published(deaths, by, **chosen)
    settings = public.settings
    labelled = ({"cause": settings.cause} | row for row in public.rows)
    counts = {tuple(row[n] for n in dimensions(settings)): row["deaths"] for row in labelled}
    shown = [row for row, count in counts.items() if count is not None]
    unproved = [row for row in counts if row not in shown]
    assert unproved
    true = Counter(row_of(death, settings) for death in deaths)
    for row in list(unproved):
        for twin in other_deaths(deaths, row, shown, settings):
            if row not in unproved:
                break
            if published(twin, by, **chosen).as_json() == public.as_json():
                other = Counter(row_of(death, settings) for death in twin)
                unproved = [each for each in unproved if other[each] == true[each]]
    return unproved


def deaths_of(*cells):
    return [
        (2020, area, sex, age, code) for count, area, sex, age, code in cells for _ in range(count)
    ]


THREE_AREAS = deaths_of(
    *(
        (count, area, sex, "50-54", "I21")
        for count, (area, sex) in zip((40, 2, 31, 9, 25, 22), product(WEIGHTS, SEXES), strict=True)
    )
)


def test_weighted_figures_do_not_give_back_two_hidden_counts():
    public = published(THREE_AREAS, "area,sex", weighted=True)
    assert [row["deaths"] for row in public.rows] == [40, None, 31, None, 25, 22]
    first = public.rows[0]
    assert first["weighted_deaths"] == 40 * 120.5
    assert first["rate_lower"] < first["rate"] < first["rate_upper"]
    # 4,820 over its fraction is the weighted total, which leaves 120.5 x 2 + 87.25 x 9.
    assert set(pick(public, "fraction", "fraction_lower", "fraction_upper")) == {(None,) * 3}
    assert without_a_twin(THREE_AREAS, "area,sex", weighted=True) == []


OPTIONS = [
    {},
    {"standard": "who", "completeness": 0.8},
    {"reference_death_rate": 90, "standard": "who"},
    {"national": "rates"},
    {"national": "rates", "reference_death_rate": 90},
    {"cause": "I21"},
    {"cause": "I21", "reference_death_rate": 90},
    {"level": 1, "year": 2020},
    {"sex": "female", "reference_death_rate": 90},
    {"area_type": "rural", "ages": "0,50,55,60"},
]
SPLITS = ["area,sex", "sex,cause", "age", "area,cause", "year,area_type", "sex,age", "cause"]


def sampled(seed):
    chance = random.Random(seed)
    kinds = [(2020, 2020, 2021), WEIGHTS, (*SEXES, *SEXES, "unknown")]
    kinds += [(*AGES, *AGES, *AGES, "50-59", "unknown"), ("I21", "I21", "C34", "R99", None)]
    sizes = (1, 2, 3, 4, 5, 9, 9, 22, 40)
    return [
        death
        for size in sizes
        for death in [tuple(chance.choice(list(kind)) for kind in kinds)] * size
    ]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("chosen", OPTIONS, ids=lambda chosen: "+".join(chosen))
def test_each_hidden_row_could_hold_another_count_in_the_same_document(chosen, weighted):
    splits = [by for by in SPLITS if not ("cause" in by and "cause" in chosen)]
    chance, tried = random.Random(str((chosen, weighted))), 0
    while tried < 3:
        deaths, by = sampled(chance.random()), chance.choice(splits)
        public = published(deaths, by, weighted=weighted, **chosen)
        if any(row["deaths"] is None for row in public.rows):
            assert without_a_twin(deaths, by, weighted=weighted, **chosen) == [], by
            tried += 1


def test_every_setting_is_covered_by_the_proof():
    """A new setting needs a place in OPTIONS or SHARING, or a reason to need none."""
    tried = {name for chosen in (*OPTIONS, *SHARING) for name in chosen} | {"by", "weighted"}
    only_choose_inputs = {"source", "area", "causes", "national_source", "count_refused"}
    assert set(vars(TableSettings())) - only_choose_inputs == tried


SHARING = [
    *({"prorate": (name,)} for name in ("age", "sex", "cause")),
    {"redistribute": True},
    {"national": "fractions"},
]


@pytest.mark.parametrize("chosen", SHARING)
def test_figures_shared_between_rows_are_published_only_without_small_rows(chosen):
    with pytest.raises(Refusal, match="without those options"):
        published(THREE_AREAS, "area,sex", weighted=True, **chosen)
    public = published(THREE_AREAS, "sex", weighted=True, **chosen)
    assert pick(public, "deaths") == [(96,), (33,)]


def test_a_table_of_one_sex_does_not_give_back_a_small_count_of_another():
    deaths = deaths_of((40, 3, "male", "50-54", "I21"), (30, 3, "female", "50-54", "I21"))
    few = deaths + deaths_of((2, 3, "unknown", "50-54", "I21"))
    # Prorated, the men would be 40 + 2 x 40/70.
    with pytest.raises(Refusal, match="without those options"):
        published(few, "", sex="male", prorate=("sex",))
    derived = {"sex": "male", "reference_death_rate": 90}
    assert pick(published(few, "", **derived), "deaths", "adjusted_deaths") == [(40, None)]
    assert published(deaths, "", **derived).rows[0]["adjusted_deaths"] > 40


def test_a_derived_completeness_is_withheld_only_where_it_would_tell():
    plain, weighted = (
        published(THREE_AREAS, "area,sex", reference_death_rate=90, weighted=weighted)
        for weighted in (False, True)
    )
    assert plain.rows[0]["rate"]
    assert re.search(r"Completeness is \d", " ".join(plain.methods))
    assert pick(weighted, "weighted_deaths", "adjusted_deaths", "rate")[0] == (4820, None, None)
    assert (
        "Completeness is [suppressed]: the source's crude death rate of [suppressed] per 1,000 "
        "over the reference rate of 90, and at most 100%."
    ) in " ".join(weighted.methods)


def test_weighted_fractions_stay_in_strata_that_hide_nothing():
    cells = [(40, "male", "I21"), (10, "male", "C34"), (2, "female", "A15")]
    cells += [(9, "female", "C34"), (30, "female", "I21")]
    deaths = deaths_of(*((count, 3, sex, "50-54", code) for count, sex, code in cells))
    fractions = [row["fraction"] for row in published(deaths, "sex,cause", weighted=True).rows]
    assert fractions == [pytest.approx(0.2), pytest.approx(0.8), None, None, None]


def test_withheld_rates_do_not_tell_which_hidden_count_is_greater():
    # The hidden rows sum to 5, and most deaths are of unknown sex only if they are 4 and 1.
    cells = [(10, 3, "unknown"), (4, 4, "unknown"), (12, 3, "male"), (1, 4, "male")]
    deaths = deaths_of(*((*cell, "50-54", "I21") for cell in cells))
    assert without_a_twin(deaths, "area,sex") == []
    # Straddling deaths exceed 5% of 70 only if they are 4.
    cells = [(70, "50-54"), (90, "55-59"), (4, "50-59")]
    deaths = deaths_of(*((count, 3, "male", age, "I21") for count, age in cells))
    deaths += deaths_of((3, 3, "female", "50-54", "I21"))
    assert without_a_twin(deaths, "sex,age") == []


def test_every_note_of_a_table_reaches_the_public():
    deaths = [*THREE_AREAS, *deaths_of((7, 3, "male", "unknown", None))]
    inputs = replace(inputs_from(deaths), notes=["K0 sent 12 of 40 reports, with 30 deaths."])
    table = tabulate(inputs, TableSettings(by=("area", "sex"), standard="who"))
    public = public_table(table, inputs)
    assert len(public.notes) == len(table.notes) + 1
    assert "K0 sent [suppressed] of [suppressed] reports, with some deaths." in public.notes
    assert noted(public, "Standardised rates leave out some deaths with no usable age.")
    assert noted(public, "merged into 0-49, 60+.")


@pytest.mark.parametrize(
    "note",
    [
        "No deaths are recorded in K0 (2020, 2021), Ward 3 (2020) and 4 more, but people are.",
        "No population fits Ward 3 in 2020, male, ages 0, 1-4, 0-6 days, 85+. Import it.",
        "Surveillance of K7 ran from 2020-01-01 to 29 February 2020, or 2 of 12 months.",
        "Since March 3, 2020, 3 of the 10 clusters have sent nothing.",
        "Strata with one cluster make the intervals too wide: 2, 14. Join each.",
        "The 95% intervals of R95-R99 and C34.1 in ICD-10 are per 100,000 person-years.",
    ],
)
def test_names_dates_and_ages_stay_in_notes(note):
    assert without_figures([note], ["K0", "Ward 3", "2", "14"]) == [note]


@pytest.mark.parametrize(
    ("note", "public"),
    [
        ("1 death was refused in K7.", "Some deaths were refused in K7."),
        ("It lacks 2020 deaths of 2020.", "It lacks some deaths of 2020."),
        ("It lacks 30 of 120 deaths (25%).", "It lacks some of the deaths."),
        ("Stillbirths (2) are apart.", "Stillbirths are apart."),
        ("It shared out 0 deaths.", "It shared out no deaths."),
        ("A rate of 2,019.5 in 2019.", "A rate of # in 2019."),
        (
            "At ages 50-54, 3 families refused, or 2-4.",
            "At ages 50-54, # families refused, or #-#.",
        ),
        ("Ward 3 has 2 cases, Ward 31 has 14.", "Ward 3 has # cases, Ward # has #."),
        ("The population of K0, 120, is 1.5e+03 short.", "The population of K0, #, is # short."),
        ("It has 9 and 2 more deaths.", "It has # and # more deaths."),
    ],
)
def test_any_other_number_is_taken_out_of_a_note(note, public):
    assert without_figures([note], ["Ward 3", "2", "14"]) == [public.replace("#", "[suppressed]")]
