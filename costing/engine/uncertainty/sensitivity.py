"""One-way sensitivity: a study's main figure as each input goes from its low to its high end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from math import fsum, sqrt

from costing.engine.attribution import Component
from costing.engine.cells import MORTALITY
from costing.engine.derived import derive
from costing.engine.rows import Record, Total, Totals
from costing.engine.strata import Stratum
from costing.engine.study import StudyInputs
from costing.engine.uncertainty.inputs import SWING, Z_95
from costing.engine.uncertainty.sampling import ALL_CAUSES, Key, SamplingError
from costing.engine.uncertainty.terms import Model, Term
from mortality.statistics.intervals import TAIL

BY_SWING = (f"\N{MINUS SIGN}{SWING:.0%}", f"+{SWING:.0%}")
BY_LIMITS = ("lower 95% limit", "upper 95% limit")
# Percentage points either side of the study's own rate.
RATES = {"discount_pct": ("Discount rate", 2), "growth_pct": ("Growth of earnings", 1)}


def sensitivity(
    study: StudyInputs,
    components: list[Component],
    model: Model,
    totals: Totals,
    errors: Mapping[Key, SamplingError] | None = None,
) -> Record | None:
    """`study` is as it was given, before anything was derived from it."""
    figure: Total = "attributable_deaths" if totals["total_cost"] is None else "total_cost"
    if (base := totals[figure]) is None:
        return None
    sampled = (errors or {}).get((ALL_CAUSES, figure))
    rows = [
        *_exposure_rows(model, figure),
        *_fraction_rows(model, base),
        *([_sample_row(sampled, base)] if sampled else _death_rows(model, figure, base)),
        *_money_rows(study, totals, base),
        *_rate_rows(study, components, totals),
    ]
    rows.sort(key=lambda row: (-abs(row["high"] - row["low"]), row["input"]))
    return {"figure": figure, "base": base, "rows": rows}


def _row(name: str, labels: Iterable[str], ends: Iterable[float]) -> Record:
    """`low` is the figure when the input is low, and may be the larger of the two."""
    keys = ("input", "low_label", "high_label", "low", "high")
    return dict(zip(keys, (name, *labels, *ends), strict=True))


def _labels(precise: list[bool], otherwise: Iterable[str] = BY_SWING) -> Iterable[str]:
    if all(precise):
        return BY_LIMITS
    if not any(precise):
        return otherwise
    return [f"{limit} or {swing}" for limit, swing in zip(BY_LIMITS, otherwise, strict=True)]


def _exposure_rows(model: Model, figure: str) -> Iterator[Record]:
    terms = [term for term in model.terms if figure in term.amounts]
    risks, prevalences = {term.risk for term in terms}, {term.prevalence for term in terms}

    given = _given_cost(model, 0)

    def total(risk_sign: int, prevalence_sign: int) -> float:
        ratios = {risk: risk.moved(risk_sign) if risk_sign else risk.ratios for risk in risks}
        shares = {p: p.moved(prevalence_sign) if prevalence_sign else p.shares for p in prevalences}
        return given + fsum(
            term.amounts[figure]
            * model.fraction(shares[term.prevalence], ratios[term.risk], term.halved)
            for term in terms
        )

    if terms:
        precise = [kind in risk.limits for risk in risks for kind in risk.ratios]
        labels = _labels(precise, [f"excess risk {swing}" for swing in BY_SWING])
        yield _row("Relative risks", labels, (total(-1, 0), total(1, 0)))
        labels = _labels([prevalence.varies for prevalence in prevalences])
        yield _row("Prevalence", labels, (total(0, -1), total(0, 1)))


def _given_cost(model: Model, sign: int) -> float:
    return fsum(
        each.amounts["total_cost"] * model.bounded(each.moved(sign) if sign else each.fraction)
        for each in model.estimates
    )


def _fraction_rows(model: Model, base: float) -> Iterator[Record]:
    if model.estimates:
        rest = base - _given_cost(model, 0)
        labels = _labels([bool(each.limits) for each in model.estimates])
        yield _row("Given fractions", labels, (rest + _given_cost(model, s) for s in (-1, 1)))


def _sample_row(error: SamplingError, base: float) -> Record:
    ends = (float(error.moved(error.value, chance)) for chance in (TAIL, 1 - TAIL))
    return _row("Deaths", BY_LIMITS, (base - error.value + end for end in ends))


def _death_rows(model: Model, figure: str, base: float) -> Iterator[Record]:
    """Counts err independently, so it is their total that goes to its limits, not each of them."""
    terms = [term for term in model.terms if term.component == MORTALITY and figure in term.amounts]

    def value(term: Term) -> float:
        fraction = model.fraction(term.prevalence.shares, term.risk.ratios, term.halved)
        return float(term.amounts[figure] * fraction)

    values = {term.count: value(term) for term in terms if term.count}
    for counts in model.bands.values():
        # Within a fixed total, a death that one cause gains is lost to the band's other causes.
        total = fsum(count.stands_for for count in counts)
        mean = fsum(values.get(count, 0) for count in counts) / total
        values |= {count: values.get(count, 0) - mean * count.stands_for for count in counts}
    step = Z_95 * sqrt(fsum(amount**2 / count.deaths for count, amount in values.items()))
    step += SWING * abs(fsum(value(term) for term in terms if not term.count))
    fall = min(step, abs(fsum(map(value, terms))))
    if terms:
        labels = _labels([term.count is not None for term in terms])
        yield _row("Deaths", labels, (base - fall, base + step))


def _money_rows(study: StudyInputs, totals: Totals, base: float) -> Iterator[Record]:
    vsl = study.settings.valuation == "vsl"
    names: dict[Total, str] = {
        "mortality_cost": "Value of a statistical life" if vsl else "Lifetime earnings (PVLE)",
        "healthcare_cost": "Unit costs of health care",
        "morbidity_cost": "Daily earnings and other costs of illness",
    }
    for key, name in names.items():
        if cost := totals[key]:
            yield _row(name, BY_SWING, (base - SWING * cost, base + SWING * cost))


def _rate_rows(study: StudyInputs, components: list[Component], totals: Totals) -> Iterator[Record]:
    """A PVLE that was supplied has its rates inside it, where they cannot be changed."""
    computed = "earnings" in study.tables and "pvle" not in study.tables
    if not computed or study.settings.valuation == "vsl" or not totals["mortality_cost"]:
        return
    deaths: dict[Stratum, list[float]] = defaultdict(list)
    for component in components:
        for each in component.attributed:
            if component.name == MORTALITY and each.attributable:
                deaths[each.cell.stratum].append(each.attributable)

    def total(setting: str, rate: float) -> float:
        change: Record = {setting: rate}
        changed = replace(study, settings=replace(study.settings, **change))
        pvle = derive(changed).by_stratum("pvle", "pvle")
        cost = fsum(fsum(counts) * pvle.value_for(stratum) for stratum, counts in deaths.items())
        return (totals["total_cost"] or 0) - (totals["mortality_cost"] or 0) + cost

    for setting, (name, points) in RATES.items():
        rate = getattr(study.settings, setting)
        low = max(rate - points, 0) if setting == "discount_pct" else rate - points
        ends = (low, rate + points)
        yield _row(name, (f"{end:g}%" for end in ends), (total(setting, end) for end in ends))
