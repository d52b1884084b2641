"""What a reader of a result must be told: the choices made for them, and the gaps in the data."""

from collections.abc import Iterator

from core.errors import listed
from costing.engine.attribution import SMOKING, Attributed, Component, levels_of, risk_rows
from costing.engine.cells import COMPONENTS, MORTALITY, Ledger, examples_of, total_of
from costing.engine.coverage import SHAREABLE, percent
from costing.engine.exposures import ALL_CAUSES, FRACTIONS, IMPACT_RATIOS
from costing.engine.lines import LINES
from costing.engine.risk_sets import RISK_SETS
from costing.engine.strata import Reason
from costing.engine.study import StudyInputs

# Whatever is left out for these reasons may hide attributable deaths or costs.
GAPS = tuple(
    set(Reason)
    - {Reason.OUTSIDE_AGES, Reason.OUTSIDE_CAUSES, Reason.OUTSIDE_BANDS, Reason.OUTSIDE_FRACTIONS}
    - {Reason.OUTSIDE_SEX}  # It has a warning of its own.
)
_LINES_APART = "The separate lines are not in the totals, and no death is in two of them."
_OF_LINE = {
    "maternal": "Mothers' smoking in pregnancy is applied to deaths before the first birthday.",
    "smokeless": "Smokeless tobacco's fraction is applied to what smoking does not account for.",
    "second_hand": "Second-hand smoke's fraction is applied to non-smokers' part of what tobacco "
    "use does not account for. Children under 15 with no prevalence count as non-smokers.",
    "fire": "Fire deaths are taken as given in fire_deaths, with no completeness factor.",
}


def assumptions(study: StudyInputs, components: list[Component]) -> list[str]:
    notes = [*study.notes, *_of_settings(study)]
    for component in components:
        if component.line == SMOKING:
            notes += _of_component(study, component)
        else:
            notes += [_OF_LINE[component.line], _LINES_APART]
    return list(dict.fromkeys(notes))


def unused_settings(given: StudyInputs) -> list[str]:
    settings, found = given.settings, []
    if "pvle" in given.tables and settings.valuation != "vsl":
        found.append("The PVLE is as supplied, so discount_pct and growth_pct are not used.")
    if not given.coverage and (settings.prorate or settings.redistribute):
        found.append("Deaths are taken as supplied, so prorate and redistribute are not used.")
    return found


def warnings(
    study: StudyInputs, components: list[Component], *, unshared_told: bool = False
) -> list[str]:
    """With `unshared_told`, deaths that could be shared out have a fuller warning elsewhere."""
    found = [*_of_lines(components), *_of_fractions_table(study, components)]
    for component in (each for each in components if each.line == SMOKING):
        ledger = component.ledger
        what = "deaths" if component.name == MORTALITY else f"{component.name} costs"
        told = SHAREABLE if unshared_told and component.name == MORTALITY else ()
        gaps = set(GAPS) - set(told)
        if ledger.amount(*gaps):
            share = ledger.amount(*GAPS) / (total_of(ledger.used) + ledger.amount(*Reason))
            shown = percent(share).capitalize()
            found.append(
                f"{shown} of {what} lack the detail needed to match a risk, "
                f"so the figures may be too low. {' '.join(_gaps_in(ledger, gaps))}"
            )
        elif not ledger.used and not ledger.amount(*GAPS):
            found.append(f"None of the {what} is of an age and cause that the risks cover.")
        if cells := ledger.left_out.get(Reason.OUTSIDE_SEX):
            sex = cells[0].stratum.sex
            found.append(
                f"The risks cover one sex only, so no {sex} {what} are attributed by them and the "
                f"totals are too low for both sexes together. Add {sex} risks, or choose a set "
                "that has them."
            )
    return found


def _gaps_in(ledger: Ledger, gaps: set[Reason]) -> Iterator[str]:
    whole = total_of(ledger.used) + ledger.amount(*Reason)
    for reason in (each for each in Reason if each in gaps and ledger.amount(each)):
        examples = listed(examples_of(reason, ledger.left_out[reason]))
        label = f"{reason.label} ({examples})" if examples else reason.label
        yield f"{label}: {percent(ledger.amount(reason) / whole)}."


def _of_fractions_table(study: StudyInputs, components: list[Component]) -> Iterator[str]:
    rows = study.tables.get(FRACTIONS, [])
    givens = (each.given for component in components for each in component.attributed)
    used = {(given.component, given.service) for given in givens if given}
    for scope in sorted({(row["component"], row["service"]) for row in rows} - used):
        yield (
            f"The fractions for {', '.join(filter(None, scope))} are not used. They apply only to "
            f"such costs of all causes together, written as the icd10 {ALL_CAUSES.text}."
        )
    if 0 < max((abs(row["saf_pct"]) for row in rows), default=0) < 1:
        yield "Every fraction is under 1%. If 0.08 was meant as 8%, write 8."


def _of_lines(components: list[Component]) -> Iterator[str]:
    for line, (label, _) in LINES.items():
        ledgers = [component.ledger for component in components if component.line == line]
        if ledgers and not any(ledger.used for ledger in ledgers):
            yield f"{label}: nothing in the study is of an age and cause that its risks cover."
        elif any(ledger.amount(*set(GAPS) - {Reason.ILL_DEFINED}) for ledger in ledgers):
            yield f"{label}: some figures lack the detail to match a risk, so it may be low."


def _of_settings(study: StudyInputs) -> Iterator[str]:
    settings = study.settings
    named = {f" for {name}": getattr(settings, f"{name}_risks") for name in COMPONENTS}
    for use, name in {"": settings.relative_risks, **named}.items():
        if risk_set := RISK_SETS.get(name):
            yield f"Relative risks{use}: {risk_set.citation}."
            yield from risk_set.caveats
    if settings.valuation == "vsl":
        yield (
            f"Each death is valued at {settings.vsl:,.0f}, the value of a statistical life. "
            "This measures willingness to pay, not production lost."
        )
    elif settings.vsl:
        yield "The setting vsl is not used, since the valuation is human_capital."
    if settings.completeness_factor != 1:
        share = 1 / settings.completeness_factor
        yield f"Completeness is given as {share:.1%}, and deaths are divided by it."
    if settings.area_type:
        yield f"Deaths and costs with no area type are taken as {settings.area_type}."
    if "all_cause_deaths" in study.tables:
        yield (
            "The totals of all_cause_deaths are shared out by the cause fractions of the source's "
            "coded deaths. The study covers only those bands."
        )


def _of_component(study: StudyInputs, component: Component) -> Iterator[str]:
    if len(levels_of(risk_rows(study, component.name))) > 1:
        yield (
            f"The risks come at two levels; {component.name} uses the {component.level} one. "
            "The setting risk_level chooses."
        )
    by_place = any(risk.stratum.area_type for risk in component.risks.risks)
    by_risk = [each for each in component.attributed if not each.given]
    if len(by_risk) < len(component.attributed):
        yield from _of_given(component)
    for each in by_risk:
        codes = each.cell.codes
        yield from _of_fraction(each)
        if by_place and not each.cell.stratum.area_type:
            yield "Where the area type is not known, the risks for all areas are used."
        if codes and any(
            not codes.within(risk.codes) and risk.codes.width < each.risk.codes.width
            for risk in component.risks.touching(codes)
        ):
            yield f"{codes.text} is too coarse for a narrower risk, so takes {each.risk.cause}'s."


def _of_given(component: Component) -> Iterator[str]:
    given = [(each.given, each) for each in component.attributed if each.given]
    services = ", ".join(sorted({each.cell.service or "work lost" for _, each in given}))
    yield (
        f"For {component.name} costs of all causes ({services}), the table fractions takes the "
        "place of prevalence and relative risks. Those costs cannot be split by disease."
    )
    if len(given) < len(component.attributed):
        yield (
            f"The other {component.name} costs take relative risks, and are taken to be no part "
            "of those of all causes."
        )
    for row, each in given:
        if row.fraction.current is None:
            yield "A fraction with no current_pct and former_pct is not split by kind of smoker."
        if each.fraction.total < 0:
            yield "Negative fractions are kept, and lower the totals."
        elif row.fraction.total < 0:
            yield "A negative fraction in the table fractions counts as 0."


def _of_fraction(each: Attributed) -> Iterator[str]:
    ratios = each.risk.ratios
    if each.halved:
        yield "Peto-Lopez halves the excess risk of causes other than lung cancer (VII.6)."
    if each.exposure.key[0] == IMPACT_RATIOS:
        yield "An impact ratio cannot be split into current and former smokers' shares."
    elif each.fraction.current is None:
        yield "Ever-smoker risks cannot be split into current and former smokers' shares."
    elif ratios.former is None:
        yield "Where there is no risk for former smokers, they count as never smokers."
    if not each.fraction.total and min(filter(None, vars(ratios).values())) < 1:
        yield "A negative fraction, from a relative risk under 1, counts as 0."
    if each.fraction.total < 0:
        yield "Negative fractions are kept, and lower the totals."
