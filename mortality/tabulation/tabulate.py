"""Builds a mortality table from cells of deaths and of population."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from core.ages import STANDARD_BANDS, Age
from core.errors import Refusal, quoted
from mortality.statistics.intervals import Estimate, Figures, count
from mortality.statistics.survey import Survey
from mortality.tabulation.banding import FIT, STANDARD, band_label, fit_bands, parse_bands
from mortality.tabulation.causes import UNCODED
from mortality.tabulation.completeness import completeness_of
from mortality.tabulation.deaths import position_of, prepare
from mortality.tabulation.denominators import Denominators
from mortality.tabulation.estimator import Estimator
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.methods import general_methods
from mortality.tabulation.national import National
from mortality.tabulation.notes import (
    count_notes,
    design_notes,
    filter_notes,
    find_straddling,
    one_cause_notes,
    period_notes,
    straddling_notes,
)
from mortality.tabulation.plausibility import national_doubts
from mortality.tabulation.rates import Rates
from mortality.tabulation.result import MortalityTable, Row, Totals
from mortality.tabulation.selection import person_years_of, select, selection_notes
from mortality.tabulation.settings import FROM_RATES, TableSettings
from mortality.tabulation.sharing import share_out
from mortality.tabulation.strata import Layout
from mortality.tabulation.wording import plain


def tabulate(inputs: TableInputs, settings: TableSettings) -> MortalityTable:
    survey = _survey(inputs, settings)
    cells, years, undated, untyped = select(inputs, settings)
    live = cells[~cells["stillbirth"] & (cells["deaths"] > 0)]
    everyone, notes, methods = share_out(prepare(live, inputs, settings), settings)
    person_years = person_years_of(inputs, live, everyone.by_age(), years)
    denominators = Denominators(person_years, inputs, settings, years)
    weighted = everyone.cells["deaths"] @ everyone.cells["weight"]
    completeness, how_complete = completeness_of(settings, weighted, denominators)

    deaths = everyone.where(everyone.cells["sex"] == settings.sex) if settings.sex else everyone
    ages = deaths.by_age()
    bands = _choose_bands(settings.ages, ages, person_years.population_ages)
    layout = Layout(deaths, settings, bands)
    rates = Rates(settings, denominators, layout, death_ages=ages)
    only = position_of(settings.cause, deaths.causes) if settings.cause else None
    layout.make_rows(empty=rates.populated_strata(bands), only=only)
    heaviest = np.array([denominators.heaviest(stratum) for stratum in layout.strata])
    estimator = Estimator(layout, survey, heaviest)

    has_rates = bool(inputs.population)
    figures = _figures(settings, estimator, rates if has_rates else None, completeness)
    methods[:0] = general_methods(settings, inputs.cause_list, survey, has_rates=has_rates)
    methods += how_complete
    if settings.national:
        national = National(inputs, settings, rates, bands)
        scale = 1 / completeness if settings.national == FROM_RATES else 1
        figures |= _columns("national_deaths", national.estimate(estimator).times(scale))
        notes += national.notes + national_doubts(layout, denominators, national.totals)
        methods.append(national.method())

    totals = _totals(cells, settings, layout)
    straddling = find_straddling(ages, bands) if "age" in settings.by else []
    columns = layout.labels(inputs.tree) | figures
    return MortalityTable(
        settings=settings,
        years=years,
        age_bands=[band_label(band) for band in bands],
        totals=totals,
        columns=list(columns),
        rows=_rows(columns, layout.order(inputs.tree)),
        straddling=straddling,
        notes=[
            *selection_notes(inputs, settings, years),
            *straddling_notes(straddling, ages),
            *count_notes(settings, totals, undated, has_rates=has_rates),
            *filter_notes(settings, everyone.cells, untyped),
            *one_cause_notes(settings, live),
            *(design_notes(inputs.design, deaths.cells) if survey else ()),
            *period_notes(settings, years, {cell.year for cell in inputs.population}),
            *(rates.notes() if has_rates else rates.national_reasons()),
            *notes,
        ],
        methods=methods,
    )


def _survey(inputs: TableInputs, settings: TableSettings) -> Survey | None:
    if not settings.weighted:
        return None
    if not any(cluster.stratum_size > 1 for cluster in inputs.design):
        raise Refusal(
            f"The source {quoted(settings.source)} has no sample design for these areas with two "
            "or more clusters in a stratum. Import one with `causeway import_design`.",
            field="weighted",
        )
    design = inputs.design
    return Survey([each.stratum for each in design], [each.stratum_size for each in design])


def _choose_bands(choice: str, deaths: Mapping[Age, float], population: set[Age]) -> Sequence[Age]:
    if choice == FIT:
        return fit_bands(deaths, population)
    return STANDARD_BANDS if choice == STANDARD else parse_bands(choice)


def _figures(
    settings: TableSettings, estimator: Estimator, rates: Rates | None, completeness: float
) -> dict[str, Figures]:
    layout = estimator.layout
    deaths = count(layout.by_row(estimator.deaths))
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
