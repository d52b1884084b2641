"""Taking a study's deaths from a mortality source.

A mortality table is a list of records with year, sex, age (a label), area_type, icd10 (None while
not coded), stillbirth and deaths.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cache, partial

from core.errors import Refusal, quoted
from core.sexes import UNKNOWN_SEX
from costing.engine.cells import Cell, cell_of
from costing.engine.ledger import Ledger, total_of
from costing.engine.reasons import Reason
from costing.engine.strata import Stratum
from costing.engine.study import Record, StudyInputs


def for_study_year(study: StudyInputs, table: list[Record]) -> list[Record]:
    """The study year's deaths, and those of no known year, which the result must account for."""
    check_year(study, _years_with_deaths(table))
    return [row for row in table if _may_be_of_year(study, row)]


def _may_be_of_year(study: StudyInputs, row: Record) -> bool:
    return study.settings.year is None or row["year"] in (study.settings.year, None)


def _years_with_deaths(table: list[Record]) -> set[int | None]:
    return {row["year"] for row in table if row["deaths"] and not cell_of(row, 0).stillbirth}


def check_year(study: StudyInputs, with_deaths: set[int | None], release: str = "") -> None:
    """Refuse a study whose year does not pick out one of the years `with_deaths`."""
    year, years = study.settings.year, sorted(filter(None, with_deaths))
    source = (
        f"release {quoted(release)}" if release else f"source {quoted(study.settings.deaths_from)}"
    )
    listed = ", ".join(map(str, years))
    if not with_deaths:
        raise Refusal(f"The {source} has no deaths. Import some, or choose another source.")
    if year is None and len(years) > 1:
        raise Refusal(f"The {source} has deaths in {listed}. Set the study's year to one.")
    if year is not None and year not in years:
        fix = f"It has deaths in {listed}. Set the study's year to one of these."
        undated = "None of its deaths has a year. Give them one, or leave the study's year out."
        raise Refusal(f"The {source} has no deaths in {year}. {fix if years else undated}")


def source_cells(study: StudyInputs, table: list[Record], ledger: Ledger) -> list[Cell]:
    """The year's deaths. Undated ones go to `ledger` instead."""
    check_year(study, _years_with_deaths(table))
    cells = []
    for at, row in enumerate(table):
        if not (row["deaths"] and _may_be_of_year(study, row)):
            continue
        counted = row | {"sample_deaths": row.get("sample_deaths") or row["deaths"]}
        cell = replace(cell_of(counted, row["deaths"] * study.settings.completeness_factor), row=at)
        if row["year"] == study.settings.year or study.settings.year is None:
            cells.append(cell)
        elif cell.stillbirth:
            ledger.stillbirths.append(cell)
        else:
            ledger.left_out[Reason.UNKNOWN_YEAR].append(cell)
    return cells


def share_out(study: StudyInputs, sample: list[Cell], ledger: Ledger) -> list[Cell]:
    """Divide each band's all-cause deaths by the cause fractions of its coded deaths.

    A band with no coded death stays whole, with no cause. `ledger` accounts for the sample.
    """
    totals = dict(study.by_stratum("all_cause_deaths", "deaths").rows)
    coded: dict[Stratum, list[Cell]] = defaultdict(list)
    band_of = cache(partial(_band_of, list(totals)))
    for cell in sample:
        if cell.stillbirth:
            ledger.stillbirths.append(cell)
        elif isinstance(band := band_of(cell.stratum, cell.codes is not None), Reason):
            ledger.left_out[band].append(cell)
        elif cell.amount:
            ledger.used.append(cell)
            coded[band].append(cell)
    shared = [Cell(band, None, deaths) for band, deaths in totals.items() if band not in coded]
    for band, cells in coded.items():
        weight = totals[band] / total_of(cells)
        shared += [replace(cell, amount=cell.amount * weight) for cell in cells]
    return shared


def _band_of(bands: list[Stratum], stratum: Stratum, coded: bool) -> Stratum | Reason:
    if not stratum.age.known:
        return Reason.UNKNOWN_AGE
    if stratum.sex == UNKNOWN_SEX:
        return Reason.UNKNOWN_SEX
    near = [band for band in bands if band.overlaps(stratum)]
    if not near:
        return Reason.OUTSIDE_BANDS
    if not coded:
        return Reason.NOT_CODED
    if stratum.within(near[0]):
        return near[0]
    if any(stratum.age.within(band.age) for band in near):
        return Reason.UNKNOWN_AREA_TYPE
    return Reason.STRADDLES
