"""The rows and totals of a result, and what they are set against (toolkit chapter IX)."""

from collections import defaultdict
from collections.abc import Iterable
from math import fsum
from typing import Any, cast, get_args

from core.ages import parse_age
from core.errors import Refusal
from costing.engine.attribution import VALUES_OF_A_DEATH, Attributed, Component
from costing.engine.cells import COST_OF, MORTALITY
from costing.engine.exposures import exposures_in
from costing.engine.lines import LINES
from costing.engine.rows import Figure, Label, Record, ResultRow, Subtotal, Totals
from costing.engine.strata import Stratum, standard_band
from costing.engine.study import StudyInputs

LABELS: tuple[Label, ...] = get_args(Label)
SHARES = ("saf", "saf_current", "saf_former")
FIGURES: tuple[Figure, ...] = get_args(Figure)
COST_SHARES = ("cost_current", "cost_former")
COLUMNS = (*LABELS, *SHARES, *FIGURES, *COST_SHARES)


def rows_of(component: Component) -> list[ResultRow]:
    groups: dict[tuple, list[Attributed]] = defaultdict(list)
    for each in component.attributed:
        risk, stratum = each.risk, each.cell.stratum
        place = (stratum.sex, standard_band(stratum.age), stratum.area_type)
        groups[risk.cause, risk.codes.text, *place, each.cell.service].append(each)
    rows: list[Any] = [
        dict(zip(LABELS, (component.name, cause, codes, sex, age.label, *rest), strict=True))
        | _figures(component.name, group)
        for (cause, codes, sex, age, *rest), group in sorted(groups.items())
    ]
    return rows


def _figures(component: str, group: list[Attributed]) -> Record:
    amount = fsum(each.cell.amount for each in group)
    attributable = fsum(each.attributable for each in group)
    figures: Record = dict.fromkeys((*SHARES, *FIGURES, *COST_SHARES)) | {
        "saf": attributable / amount
    }
    if all(each.fraction.current is not None for each in group):
        for kind in ("current", "former"):
            share = fsum(each.cell.amount * getattr(each.fraction, kind) for each in group)
            figures[f"saf_{kind}"] = share / amount
            if "cost" in group[0].per_unit:
                figures[f"cost_{kind}"] = fsum(
                    each.cell.amount * getattr(each.fraction, kind) * each.per_unit["cost"]
                    for each in group
                )
    for figure in group[0].per_unit:
        figures[figure] = fsum(each.attributable * each.per_unit[figure] for each in group)
    if component == MORTALITY:
        return figures | {"deaths": amount, "attributable_deaths": attributable}
    return figures | {"cost_before_saf": amount}


def totals_of(study: StudyInputs, components: Iterable[str], rows: list[ResultRow]) -> Totals:
    present = set(components)

    def total(component: str, figure: Figure) -> float | None:
        needs = VALUES_OF_A_DEATH.get(figure) if component == MORTALITY else None
        if figure == "cost" and study.settings.valuation == "vsl":
            needs = None
        if component not in present or (needs and needs[0] not in study.tables):
            return None
        return fsum(row[figure] or 0 for row in rows if row["component"] == component)

    costs: Totals = {key: total(name, "cost") for name, key in COST_OF.items()}
    return {
        "attributable_deaths": total(MORTALITY, "attributable_deaths"),
        "ypll": total(MORTALITY, "ypll"),
        **costs,
        "total_cost": sum_known(costs.values()),
    }


def lines_of(study: StudyInputs, components: list[Component]) -> list[Record]:
    lines = []
    for name, (label, _) in LINES.items():
        if own := [component for component in components if component.line == name]:
            rows = [row for component in own for row in rows_of(component)]
            totals = totals_of(study, (component.name for component in own), rows)
            lines.append(
                {
                    "name": name,
                    "label": label,
                    "attributable_deaths": totals["attributable_deaths"],
                    "ypll": totals["ypll"],
                    "cost": totals["total_cost"],
                    "rows": rows,
                }
            )
    return lines


def breakdown(rows: list[ResultRow], by: Label) -> list[Subtotal]:
    """Result rows summed by one of their labels: causes largest first, ages youngest first."""
    groups = defaultdict(list)
    for row in rows:
        groups[row[by]].append(row)
    lines: list[Subtotal] = []
    for label, group in sorted(groups.items()):
        sums: Record = {name: sum_known(row[name] for row in group) for name in FIGURES}
        saf = sums["attributable_deaths"] / sums["deaths"] if sums["deaths"] else None
        lines.append(cast(Subtotal, sums | {"label": label, "saf": saf}))
    if by == "age":
        lines.sort(key=lambda line: parse_age(line["label"]))
    elif by == "cause":
        lines.sort(key=lambda line: (-(line["attributable_deaths"] or 0), -(line["cost"] or 0)))
    return lines


def sum_known(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fsum(known) if known else None


def context_of(study: StudyInputs) -> Record:
    settings, rows = study.settings, study.tables.get("population")
    return {
        "population": fsum(row["population"] for row in rows) if rows else None,
        "smokers": _current_smokers(study),
        "gdp": settings.gdp,
        "health_expenditure": settings.health_expenditure,
        "packs_sold": settings.packs_sold,
        "price_year": settings.price_year,
    }


def _current_smokers(study: StudyInputs) -> float | None:
    """Among the groups that prevalence covers. None if any of them cannot be counted."""
    prevalence, smokers = exposures_in(study, "prevalence"), []
    for own, people in study.by_stratum("population", "population").rows:
        stratum = Stratum(own.sex, own.age, own.area_type or study.settings.area_type)
        if not any(covered.overlaps(stratum) for covered, _ in prevalence.rows):
            continue
        try:
            share = prevalence.value_for(stratum).proportions.current
        except Refusal:
            return None
        if share is None:
            return None
        smokers.append(people * share)
    return fsum(smokers) if smokers else None
