"""Costs and deaths averted if prevalence fell to a target, with quitters as former smokers."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from math import fsum
from typing import Any

from core.errors import Refusal, quoted
from core.tables import Column
from costing.engine.derived.draft import labels_of
from costing.engine.problems import refusal_in, refuse
from costing.engine.risk_sets import TOOLKIT
from costing.engine.rows import Record
from costing.engine.strata import StratumTable
from costing.inputs.columns import TABLES, amount, short_text
from costing.inputs.declarations import Inputs, Setting
from costing.inputs.settings import between, whole
from costing.methods.method import Method, Outcome, Output, overlaps, records
from costing.methods.spending.diseases import (
    RISK_SETTINGS,
    RISKS,
    Matched,
    Matcher,
    Smokers,
    mean_risk,
)
from costing.methods.spending.tables import (
    CODES,
    PREVALENCE,
    STRATUM,
    STRATUM_HEADINGS,
    by_stratum,
    refuse_overlaps,
    table,
)
from costing.result_tables import Heading, ratio

MAX_SCENARIOS = 20
MAX_YEARS = 100

_SCOPE = [c for c in TABLES["relative_risks"] if c.name in ("service", "component")]
COSTS = table(
    "costs",
    [*STRATUM, CODES, amount("cost"), *_SCOPE],
    "A year's observed cost of each disease, in smokers and others alike. "
    "The component is healthcare unless given.",
)
DEATHS = table(
    "deaths", [*STRATUM, CODES, amount("deaths")], "A year's observed deaths.", required=False
)
TARGETS = table(
    "targets",
    [
        Column("scenario", short_text, free_text=True),
        *STRATUM,
        amount("current_pct"),
        amount("former_pct", required=False),
    ],
    "Each scenario's prevalence. Without former_pct, all who no longer smoke are former smokers.",
)
_SCENARIO = {"scenario": Heading("Scenario", "text")}
_AVERTED = {"cost": Heading("Cost averted"), "deaths": Heading("Deaths averted")}


def target_prevalence(baseline: Smokers, target: Record) -> Smokers:
    """Quitters become former smokers. Any new smokers were never smokers."""
    current = target["current_pct"] / 100
    if target["former_pct"] is not None:
        return Smokers.of_percentages(target)
    return Smokers(current, baseline.former + max(baseline.current - current, 0))


def averted_fraction(baseline: Smokers, target: Smokers, risks: Smokers) -> float:
    """The potential impact fraction. It is the SAF if the target is that nobody ever smoked."""
    return 1 - mean_risk(target, risks) / mean_risk(baseline, risks)


def run(inputs: Inputs) -> Outcome:
    refuse_overlaps(inputs, COSTS.name, DEATHS.name, PREVALENCE.name, RISKS.name)
    matcher = Matcher(inputs)
    observed = {"cost": matcher.match(COSTS.name, "cost", "healthcare")}
    if inputs.tables.get(DEATHS.name):
        observed["deaths"] = matcher.match(DEATHS.name, "deaths", "mortality")
    for figure, matched in observed.items():
        if not matched:
            raise Refusal(
                f"No row that gives {figure} has a relative risk. {' '.join(matcher.warnings)} "
                "Use the ages and codes of the risks."
            )
    attributable = fsum(
        each.row["cost"] * averted_fraction(each.prevalence, Smokers(0, 0), each.risks)
        for each in observed["cost"]
    )
    totals, years, groups, diseases = [], [], [], []
    for name, targets in _scenarios(inputs.tables[TARGETS.name]).items():
        named: Record = {"scenario": name}
        averted = list(_averted(name, targets, observed))
        [full] = _summed(averted, lambda each: None).values()
        own = list(_years(full, inputs.settings))
        years += [named | year for year in own]
        totals.append(
            named
            | full
            | {
                "share": ratio(full["cost"], attributable),
                "present_value": fsum(year["present_value"] for year in own),
                "all_deaths": full["deaths"] and fsum(year["deaths"] for year in own),
            }
        )
        by_group = _summed(averted, lambda each: each.stratum)
        groups += [named | labels_of(stratum) | sums for stratum, sums in by_group.items()]
        by_cause = _summed(averted, lambda each: each.cause)
        diseases += [named | {"cause": cause} | sums for cause, sums in by_cause.items()]
    return Outcome(
        _outputs(totals, years, groups, diseases),
        _assumptions(inputs.settings) + matcher.assumptions,
        matcher.warnings,
    )


def _scenarios(rows: list[Record]) -> dict[str, StratumTable[Record]]:
    named = defaultdict(list)
    for row in rows:
        named[row["scenario"]].append(row)
    if len(named) > MAX_SCENARIOS:
        raise refusal_in("targets", f"the limit is {MAX_SCENARIOS} scenarios. Remove some.")
    refuse(p for own in named.values() for p in overlaps("targets", own, like="prevalence"))
    return {name: by_stratum(f"targets, {quoted(name)}", own) for name, own in named.items()}


def _averted(
    name: str, targets: StratumTable[Record], observed: dict[str, list[Matched]]
) -> Iterator[tuple[Matched, str, float]]:
    for figure, matched in observed.items():
        for each in matched:
            target = target_prevalence(each.prevalence, targets.value_for(each.stratum))
            if sum(target) > 1 + 1e-9:
                raise Refusal(
                    f"targets, {quoted(name)}: current and former smokers add up to "
                    f"{100 * sum(target):g}% for {each.stratum}. Lower current_pct or former_pct."
                )
            fraction = averted_fraction(each.prevalence, target, each.risks)
            yield each, figure, each.row[figure] * fraction


def _summed(
    averted: list[tuple[Matched, str, float]], key: Callable[[Matched], Any]
) -> dict[Any, Record]:
    """A figure that has no rows in a group is None there, not 0."""
    sums: dict[Any, Record] = defaultdict(lambda: dict.fromkeys(_AVERTED))
    for each, figure, value in averted:
        own = sums[key(each)]
        own[figure] = (own[figure] or 0.0) + value
    return dict(sorted(sums.items()))


def _years(full: Record, settings: Record) -> Iterator[Record]:
    for past in range(settings["years"]):
        effect = min(past / settings["lag_years"], 1.0) if settings["lag_years"] else 1.0
        yield {
            "year": past + 1,
            "effect": effect,
            "cost": effect * full["cost"],
            "present_value": effect * full["cost"] / (1 + settings["discount_pct"] / 100) ** past,
            "deaths": full["deaths"] and effect * full["deaths"],
        }


def _assumptions(settings: Record) -> list[str]:
    lag = settings["lag_years"]
    return [
        "The target is met at the start of year 1 and held. Quitters become former smokers, "
        "unless the scenario gives former_pct.",
        f"Quitters' risk falls in a straight line to that of former smokers: no benefit in year 1, "
        f"and all of it from year {lag + 1}. The lag is the same for every disease."
        if lag
        else "There is no lag: quitters take former smokers' risk at once. Risk really falls "
        "over years, so the early benefit is overstated. Set lag_years to allow for it.",
        "The population, its costs and never smokers' rates stay as observed. Costs are gross: "
        "those of the extra years lived are not taken off.",
        f"Costs, but not deaths, are discounted to year 1 at {settings['discount_pct']:g}%.",
    ]


def _outputs(
    totals: list[Record], years: list[Record], groups: list[Record], diseases: list[Record]
) -> list[Output]:
    note = "In one year, at full effect. A negative figure is a rise."
    headline = {
        "cost": Heading("Cost averted a year, at full effect"),
        "share": Heading("Share of attributable cost", "share"),
        "deaths": Heading("Deaths averted a year, at full effect"),
        "present_value": Heading("Present value, all years"),
        "all_deaths": Heading("Deaths averted, all years"),
    }
    yearly = {"year": Heading("Year", "count"), "effect": Heading("Share of full effect", "share")}
    discounted = {"present_value": Heading("Present value")}
    disease = {"cause": Heading("Disease", "text")}
    return [
        Output("scenarios", "Averted in each scenario", _SCENARIO | headline, totals),
        Output("years", "By year", _SCENARIO | yearly | _AVERTED | discounted, years),
        Output("groups", "By sex and age", _SCENARIO | STRATUM_HEADINGS | _AVERTED, groups, note),
        Output("diseases", "By disease", _SCENARIO | disease | _AVERTED, diseases, note),
    ]


def example() -> Inputs:
    """Synthetic figures."""
    smoking = {"male": (32.0, 20.0), "female": (12.0, 8.0)}
    diseases = {"C33-C34": (4e6, 400.0), "I20-I25": (15e6, 900.0), "J44": (6e6, 250.0)}
    observed = [
        (sex, age, codes, cost * size, deaths * size)
        for sex, of_sex in (("male", 1.0), ("female", 0.5))
        for age, size in (("35-64", of_sex), ("65+", 2 * of_sex))
        for codes, (cost, deaths) in diseases.items()
    ]
    targets = [
        (name, sex, "35+", current * left)
        for name, left in (("A quarter quit", 0.75), ("Half quit", 0.5))
        for sex, (current, _) in smoking.items()
    ]
    prevalence = [(sex, "35+", *shares) for sex, shares in smoking.items()]
    return Inputs(
        {
            "years": 10,
            "lag_years": 5,
            "discount_pct": 3.0,
            "relative_risks": "cps2",
            "risk_level": "detailed",
        },
        {
            COSTS.name: records(COSTS, "sex age icd10 cost", (row[:4] for row in observed)),
            DEATHS.name: records(DEATHS, "sex age icd10 deaths", (r[:3] + r[4:] for r in observed)),
            PREVALENCE.name: records(PREVALENCE, "sex age current_pct former_pct", prevalence),
            TARGETS.name: records(TARGETS, "scenario sex age current_pct", targets),
        },
    )


METHOD = Method(
    name="costs_averted",
    title="Costs averted by lower prevalence",
    summary="The costs and deaths that each prevalence target would avert, in one year and over "
    "several, when quitters become former smokers.",
    citation=f"The attributable fraction at two prevalences: {TOOLKIT}, equation IV.5",
    settings=[
        Setting("years", whole(1, MAX_YEARS), "The years over which savings are summed.", 1),
        Setting("lag_years", whole(0, 50), "Years until quitters have former smokers' risk.", 0),
        Setting("discount_pct", between(0, 50), "The yearly discount rate.", 3.0),
        *RISK_SETTINGS,
    ],
    inputs=[COSTS, DEATHS, PREVALENCE, TARGETS, RISKS],
    run=run,
    example=example,
)
