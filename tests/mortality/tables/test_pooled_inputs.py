"""Adding up in the database must change no figure."""

import random

import pytest

from core.ages import STANDARD_BANDS
from core.sources import find_source
from mortality.life_tables import inputs as life_tables
from mortality.models import DeathCount, PopulationCount
from mortality.quality import report
from mortality.tables import inputs
from mortality.tabulation.settings import TableSettings
from tests.factories import make_area

CODES = ("I21.9", "R54", "R99", "O72.1", "X70", "I46.9", "I46.0", "P07.3", "C53")


@pytest.fixture
def deaths(db):
    dice, source = random.Random(1), find_source("field")
    areas = [make_area(code) for code in "NS"]
    for area, kind in zip(areas, ("urban", "rural"), strict=True):
        area.area_type = kind
        area.save()
    DeathCount.objects.bulk_create(
        DeathCount(
            source=source,
            year=dice.choice((2020, 2021)),
            area=dice.choice(areas),
            sex=dice.choice(("male", "female")),
            age_start=day,
            age_end=day + dice.choice((1, 1, 1, 30)),
            icd10=dice.choice(CODES),
            deaths=dice.randint(1, 3),
        )
        for day in dice.sample(range(34_000), 1000)
    )
    PopulationCount.objects.bulk_create(
        PopulationCount(
            source=source, year=year, sex=sex, age_start=age.start, age_end=age.end, population=2000
        )
        for year in (2020, 2021)
        for sex in ("male", "female")
        for age in STANDARD_BANDS
    )


def unpooled(*, actor, settings, **_):
    return inputs.gather(actor=actor, settings=settings)


@pytest.mark.parametrize("choices", [{}, {"year": 2021, "area_type": "rural", "sex": "female"}])
def test_quality_is_the_same_pooled(deaths, monkeypatch, choices):
    pooled = report.data_quality(actor=None, settings=TableSettings(**choices))
    assert pooled.impossible
    monkeypatch.setattr(report, "gather", unpooled)
    assert pooled == report.data_quality(actor=None, settings=TableSettings(**choices))


def test_a_life_table_is_the_same_pooled(deaths, monkeypatch):
    pooled = life_tables.life_table(actor=None, settings=TableSettings())
    assert pooled.rows
    monkeypatch.setattr(life_tables, "gather", unpooled)
    assert pooled == life_tables.life_table(actor=None, settings=TableSettings())
