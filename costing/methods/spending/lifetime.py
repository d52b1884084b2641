"""The lifetime (incidence-based) cost of someone who goes on smoking, gross and net."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import exp, expm1, fsum, log1p

from core.ages import OLDEST_YEARS, Age
from core.errors import Refusal
from costing.engine.derived.life_table import DOUBLING_YEARS, LifeTable
from costing.engine.problems import refusal_in, refuse
from costing.engine.risk_sets import TOOLKIT
from costing.engine.rows import Record
from costing.engine.strata import Stratum
from costing.inputs.columns import TABLES, amount
from costing.inputs.declarations import Input, Inputs, Setting
from costing.inputs.settings import between, whole
from costing.methods.method import Method, Outcome, Output, overlaps, records
from costing.methods.spending.diseases import Smokers, mean_risk
from costing.methods.spending.tables import (
    PREVALENCE,
    STRATUM,
    STRATUM_HEADINGS,
    by_stratum,
    check,
    refuse_overlaps,
    table,
)
from costing.result_tables import Heading

LIFE_TABLE = table("life_table", TABLES["life_table"], "Everyone's, as in a study.")
RISKS = Input(
    "all_cause_risks",
    [*STRATUM, amount("current"), amount("former")],
    "Smokers' death rates from all causes, relative to never smokers'.",
    check=lambda row: check("relative_risks", row | {"ever": None}),
)
COSTS = table(
    "annual_costs",
    [*STRATUM, amount("never_smoker"), amount("excess")],
    "A living never smoker's cost in a year, and what a current smoker costs on top of it.",
)
FIGURES = {
    "never_years": Heading("Years lived, never smoker"),
    "smoker_years": Heading("Years lived, smoker"),
    "years_lost": Heading("Years lost"),
    "never_cost": Heading("Cost of a never smoker"),
    "smoker_cost": Heading("Cost of a smoker"),
    "gross": Heading("Gross excess"),
    "not_incurred": Heading("Not incurred in years lost"),
    "net": Heading("Net excess"),
}


@dataclass
class Cohort:
    """People followed from the starting age, one year at a time."""

    alive: float = 1.0

    def live(self, hazard: float, interest: float) -> tuple[float, float]:
        """The time lived in the next year, plain and discounted to its start."""
        lived = self.alive * _mean_decay(hazard), self.alive * _mean_decay(hazard + interest)
        self.alive *= exp(-hazard)
        return lived


def _mean_decay(rate: float) -> float:
    return -expm1(-rate) / rate if rate else 1.0


def follow(inputs: Inputs, sex: str, area: str, life: LifeTable) -> Iterator[tuple[str, Record]]:
    """Each year's figures, with the band of annual_costs that the year is in."""
    start, settings = inputs.settings["start_age"], inputs.settings
    if start < life.first_age:
        raise refusal_in("life_table", f"{sex} rows begin at {life.first_age}. Raise start_age.")
    prevalence, risks, costs = (
        by_stratum(each.name, inputs.tables[each.name]) for each in (PREVALENCE, RISKS, COSTS)
    )
    interest = log1p(settings["discount_pct"] / 100) - log1p(settings["growth_pct"] / 100)
    never_smokers, smokers = Cohort(), Cohort()
    for age in range(start, OLDEST_YEARS + 1):
        stratum = Stratum(sex, Age.years(age, age), area)
        risk, cost = risks.value_for(stratum), costs.value_for(stratum)
        shares = Smokers.of_percentages(prevalence.value_for(stratum))
        hazard = life.hazards[age] / mean_risk(shares, Smokers(risk["current"], risk["former"]))
        never_years, never_valued = never_smokers.live(hazard, interest)
        smoker_years, smoker_valued = smokers.live(hazard * risk["current"], interest)
        present = exp(-interest * (age - start))
        ordinary, excess = present * cost["never_smoker"], present * cost["excess"]
        gross, not_incurred = smoker_valued * excess, (never_valued - smoker_valued) * ordinary
        figures = {
            "never_years": never_years,
            "smoker_years": smoker_years,
            "years_lost": never_years - smoker_years,
            "never_cost": never_valued * ordinary,
            "smoker_cost": smoker_valued * (ordinary + excess),
            "gross": gross,
            "not_incurred": not_incurred,
            "net": gross - not_incurred,
        }
        yield cost["age"], figures


def run(inputs: Inputs) -> Outcome:
    refuse_overlaps(inputs, LIFE_TABLE.name, PREVALENCE.name)
    problems: list[str] = [
        problem
        for each in (RISKS, COSTS)
        for problem in overlaps(each.name, inputs.tables[each.name], like="prevalence")
    ]
    refuse(problems)
    totals, bands, assumptions = [], [], _assumptions(inputs.settings)
    for sex, area in _groups(inputs):
        try:
            life = _life_table(inputs.tables[LIFE_TABLE.name], sex, area)
            years = list(follow(inputs, sex, area, life))
        except Refusal as refusal:
            problems.append(refusal.message)
            continue
        if life.extrapolated:
            assumptions.append(
                "The life table's oldest band has no death rate, so that of the band before it "
                f"is carried on, doubling every {DOUBLING_YEARS} years."
            )
        group: Record = {"sex": sex, "area_type": area}
        start = {"age": str(inputs.settings["start_age"])}
        totals.append(group | start | _summed([figures for _, figures in years]))
        by_band = defaultdict(list)
        for band, figures in years:
            by_band[band].append(figures)
        bands += [group | {"age": band} | _summed(own) for band, own in by_band.items()]
    refuse(problems)
    note = (
        "Present values for one person alive at the starting age. Years are not discounted. "
        "A net figure below the gross one reflects early death, and is no benefit of smoking."
    )
    columns = STRATUM_HEADINGS | FIGURES
    return Outcome(
        [
            Output("lifetime", "Lifetime cost per smoker", columns, totals, note),
            Output("ages", "The ages at which it falls", columns, bands),
        ],
        list(dict.fromkeys(assumptions)),
    )


def _groups(inputs: Inputs) -> list[tuple[str, str]]:
    """Each sex that has costs, and apart in each area type that any table names for it."""
    named = {(row["sex"], row["area_type"]) for rows in inputs.tables.values() for row in rows}
    return [
        (sex, area)
        for sex in sorted({row["sex"] for row in inputs.tables[COSTS.name]})
        for area in sorted(area for own, area in named if own == sex and area) or [""]
    ]


def _life_table(rows: list[Record], sex: str, area: str) -> LifeTable:
    for place in (area, ""):
        if own := [row for row in rows if (row["sex"], row["area_type"]) == (sex, place)]:
            try:
                return LifeTable.of(own)
            except Refusal as refusal:
                raise Refusal(f"life_table, {sex} rows: {refusal.message}") from None
    raise refusal_in("life_table", f"no rows are for {f'{area} {sex}'.strip()}s. Add them.")


def _summed(years: list[Record]) -> Record:
    return {figure: fsum(year[figure] for year in years) for figure in FIGURES}


def _assumptions(settings: Record) -> list[str]:
    return [
        f"A smoker aged {settings['start_age']} who never quits is compared with a never smoker.",
        "All of smokers' excess mortality and cost is put down to smoking. Today's rates by age "
        "hold for the rest of their lives.",
        "Gross is the excess while the smoker lives. Net takes off what a never smoker costs in "
        "the years that the smoker loses. Those years themselves are given no value.",
        f"Costs fall evenly through each year, grow by {settings['growth_pct']:g}% a year and are "
        f"discounted to the starting age at {settings['discount_pct']:g}% a year.",
    ]


def example() -> Inputs:
    """Synthetic figures."""
    # Men's death rate, current and former smokers, their risks, and the two annual costs.
    ages = {
        "35-44": (0.003, 36.0, 10.0, 2.5, 1.2, 300.0, 40.0),
        "45-54": (0.006, 34.0, 16.0, 2.8, 1.3, 450.0, 110.0),
        "55-64": (0.014, 28.0, 26.0, 2.8, 1.4, 750.0, 280.0),
        "65-74": (0.032, 20.0, 34.0, 2.6, 1.5, 1300.0, 550.0),
        "75-84": (0.08, 12.0, 38.0, 2.2, 1.4, 2100.0, 800.0),
        "85+": (0.2, 6.0, 38.0, 1.6, 1.2, 3000.0, 800.0),
    }
    life, prevalence, risks, costs = [], [], [], []
    for sex, dying, smoking in (("male", 1.0, 1.0), ("female", 0.75, 0.5)):
        for age, (rate, current, former, *rest) in ages.items():
            life.append((sex, age, round(rate * dying, 5)))
            prevalence.append((sex, age, current * smoking, former * smoking))
            risks.append((sex, age, *rest[:2]))
            costs.append((sex, age, *rest[2:]))
    return Inputs(
        {"start_age": 35, "discount_pct": 3.0, "growth_pct": 0.0},
        {
            LIFE_TABLE.name: records(LIFE_TABLE, "sex age death_rate", life),
            PREVALENCE.name: records(PREVALENCE, "sex age current_pct former_pct", prevalence),
            RISKS.name: records(RISKS, "sex age current former", risks),
            COSTS.name: records(COSTS, "sex age never_smoker excess", costs),
        },
    )


METHOD = Method(
    name="lifetime",
    title="Lifetime cost per smoker",
    summary="The present value of a continuing smoker's excess costs: gross, and net of the costs "
    "not incurred in the years of life lost.",
    citation=f"The lifetime cost approach, in {TOOLKIT}",
    settings=[
        Setting("start_age", whole(0, 100), "The age from which costs are counted.", 35),
        Setting("discount_pct", between(0, 50), "The yearly discount rate.", 3.0),
        Setting("growth_pct", between(-20, 50), "The yearly real growth of costs.", 0.0),
    ],
    inputs=[LIFE_TABLE, PREVALENCE, RISKS, COSTS],
    run=run,
    example=example,
)
