"""Doll and Peto's excess: deaths observed, less those expected at never smokers' rates."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from math import fsum, hypot

from core.errors import Refusal
from core.tables import Column
from costing.engine.assumptions import GAPS
from costing.engine.cells import Ledger, cell_of
from costing.engine.problems import fault_in, refuse
from costing.engine.risks import Risk, RiskTable
from costing.engine.rows import Record
from costing.engine.strata import Reason, Stratum, StratumTable, people_in
from costing.inputs.columns import CEILING, check_row, short_text
from costing.inputs.declarations import Input, Inputs
from costing.inputs.settings import between
from costing.methods.burden import CHAPTER
from costing.methods.burden.series import MAX_RISK_ROWS, study_columns, study_input
from costing.methods.method import Method, Outcome, Output, at_most, grouped, overlaps, records
from costing.result_tables import Heading, ratio
from mortality.statistics.intervals import RATE_BASE, count, weighted_count

DEATHS = study_input("deaths", "Deaths of smokers and never smokers alike, as counted.")
POPULATION = study_input("population", "Everyone's person-years over the period of the deaths.")
RATES = Input(
    "never_smoker_rates",
    [
        Column("cause", short_text),
        *study_columns("death_rates"),
        Column("cohort_person_years", between(1, CEILING), required=False),
    ],
    "Never smokers' death rates. With the person-years behind each, the interval allows for them.",
    check=partial(check_row, "death_rates"),
)
COLUMNS = {
    "cause": Heading("Cause", "text"),
    "sex": Heading("Sex", "text"),
    "observed": Heading("Observed", "count"),
    "expected": Heading("Expected of never smokers"),
    "excess": Heading("Excess deaths"),
    "lower": Heading("Lower 95%"),
    "upper": Heading("Upper 95%"),
    "saf": Heading("Share of observed", "share"),
}
INTERVAL = (
    "The 95% interval covers chance in the deaths observed, and in each never smokers' rate that "
    "has cohort_person_years. It leaves out confounding and error in causes of death."
)
# Such deaths would drop out of the observed while their people stayed in the expected.
_FIXES = {
    Reason.STRADDLES: "straddles the bands of never_smoker_rates. Use bands that nest.",
    Reason.UNKNOWN_AREA_TYPE: "is neither urban nor rural, and the rates are. Add its area_type.",
}


def run(inputs: Inputs) -> Outcome:
    deaths, people, rates = (inputs.tables[each.name] for each in (DEATHS, POPULATION, RATES))
    at_most(MAX_RISK_ROWS, RATES.name, len(rates))
    refuse(
        [
            *overlaps(DEATHS.name, deaths),
            *overlaps(POPULATION.name, people),
            *overlaps(RATES.name, rates, like="death_rates"),
        ]
    )
    cells, ledger = _cells(deaths, people, rates)
    rows = [
        {"cause": cause, "sex": sex} | _excess(own)
        for cause, of_cause in [*grouped(cells, "cause").items(), ("All these causes", cells)]
        for sex, own in _by_sex(of_cause).items()
    ]
    return Outcome(
        [Output("excess", "Deaths beyond those of never smokers", COLUMNS, rows, INTERVAL)],
        [
            "Without smoking, everyone would die at the never smokers' rates given. Any other "
            "difference between them and this population is counted as smoking's.",
            "An age with no row in deaths had no deaths.",
            "Deaths outside the ages and causes of the rates are left out: "
            f"{ledger.amount(*set(Reason) - set(GAPS)):,.0f}.",
        ],
        list(_warnings(cells, rows, ledger)),
    )


def _cells(
    deaths: list[Record], people: list[Record], rates: list[Record]
) -> tuple[list[Record], Ledger]:
    """Each rate, with the deaths observed and the person-years that it applies to."""
    table, ledger = RiskTable(rates), Ledger()
    observed: dict[Risk, float] = defaultdict(float)
    for cell in (cell_of(row, row["deaths"]) for row in deaths):
        match = table.match(cell.stratum, cell.codes)
        if isinstance(match, Risk):
            observed[match] += cell.amount
        elif cell.amount:
            ledger.left_out[match].append(cell)
    problems: list[str] = [
        fault_in("deaths", f"{cell.stratum} {fix}")
        for reason, fix in _FIXES.items()
        for cell in ledger.left_out[reason]
    ]
    reported = {(risk.cause, risk.stratum.sex) for risk in observed}
    population = StratumTable("population", ((Stratum.of(r), r["population"]) for r in people))
    cells = []
    for row in rates:
        if (row["cause"], row["sex"]) not in reported:
            problems.append(
                fault_in(
                    "deaths",
                    f"no {row['sex']} row matches {row['cause']}. Add one, with 0 if nobody "
                    "died, or remove its rates.",
                )
            )
        try:
            person_years = people_in(population, Stratum.of(row))
            cells.append(row | {"observed": observed[Risk.of(row)], "person_years": person_years})
        except Refusal as refusal:
            problems.append(refusal.message)
    refuse(problems)
    return cells, ledger


def _by_sex(cells: list[Record]) -> dict[str, list[Record]]:
    groups = grouped(cells, "sex")
    return groups | {"both": cells} if len(groups) > 1 else groups


def _excess(cells: list[Record]) -> Record:
    """The limits of the two counts are joined by recovering their variances (MOVER)."""
    observed = count(fsum(cell["observed"] for cell in cells))
    expected = fsum(map(_expected, cells))
    below, above = _margins([cell for cell in cells if cell["cohort_person_years"]])
    excess = observed.value - expected
    return {
        "observed": observed.value,
        "expected": expected,
        "excess": excess,
        "lower": excess - hypot(observed.value - observed.lower, above),
        "upper": excess + hypot(observed.upper - observed.value, below),
        "saf": ratio(excess, observed.value),
    }


def _expected(cell: Record) -> float:
    return cell["rate_per_100000"] / RATE_BASE * cell["person_years"]


def _margins(cells: list[Record]) -> tuple[float, float]:
    """How far below and above the expected deaths their limits lie: a weighted Poisson sum."""
    if not cells:
        return 0.0, 0.0
    weights = [cell["person_years"] / cell["cohort_person_years"] for cell in cells]
    variance = fsum(weight * _expected(cell) for weight, cell in zip(weights, cells, strict=True))
    expected = weighted_count(fsum(map(_expected, cells)), variance, max(weights))
    return expected.value - expected.lower, expected.upper - expected.value


def _warnings(cells: list[Record], rows: list[Record], ledger: Ledger) -> Iterator[str]:
    for reason in Reason:
        if reason in GAPS and (deaths := ledger.amount(reason)):
            yield f"{reason.label}: {deaths:,.0f} deaths are left out, so the excess may be low."
    for cause in grouped((row for row in rows if row["excess"] < 0), "cause"):
        yield (
            f"{cause}: fewer deaths were observed than expected. The negative excess is kept. "
            "Check that deaths are complete, and that the rates suit this population."
        )
    if not all(cell["cohort_person_years"] for cell in cells):
        yield "Rates with no cohort_person_years are taken as exact, which narrows the intervals."
    if any(cell["observed"] % 1 for cell in cells):
        yield "Some deaths are not whole. If they were scaled up, the intervals are too narrow."


def example() -> Inputs:
    """Synthetic."""
    # Sex, age, population, lung-cancer deaths, never smokers' rate and their cohort's size.
    groups = [
        ("male", "35-64", 2_000_000.0, 1100.0, 6.0, 900_000.0),
        ("male", "65+", 500_000.0, 1900.0, 40.0, 300_000.0),
        ("female", "35-64", 2_100_000.0, 380.0, 5.0, 2_400_000.0),
        ("female", "65+", 650_000.0, 620.0, 30.0, 1_000_000.0),
    ]
    return Inputs(
        {},
        {
            DEATHS.name: records(
                DEATHS, "sex age deaths icd10", ((*row[:2], row[3], "C34") for row in groups)
            ),
            POPULATION.name: records(POPULATION, "sex age population", (row[:3] for row in groups)),
            RATES.name: records(
                RATES,
                "cause icd10 sex age rate_per_100000 cohort_person_years",
                (("Lung cancer", "C33-C34", *row[:2], *row[4:]) for row in groups),
            ),
        },
    )


METHOD = Method(
    name="doll_peto",
    title="Excess deaths (Doll-Peto)",
    summary="Deaths observed, less those expected if everyone died at never smokers' rates. "
    "It needs no prevalence or relative risks.",
    citation=f"Doll and Peto (1981), in {CHAPTER}, Appendix 7-1",
    settings=[],
    inputs=[DEATHS, POPULATION, RATES],
    run=run,
    example=example,
)
