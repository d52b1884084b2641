"""From a study's inputs to its result."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

from core.errors import Refusal, listed
from core.version import VERSION
from costing.engine.assumptions import assumptions, unused_settings, warnings
from costing.engine.attribution import SMOKING, Component, attribute
from costing.engine.cells import (
    HEALTHCARE,
    MORBIDITY,
    MORTALITY,
    Cell,
    Ledger,
    cells_of,
    examples_of,
)
from costing.engine.coverage import (
    NOTHING_USABLE,
    SHAREABLE,
    as_supplied,
    nothing_usable,
    scale_warning,
    uncovered_causes,
    unshared_shares,
    unshared_warning,
)
from costing.engine.death_basis import DeathBasis, share_out, source_cells
from costing.engine.derived import derive
from costing.engine.lines import other_lines
from costing.engine.plausibility import doubts
from costing.engine.problems import fault_in, refuse
from costing.engine.results import context_of, lines_of, rows_of, totals_of
from costing.engine.rows import DeathRow, Record, StudyResult, Total
from costing.engine.strata import Reason, Stratum
from costing.engine.study import StudyInputs

COMPONENT_OF = {
    "deaths": MORTALITY,
    "death_rates": MORTALITY,
    "healthcare": HEALTHCARE,
    "work_loss": MORBIDITY,
    "other_morbidity": MORBIDITY,
}
_OF_DEATHS: tuple[Total, ...] = ("attributable_deaths", "ypll", "mortality_cost")
_FIX_WHEN_NOTHING_MATCHES = {
    Reason.UNKNOWN_AREA_TYPE: "the risks or prevalence are for urban and rural areas, and these "
    "have no area type. Add an area_type column, or the setting area_type.",
    Reason.STRADDLES: "their age bands straddle those of the other tables. Use bands that nest: "
    "give prevalence, relative_risks, life_expectancy and pvle bands that each hold one of {}.",
}


def cost_study(study: StudyInputs, mortality_table: list[DeathRow] | None = None) -> StudyResult:
    """The result as JSON. A study that names a mortality source needs that source's table."""
    return costed(study, mortality_table)[0]


def costed(
    given: StudyInputs, mortality_table: list[DeathRow] | None, *, basis: DeathBasis | None = None
) -> tuple[StudyResult, StudyInputs, list[Component]]:
    """The result, with the derived inputs and smoking's components that it was summed from.

    With a `basis`, the mortality table is the one that it estimates.
    """
    study = derive(given)
    components, sample = _attribute(study, basis.rows if basis else mortality_table or [])
    smoking = [component for component in components if component.line == SMOKING]
    deaths = next((each.ledger for each in smoking if each.name == MORTALITY), None)
    rows = [row for component in smoking for row in rows_of(component)]
    totals = totals_of(study, (component.name for component in smoking), rows)
    unshared = _unshared(study, deaths, basis) if deaths else None
    coverage = (given.coverage or as_supplied()) if deaths else None
    empty = list(nothing_usable(deaths)) if deaths else []
    if coverage and empty:
        coverage = coverage | {"label": f"No estimate: {NOTHING_USABLE}"}
    result: StudyResult = {
        "name": study.settings.name,
        "year": study.settings.year,
        "currency": study.settings.currency,
        "version": VERSION,
        "totals": totals,
        "coverage": coverage,
        "unshared": unshared,
        "uncovered_causes": uncovered_causes(deaths) if deaths else [],
        "rows": rows,
        "lines": lines_of(study, components),
        "context": context_of(study),
        "derived": {
            name: sorted(made, key=lambda row: (Stratum.of(row), str(row)))
            for name, made in study.tables.items()
            if len(made) != len(given.tables.get(name, []))
        },
        "accounts": {component.name: component.ledger.as_json() for component in smoking},
        "sample": sample.as_json() if sample else None,
        "warnings": [
            *warnings(study, components, unshared_told=True),
            *(empty or unshared_warning(study, unshared)),
            *scale_warning(given, sample),
            *dict.fromkeys(given.warnings),
            *doubts(given, study, components, totals),
        ],
        "assumptions": assumptions(study, components) + unused_settings(given),
        "analyses": given.analyses,
    }
    return result, study, smoking


def _unshared(study: StudyInputs, deaths: Ledger, basis: DeathBasis | None) -> Record | None:
    """The deaths that could still be shared out, and the totals if they were."""
    if not (shares := unshared_shares(deaths)):
        return None
    scaled = "all_cause_deaths" in study.tables
    if not basis:
        left_out = (cells for why, cells in deaths.left_out.items() if why != Reason.UNKNOWN_YEAR)
        basis = DeathBasis.of_cells(study, chain(deaths.used, *left_out))
        # These cells are corrected for completeness already.
        settings = replace(study.settings, completeness_factor=1, mortality_source="supplied")
        study = replace(study, settings=settings)
    try:
        table = basis.all_shared_out(prorate=not scaled).rows
        shared, _ = _from_source(study, table)
    except Refusal:
        shared = None
    totals = None
    if shared and not shared.problems and shared.ledger.amount(*SHAREABLE) < deaths.amount(*shares):
        every = totals_of(study, [MORTALITY], rows_of(shared))
        totals = {key: every[key] for key in _OF_DEATHS}
    return {"shares": {reason.value: share for reason, share in shares.items()}, "totals": totals}


def attribute_study(
    study: StudyInputs, mortality_table: list[DeathRow] | None = None
) -> list[Component]:
    """Every cell with its fraction: smoking's components first, then those of the other lines."""
    return _attribute(derive(study), mortality_table or [])[0]


def check_inputs(study: StudyInputs) -> None:
    """Refuse the gaps that can be found before a source's deaths are known."""
    _attribute(derive(study), None)


def _attribute(
    study: StudyInputs, mortality_table: list[DeathRow] | None
) -> tuple[list[Component], Ledger | None]:
    problems: list[str] = []
    components, sample = [], None
    if study.settings.deaths_from and mortality_table is not None:
        component, sample = _from_source(study, mortality_table)
        components.append(component)
    components += _from_tables(study, problems)
    for component in components:
        problems += sorted(component.problems) or _nothing_matched(component)
    others = other_lines(study, components)
    problems += [problem for component in others for problem in sorted(component.problems)]
    refuse(problems)
    return components + others, sample


def _from_tables(study: StudyInputs, problems: list[str]) -> list[Component]:
    cells: dict[str, list[Cell]] = defaultdict(list)
    for table, name in COMPONENT_OF.items():
        if table in study.tables:
            factor = study.settings.completeness_factor if name == MORTALITY else 1
            found = cells_of(study, table, problems)
            cells[name] += [replace(cell, amount=cell.amount * factor) for cell in found]
    return [attribute(study, name, own) for name, own in cells.items()]


def _from_source(study: StudyInputs, table: list[DeathRow]) -> tuple[Component, Ledger | None]:
    ledger = Ledger()
    cells = source_cells(study, table, ledger)
    if "all_cause_deaths" not in study.tables:
        return attribute(study, MORTALITY, cells, ledger), None
    component = attribute(study, MORTALITY, share_out(study, cells, ledger))
    component.problems += [
        fault_in(
            "all_cause_deaths",
            f"the source has no coded death for {cell.stratum}, so these deaths "
            "cannot be shared out. Merge the band with its neighbour, or leave it out.",
        )
        for cell in component.ledger.left_out[Reason.NOT_CODED]
    ]
    return component, ledger


def _nothing_matched(component: Component) -> list[str]:
    """A total of 0 would be read as a finding."""
    return [
        f"No {component.name} figures can be matched to a risk: "
        + fix.format(listed(examples_of(reason, component.ledger.left_out[reason])))
        for reason, fix in _FIX_WHEN_NOTHING_MATCHES.items()
        if component.ledger.amount(reason) and not component.ledger.used
    ]
