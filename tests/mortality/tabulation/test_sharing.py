"""Intervals of figures that rest on prorated or redistributed deaths."""

import json
import random
from dataclasses import replace
from math import exp, log
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.stats import binomtest, gamma, t

from core.ages import parse_age
from core.icd10.cause_lists import CHAPTERS, CauseList, Entry
from mortality.releases.comparison import same_figures
from mortality.statistics import influence
from mortality.tabulation.banding import EDITION
from mortality.tabulation.estimated_deaths import EstimatedDeaths
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.result import MortalityTable
from mortality.tabulation.settings import PRORATABLE, TableSettings
from mortality.tabulation.tabulate import tabulate
from tests.mortality.cells import SOUTH, died, lived, pick, table_of
from tests.mortality.tabulation.test_estimates import (
    BANDS,
    CLUSTERS,
    COUNTRY,
    SAMPLE,
    SEXES,
    TOWN,
    interval,
)

EVERYTHING = {"prorate": PRORATABLE, "redistribute": True, "ages": "0,50"}
POPULATION = [
    lived(500 + 40 * at, age, sex=sex, area=at) for at in CLUSTERS for age in BANDS for sex in SEXES
]
CENSUS = [lived(9000, age, sex=sex, area=SOUTH) for age in BANDS for sex in SEXES]


def untidy(areas, seed=3):
    draw = random.Random(seed)
    return [
        died(draw.randint(1, 9), age, code, sex=sex, area=at)
        for at in areas
        for age in (*BANDS, "unknown")
        for sex in (*SEXES, "unknown")
        for code in ("I21", "I64", "C34", "V89", "R99", None)
        if draw.random() < (0.2 if "unknown" in (age, sex) else 0.8)
    ]


def figures(table, name):
    return np.array([row[name] for row in table.rows])


def test_half_coded_deaths_are_as_sure_as_the_coded_ones_make_them():
    deaths = [died(20), died(30, icd10="C34"), died(50, icd10=None)]
    heart = table_of(deaths, by="cause", prorate=("cause",)).rows[1]
    # 100 deaths times a share of 0.4 among 50: 0.4² × 100 + 100² × 0.4 × 0.6 / 50 = 64.
    assert heart["deaths"] == pytest.approx(40)
    assert heart["deaths_lower"] == pytest.approx(gamma.ppf(0.025, 40**2 / 64, scale=64 / 40))
    wilson = binomtest(20, 50).proportion_ci(method="wilson")
    assert interval(heart, "fraction") == pytest.approx((0.4, *wilson))


def test_one_coded_death_in_ten_does_not_make_a_sure_fraction():
    [row] = table_of([died(1), died(9, icd10=None)], by="cause", prorate=("cause",)).rows
    wilson = binomtest(1, 1).proportion_ci(method="wilson")
    assert interval(row, "fraction") == pytest.approx((1, *wilson))


@pytest.mark.parametrize("cause", [None, "lungs"])
def test_a_death_takes_its_row_of_a_list_by_age_once_its_age_is_prorated(cause):
    adult = parse_age("12+").start
    entries = [Entry("child", "", "A00-Z99", 0, adult), Entry("lungs", "", "J40-J47", adult)]
    deaths = [died(30, "3", "B54"), died(6, "60", "J44"), died(2, "70", "J44")]
    inputs = TableInputs(
        cells=pd.DataFrame([*deaths, died(4, "unknown", "J44")]).astype({"area_id": "Int64"}),
        cause_list=CauseList("own", "Own", "", tuple(entries)),
    )
    settings = TableSettings(by=("age", "cause"), prorate=("age",), cause=cause)
    lungs = [row for row in pick(tabulate(inputs, settings), "cause", "age", "deaths") if row[2]]
    assert lungs[-2:] == [("lungs", "60-64", 9), ("lungs", "70-74", 3)]
    rows = EstimatedDeaths(inputs, settings, []).rows
    estimated = {
        row["age"]: row["deaths"] for row in rows if row["icd10"] == "J44" and row["deaths"]
    }
    assert estimated == {"60-64": 9, "70-74": 3}


def test_sharing_out_causes_leaves_an_all_cause_interval_alone():
    deaths = [died(20), died(50, icd10=None)]
    assert table_of(deaths, prorate=("cause",)).rows == table_of(deaths).rows


@pytest.mark.parametrize("national", ["rates", "fractions"])
def test_cluster_intervals_match_derivatives_taken_through_the_sharing(national):
    def table(grown=None):
        design = [
            each._replace(weight=each.weight * (1 + 1e-6 * (each.area == grown)))
            for each in SAMPLE["design"]
        ]
        return table_of(
            untidy(CLUSTERS),
            POPULATION,
            **SAMPLE | EVERYTHING | {"design": design},
            **{"census": CENSUS, "national": national, "national_source": "census"},
            **{"by": "sex,cause", "weighted": True, "standard": "who"},
        )

    found, grown = table(), {at: table(at) for at in CLUSTERS}
    for name in ("weighted_deaths", "fraction", "rate", "asr", "national_deaths"):
        value = figures(found, name)
        variance = sum(
            len(stratum) * np.var([figures(grown[at], name) - value for at in stratum], 0, ddof=1)
            for stratum in (TOWN, COUNTRY)
        )
        margin = t.ppf(0.975, 5) * np.sqrt(variance) / 1e-6
        whole = {"fraction": 1, "national_deaths": 18_000 * (national == "fractions")}.get(name)
        if whole:
            odds = value / (whole - value) * np.exp(margin * whole / value / (whole - value))
            upper = whole * odds / (1 + odds)
        else:
            upper = value * np.exp(margin / value)
        assert figures(found, f"{name}_upper") == pytest.approx(upper, rel=1e-4)


@pytest.mark.parametrize("dense_units", [0, 1000])
def test_independent_intervals_match_derivatives_taken_through_the_sharing(
    dense_units, monkeypatch
):
    monkeypatch.setattr(influence, "MAX_DENSE_UNITS", dense_units)
    deaths = untidy([None])[::2]

    def table(grown=None):
        cells = [cell | {"deaths": cell["deaths"] + 1e-6 * (cell is grown)} for cell in deaths]
        return table_of(cells, by="age,cause", **EVERYTHING)

    found = table()
    value = figures(found, "deaths")
    variance = sum(
        cell["deaths"] * ((figures(table(cell), "deaths") - value) / 1e-6) ** 2 for cell in deaths
    )
    assert (variance > value).all()
    lower = gamma.ppf(0.025, value**2 / variance, scale=variance / value)
    assert figures(found, "deaths_lower") == pytest.approx(lower, rel=1e-4)


def test_a_table_too_large_for_exact_scores_gets_nearly_the_same_intervals(monkeypatch):
    def margins():
        table = table_of(
            untidy(CLUSTERS), tree=SAMPLE["tree"], by="area,sex,age,cause", **EVERYTHING
        )
        return figures(table, "deaths_upper") - figures(table, "deaths")

    exact = margins()
    monkeypatch.setattr(influence, "MAX_EXACT_SCORES", 0)
    monkeypatch.setattr(influence, "LEAST_GROUPS", 150)
    errors = abs(margins() / exact - 1)
    assert 0 < errors.mean() < 0.02


@pytest.mark.parametrize(
    ("column", "chosen"),
    [
        ("weighted_deaths", {}),
        ("adjusted_deaths", {"completeness": 0.8, "sex": "female"}),
        ("adjusted_deaths", {"reference_death_rate": 150, "area_type": "rural"}),
        ("national_deaths", {"national": "rates", "completeness": 0.8}),
        ("national_deaths", {"national": "rates", "prorate": ("cause",)}),
        ("national_deaths", {"national": "fractions", "completeness": 0.8}),
    ],
)
def test_a_study_s_deaths_add_up_to_the_table_with_the_same_error(column, chosen):
    inputs = TableInputs(
        cells=pd.DataFrame(untidy(CLUSTERS)).astype({"year": "Int64", "area_id": "Int64"}),
        cause_list=CHAPTERS,
        population=POPULATION,
        national=CENSUS,
        **SAMPLE,
    )
    chosen = EVERYTHING | {"national_source": "census", "weighted": True} | chosen
    settings = TableSettings(by=("sex", "age", "cause"), causes="chapter", **chosen)
    sex = chosen.get("sex", "male")
    [row] = (
        row
        for row in tabulate(inputs, settings).rows
        if (row["sex"], row["age"], row["cause"]) == (sex, "50+", "IX")
    )
    estimate = EstimatedDeaths(inputs, settings, [parse_age("18+")])
    parts = np.array(
        [
            each["deaths"] * (each["icd10"] in ("I21", "I64"))
            if (each["sex"], each["age"]) == (sex, "50+")
            else 0
            for each in estimate.rows
        ]
    )
    total = parts.sum()
    assert total == pytest.approx(row[column])
    [error], [freedom] = estimate.errors(sparse.csr_array(parts[None, :]))
    margin = t.ppf(0.975, freedom) * error
    if chosen.get("national") == "fractions":
        odds = log(total / (9000 - total)) + margin * 9000 / total / (9000 - total)
        assert 9000 / (1 + exp(-odds)) == pytest.approx(row[f"{column}_upper"])
    else:
        assert total * exp(margin / total) == pytest.approx(row[f"{column}_upper"])


def test_tables_frozen_by_version_0_1_0_give_their_own_figures_again():
    # Synthetic deaths, one of them aged 70+, with the tables that that version made of them.
    stored = json.loads((Path(__file__).parent / "data/first_edition.json").read_text())
    inputs = TableInputs.from_json(stored["inputs"])
    tables = list(map(MortalityTable.from_json, stored["tables"]))

    def repeated(inputs):
        return [same_figures(each, tabulate(inputs, each.settings)) for each in tables]

    assert repeated(inputs) == [True] * 4
    assert repeated(replace(inputs, edition=EDITION)) == [False, True, False, False]
