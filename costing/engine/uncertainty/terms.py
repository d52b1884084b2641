"""A study as a short sum: cells that share every uncertain input are merged into one term."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import fsum, inf

import numpy as np

from costing.engine.attribution import Attributed, Component
from costing.engine.cells import MORTALITY, Cell
from costing.engine.exposures import Exposure
from costing.engine.risks import Risk
from costing.engine.strata import Stratum
from costing.engine.study import StudyInputs
from costing.engine.uncertainty.inputs import (
    ByKind,
    Count,
    Estimate,
    Prevalence,
    RelativeRisk,
    Values,
    fraction_of,
    known,
)


@dataclass(frozen=True)
class Term:
    """`amounts` are what it would add to each total if its attributable fraction were 1."""

    cause: str
    component: str
    prevalence: Prevalence
    risk: RelativeRisk
    halved: bool
    amounts: dict[str, float]
    count: Count | None
    band: str
    cells: int


@dataclass(frozen=True)
class Model:
    """`bands` has all the counts that share an all-cause total."""

    terms: list[Term]
    bands: dict[str, list[Count]]
    keep_negative: bool
    estimates: list[Estimate]

    def bounded(self, fraction: Values) -> Values:
        return np.clip(fraction, -inf if self.keep_negative else 0.0, 1.0)

    def fraction(self, shares: ByKind, ratios: ByKind, halved: bool) -> Values:
        return fraction_of(shares, ratios, halved=halved, keep_negative=self.keep_negative)


def model_of(study: StudyInputs, components: list[Component], *, counts: bool = True) -> Model:
    """Without `counts`, the terms hold deaths fixed, and their error must come from elsewhere."""
    band_of = band_finder(study)
    terms = list(_terms(study, components, band_of, counts))
    bands = defaultdict(list)
    for term in terms:
        if term.band and term.count:
            bands[term.band].append(term.count)
    others = defaultdict(list)
    for component in (each for each in components if each.name == MORTALITY):
        for cells in component.ledger.left_out.values():
            for cell in cells:
                if cell.sample_deaths and (band := band_of(cell.stratum)) in bands:
                    others[band].append(cell)
    for band, cells in others.items():
        bands[band].append(_count(cells))
    keep_negative = study.settings.negative_fractions == "keep"
    return Model(terms, dict(bands), keep_negative, list(_estimates(components)))


def _estimates(components: list[Component]) -> Iterator[Estimate]:
    for component in components:
        groups = defaultdict(list)
        for each in component.attributed:
            if each.given:
                groups[each.risk.cause, each.given].append(each.cell.amount)
        for (cause, given), costs in groups.items():
            amounts = amounts_of(component.name, fsum(costs), {"cost": 1.0})
            yield Estimate(cause, component.name, given.fraction.total, given.limits, amounts)


def _terms(
    study: StudyInputs, components: list[Component], band_of: Callable[[Stratum], str], counts: bool
) -> Iterator[Term]:
    # Whole numbers throughout are counts. One fraction shows that the table was estimated.
    rows = study.tables.get("deaths", [])
    counted = bool(rows) and all(row["deaths"] % 1 == 0 for row in rows)
    prevalence_of, name_of = cache(_prevalence), cache(repr)
    risks: dict[tuple, RelativeRisk] = {}
    groups: dict[tuple, list[Attributed]] = defaultdict(list)
    for component in components:
        dying = component.name == MORTALITY
        for each in (each for each in component.attributed if not each.given):
            cell = each.cell
            if dying and counted and not cell.sample_deaths:
                count = cell.amount / study.settings.completeness_factor
                each = replace(each, cell=replace(cell, sample_deaths=count))
            inputs = name_of(each.risk.key), name_of(each.exposure.key), each.halved
            deaths = (
                band_of(cell.stratum) if dying else "",
                counts and bool(each.cell.sample_deaths),
            )
            values = tuple(sorted(each.per_unit.items()))
            groups[each.risk.cause, component.name, inputs, deaths, values].append(each)
    for (cause, name, _, (band, varies), _), group in sorted(groups.items()):
        first, cells = group[0], [each.cell for each in group]
        yield Term(
            cause,
            name,
            prevalence_of(first.exposure),
            risks.setdefault(first.risk.key, _risk(first.risk)),
            first.halved,
            amounts_of(name, fsum(cell.amount for cell in cells), first.per_unit),
            _count(cells) if varies else None,
            band,
            len(cells),
        )


def amounts_of(component: str, amount: float, per_unit: dict[str, float]) -> dict[str, float]:
    amounts = {"attributable_deaths": amount} if component == MORTALITY else {}
    if "ypll" in per_unit:
        amounts["ypll"] = amount * per_unit["ypll"]
    if "cost" in per_unit:
        amounts[f"{component}_cost"] = amounts["total_cost"] = amount * per_unit["cost"]
    return amounts


def _count(cells: list[Cell]) -> Count:
    """The one count with the cells' mean and variance: exact if their deaths weigh the same."""
    stratum, codes = min((cell.stratum, cell.codes.text if cell.codes else "") for cell in cells)
    total = fsum(cell.amount for cell in cells)
    variance = fsum((cell.amount / total) ** 2 / (cell.sample_deaths or inf) for cell in cells)
    return Count(f"{stratum!r} {codes}", 1 / variance, total)


def band_finder(study: StudyInputs) -> Callable[[Stratum], str]:
    rows = study.tables.get("all_cause_deaths", []) if study.settings.deaths_from else []
    bands = [Stratum.of(row) for row in rows]
    return cache(lambda stratum: next((str(band) for band in bands if stratum.within(band)), ""))


def _prevalence(exposure: Exposure) -> Prevalence:
    errors = {kind: error for kind, error in known(exposure.errors).items() if error}
    name = " ".join(map(str, exposure.key))
    return Prevalence(name, known(exposure.proportions), exposure.sample_size, errors)


def _risk(risk: Risk) -> RelativeRisk:
    ratios, lower, upper = known(risk.ratios), known(risk.lower), known(risk.upper)
    limits = {k: (lower[k], upper[k]) for k in ratios if lower.get(k) and upper.get(k)}
    return RelativeRisk(risk.cause, ratios, limits)
