"""Small tables of deaths and population, written one cell a line."""

import numpy as np
import pandas as pd

from core.ages import parse_age
from core.icd10.cause_lists import CATEGORIES, CHAPTERS
from mortality.statistics.intervals import RATE_BASE, weighted_count
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.person_years import PopulationCell
from mortality.tabulation.settings import TableSettings, parse_dimensions
from mortality.tabulation.tabulate import tabulate

CAUSE_LISTS = {each.name: each for each in (CATEGORIES, CHAPTERS)}
LAND, NORTH, SOUTH = 1, 2, 3
TREE = AreaTree(
    [
        Place(LAND, None, "L", "Land"),
        Place(NORTH, LAND, "N", "North", "urban"),
        Place(SOUTH, LAND, "S", "South", "rural"),
    ]
)


def died(deaths, age="50-54", icd10="I21", *, sex="male", year=2020, area=None, stillbirth=False):
    band = parse_age(age)
    return {
        "year": year,
        "area_id": area,
        "sex": sex,
        "age_start": band.start,
        "age_end": band.end,
        "stillbirth": stillbirth,
        "icd10": icd10,
        "deaths": deaths,
    }


def lived(population, age="50-54", *, sex="male", year=2020, area=None):
    return PopulationCell(year, area, sex, parse_age(age), population)


def table_of(deaths, population=(), *, by="", **chosen):
    given = {"tree": TREE, "cause_list": CAUSE_LISTS[chosen.get("causes", "icd10")]}
    given |= {key: chosen.pop(key) for key in (*given, "source_years", "design") if key in chosen}
    inputs = TableInputs(
        cells=pd.DataFrame(deaths).astype({"year": "Int64", "area_id": "Int64"}),
        population=population,
        national=chosen.pop("census", ()),
        **given,
    )
    return tabulate(inputs, TableSettings(by=parse_dimensions(by), **chosen))


def standardised_rate(deaths, person_years, weights):
    per_death = RATE_BASE / sum(weights) * np.array(weights) / person_years
    return weighted_count(per_death @ deaths, per_death**2 @ deaths, per_death.max())


def pick(table, *columns):
    return [tuple(row[column] for column in columns) for row in table.rows]


def noted(table, words):
    return any(words in note for note in table.notes)
