"""Builds a mortality table from cells of deaths and of population."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from core.icd10.cause_lists import UNCODED
from mortality.statistics.intervals import Estimate, Figures
from mortality.tabulation.banding import band_label
from mortality.tabulation.caveats.notes import (
    count_notes,
    design_notes,
    filter_notes,
    find_straddling,
    general_methods,
    one_cause_notes,
    period_notes,
    straddling_notes,
)
from mortality.tabulation.caveats.wording import plain
from mortality.tabulation.estimation import Estimation
from mortality.tabulation.estimator import Estimator
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.rates import Rates
from mortality.tabulation.result import MortalityTable, Row, Totals
from mortality.tabulation.selection import selection_notes
from mortality.tabulation.settings import TableSettings
from mortality.tabulation.strata import Layout


def tabulate(inputs: TableInputs, settings: TableSettings) -> MortalityTable:
    found = Estimation(inputs, settings)
    layout, rates, national, survey = found.layout, found.rates, found.national, found.survey
    has_rates = bool(inputs.population)
    figures = _figures(settings, found.estimator, rates if has_rates else None, found.completeness)
    if national:
        scaled = national.estimate(found.estimator).times(found.scale)
        figures |= _columns("national_deaths", scaled)

    totals = _totals(found.cells, settings, layout)
    straddling = find_straddling(found.ages, found.bands) if "age" in settings.by else []
    columns = layout.labels(inputs.tree) | figures
    return MortalityTable(
        settings=settings,
        years=found.years,
        age_bands=[band_label(band) for band in found.bands],
        totals=totals,
        columns=list(columns),
        rows=_rows(columns, layout.order(inputs.tree)),
        straddling=straddling,
        notes=[
            *selection_notes(inputs, settings, found.years),
            *straddling_notes(straddling, found.ages),
            *count_notes(settings, totals, found.undated, has_rates=has_rates),
            *filter_notes(settings, found.everyone.cells, found.untyped),
            *one_cause_notes(settings, found.live),
            *(design_notes(inputs.design, found.deaths.cells) if survey else ()),
            *period_notes(settings, found.years, {cell.year for cell in inputs.population}),
            *(rates.notes() if has_rates else rates.national_reasons()),
            *found.sharing_notes,
            *found.national_notes(),
        ],
        methods=[
            *general_methods(settings, inputs.cause_list, survey, has_rates=has_rates),
            *found.sharing_methods,
            *found.completeness_methods,
            *([national.method()] if national else ()),
        ],
    )


def _figures(
    settings: TableSettings, estimator: Estimator, rates: Rates | None, completeness: float
) -> dict[str, Figures]:
    layout = estimator.layout
    deaths = estimator.count()
    figures = _columns("deaths", deaths)
    if settings.weighted:
        deaths = estimator.total()
        figures |= _columns("weighted_deaths", deaths)
    if settings.completeness or settings.reference_death_rate:
        figures |= _columns("adjusted_deaths", deaths.times(1 / completeness))
    figures |= _columns("fraction", estimator.fraction(of_coded=settings.needs_causes))
    if rates:
        figures["population"] = layout.of_rows(map(rates.population, layout.strata))
        figures |= _columns("rate", rates.crude(estimator).times(1 / completeness))
    if settings.standard:
        nothing = Estimate(*np.full((3, layout.size), np.nan))
        standardised = rates.standardised(estimator) if rates else nothing
        figures |= _columns("asr", standardised.times(1 / completeness))
    return figures


def _columns(name: str, estimate: Estimate) -> dict[str, Figures]:
    """A figure comes with its interval, or not at all."""
    known = np.isfinite(estimate.upper + estimate.value)
    names = (name, f"{name}_lower", f"{name}_upper")
    return {n: np.where(known, each, np.nan) for n, each in zip(names, estimate, strict=True)}


def _rows(columns: Mapping[str, Figures], order: Figures) -> list[Row]:
    values = []
    for name, column in columns.items():
        shown = column.astype(object)
        if name in ("deaths", "population"):
            # As `plain` does, so that a whole count never prints as 12.0.
            whole = abs(column - column.round()) < 1e-9
            shown[whole] = column[whole].round().astype(int).tolist()
        shown[pd.isna(column)] = None
        values.append(shown[order].tolist())
    return list(map(dict, map(partial(zip, list(columns)), zip(*values, strict=True))))


def _totals(cells: pd.DataFrame, settings: TableSettings, layout: Layout) -> Totals:
    """Coded and uncoded are as recorded, whatever was prorated."""
    deaths = layout.by_row(layout.cells["deaths"]).sum()
    if settings.sex:
        cells = cells[cells["sex"] == settings.sex]
    counts, live = cells["deaths"], ~cells["stillbirth"]
    uncoded, stillbirths = counts[live & cells["icd10"].isna()].sum(), counts[~live].sum()
    if settings.cause:
        uncoded, stillbirths = deaths * (settings.cause.lower() == UNCODED.name), 0
    elif not (settings.sex and "sex" in settings.prorate):
        # Shares add up to the recorded total only to within rounding.
        deaths = counts[live].sum()
    return Totals(
        deaths=plain(deaths),
        coded=plain(deaths - uncoded),
        uncoded=plain(uncoded),
        stillbirths=plain(stillbirths),
        records=plain(deaths + stillbirths),
    )
