"""A national attributable expenditure, shared out by age, sex and smoking status."""

from itertools import combinations

from core.errors import Refusal
from core.icd10.ranges import parse_ranges
from costing.engine.problems import fault_in, refusal_in, refuse
from costing.engine.rows import Record
from costing.engine.strata import Stratum, StratumTable, people_in
from costing.inputs.columns import CEILING, TABLES, amount, check_row
from costing.inputs.declarations import Input, Inputs, Setting
from costing.inputs.settings import between
from costing.methods.method import Method, Outcome, records
from costing.methods.spending.diseases import RISK_SETTINGS, RISKS, Matched, Matcher, Smokers
from costing.methods.spending.shares import Variant, Weights, allocate, outputs
from costing.methods.spending.tables import CODES, PREVALENCE, STRATUM, refuse_overlaps, table

MAX_WEIGHTS = 200
# The paper counts tuberculosis as respiratory, and diabetes as cardiovascular (its Table 1).
CANCER, RESPIRATORY = parse_ranges("C00-C97"), parse_ranges("A15-A19 J00-J99")
CARDIOVASCULAR = parse_ranges("E10-E14 I00-I99")
MAIN = Variant("Main analysis")
SENSITIVITY = (
    Variant("1. Stays in place of days", "stays"),
    Variant("2. Days with the diagnosis in any position", "days_any_diagnosis"),
    Variant("3. Cancer doubled, respiratory halved", weights=((CANCER, 2), (RESPIRATORY, 0.5))),
    Variant("4. Cardiovascular doubled", weights=((CARDIOVASCULAR, 2),)),
    Variant("5. All risks 50% higher", risk_factors=Smokers(1.5, 1.5)),
    Variant("6. Former smokers' risks 50% higher", risk_factors=Smokers(1.0, 1.5)),
)
ASSUMPTIONS = [
    "Attributable expenditure of every kind is spread as attributable hospital days are.",
    "Relative risks of death stand for those of hospital use, as if smokers and never smokers "
    "were equally likely to die of an illness.",
    "The whole total goes to the groups in hospital_use that the risks cover.",
]

USE = table(
    "hospital_use",
    [
        *STRATUM,
        CODES,
        amount("days"),
        amount("stays", required=False),
        amount("days_any_diagnosis", required=False),
    ],
    "Everyone's hospital days in a year, by first-listed diagnosis. stays and "
    "days_any_diagnosis each add a sensitivity analysis.",
)
POPULATION = table("population", TABLES["population"], "As in a study.")
WEIGHTS = Input(
    "disease_weights",
    [CODES, amount("weight")],
    "The relative cost of a day, by disease. Any other disease weighs 1.",
    required=False,
    key=["icd10"],
    check=lambda row: check_row("disease_weights", row),
)


def run(inputs: Inputs) -> Outcome:
    refuse_overlaps(inputs, USE.name, POPULATION.name, PREVALENCE.name, RISKS.name)
    total = inputs.settings["national_expenditure"] * inputs.settings["attributable_pct"] / 100
    matcher = Matcher(inputs)
    uses = matcher.match(USE.name, "days", "healthcare")
    people = _people(inputs.tables[POPULATION.name], uses)
    weights = _weights(inputs.tables.get(WEIGHTS.name, []), uses)
    main = allocate(total, uses, people, weights, MAIN)
    variants, warnings = {MAIN.title: main}, matcher.warnings
    for variant in SENSITIVITY:
        try:
            _check_runnable(variant, uses)
            variants[variant.title] = allocate(total, uses, people, weights, variant)
        except Refusal as refusal:
            warnings.append(f"Sensitivity analysis {variant.title}: not run. {refusal.message}")
    return Outcome(outputs(total, main, variants), ASSUMPTIONS + matcher.assumptions, warnings)


def _people(rows: list[Record], uses: list[Matched]) -> dict[Stratum, float]:
    population = StratumTable("population", ((Stratum.of(row), row["population"]) for row in rows))
    strata = sorted({use.stratum for use in uses})
    for one, other in combinations(strata, 2):
        if one.overlaps(other):
            raise refusal_in(
                "hospital_use", f"{one} overlaps {other}. Use the same groups for every disease."
            )
    people, problems = {}, []
    for stratum in strata:
        try:
            people[stratum] = people_in(population, stratum)
        except Refusal as refusal:
            problems.append(refusal.message)
    problems += [
        fault_in(
            "population", f"nobody is in {stratum}, which has hospital use. Correct one of them."
        )
        for stratum, count in people.items()
        if count < 1
    ]
    refuse(problems)
    return people


def _weights(rows: list[Record], uses: list[Matched]) -> Weights:
    if len(rows) > MAX_WEIGHTS:
        raise refusal_in("disease_weights", f"the limit is {MAX_WEIGHTS} rows. Merge some.")
    weights = tuple((parse_ranges(row["icd10"]), row["weight"]) for row in rows)
    for (one, _), (other, _) in combinations(weights, 2):
        if one.overlaps(other):
            raise refusal_in("disease_weights", f"{one.text} overlaps {other.text}. Narrow one.")
    _check_not_split(weights, uses)
    return weights


def _check_not_split(weights: Weights, uses: list[Matched]) -> None:
    for codes in dict.fromkeys(use.codes for use in uses):
        for ranges, _ in weights:
            if codes.overlaps(ranges) and not codes.within(ranges):
                raise Refusal(
                    f"The weight for {ranges.text} covers only part of {codes.text}. "
                    "Split that row of hospital_use."
                )


def _check_runnable(variant: Variant, uses: list[Matched]) -> None:
    if any(use.row[variant.measure] is None for use in uses):
        raise Refusal(f"It needs {variant.measure} in every row of hospital_use.")
    _check_not_split(variant.weights, uses)


def example() -> Inputs:
    """Synthetic figures for a country of 4.6 million adults."""
    groups = [
        ("male", "35-64", 1_800_000, 34.0, 18.0),
        ("male", "65+", 400_000, 18.0, 38.0),
        ("female", "35-64", 1_850_000, 12.0, 7.0),
        ("female", "65+", 550_000, 6.0, 11.0),
    ]
    # Days per 1,000 people under 65, the days of a stay, and days per first-listed day.
    diseases = {"C33-C34": (6, 10, 1.5), "I20-I25": (30, 5, 3), "J44": (12, 8, 4)}
    use = [
        (sex, age, codes, days, days / stay, days * listed)
        for sex, age, people, *_ in groups
        for codes, (rate, stay, listed) in diseases.items()
        for days in [rate * people / 1000 * (5 if age == "65+" else 1)]
    ]
    return Inputs(
        {
            "national_expenditure": 2e9,
            "attributable_pct": 8.0,
            "relative_risks": "cps2",
            "risk_level": "detailed",
        },
        {
            USE.name: records(USE, "sex age icd10 days stays days_any_diagnosis", use),
            POPULATION.name: records(POPULATION, "sex age population", (g[:3] for g in groups)),
            PREVALENCE.name: records(
                PREVALENCE, "sex age current_pct former_pct", (g[:2] + g[3:] for g in groups)
            ),
        },
    )


METHOD = Method(
    name="allocation",
    title="Expenditure by age, sex and smoking status",
    summary="Shares a national attributable expenditure among current and former smokers by "
    "their attributable hospital days, and gives the cost per person.",
    citation="Maciosek, Xu, Butani and Pechacek, Preventive Medicine 77 (2015), 162-167",
    settings=[
        Setting(
            "national_expenditure",
            between(1, CEILING),
            "A year's attributable expenditure, or all expenditure if attributable_pct is set.",
            required=True,
        ),
        Setting("attributable_pct", between(0.001, 100), "The part of it due to smoking.", 100.0),
        *RISK_SETTINGS,
    ],
    inputs=[USE, POPULATION, PREVALENCE, RISKS, WEIGHTS],
    run=run,
    example=example,
)
