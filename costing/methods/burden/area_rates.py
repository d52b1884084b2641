"""Age-standardised attributable death rates by area."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product
from math import fsum

from core.ages import STANDARD_BANDS, Age, parse_age
from core.errors import Refusal
from core.tables import Column
from costing.engine.attribution import Attributed
from costing.engine.problems import StudyRefusal, fault_in, refusal_in, refuse
from costing.engine.risks import RiskTable
from costing.engine.rows import Record
from costing.engine.strata import Stratum, StratumTable, people_in
from costing.inputs.columns import check_row, one_of, short_text
from costing.inputs.declarations import Input, Inputs, Setting
from costing.methods.burden import CHAPTER
from costing.methods.burden.attribution import RISK_SETTINGS, RISKS, Attributor, listed
from costing.methods.burden.series import study_columns, study_input
from costing.methods.method import Method, Outcome, Output, at_most, grouped, overlaps, records
from costing.result_tables import Heading
from mortality.statistics.intervals import RATE_BASE, weighted_count
from mortality.statistics.standards import STANDARDS, Standard

MAX_AREAS = 1000
ALL_AGES = "0+"
SEXES = ("male", "female")
INTERVAL = (
    "The 95% interval (Fay-Feuer) covers chance in the number of deaths. It leaves out error in "
    "prevalence, relative risks, causes of death and population."
)


def _parse_ages(text: str) -> str:
    if not (ages := parse_age(text)).known and text.strip() != ALL_AGES:
        raise Refusal(f"Give a band of ages, like 35-69, 35+ or {ALL_AGES}.")
    return _label(ages)


def _label(ages: Age) -> str:
    """Any age at all is labelled unknown, which is right only for a death."""
    return ages.label if ages.known else ALL_AGES


_AREA = Column("area", short_text, free_text=True)
DEATHS = study_input("deaths", "Each area's deaths, as counted: not weighted or scaled.", _AREA)
POPULATION = Input(
    "population",
    [_AREA, *study_columns("population", without=["area_type"])],
    "Person-years over the period of the deaths: the mid-year population, for one year.",
    check=partial(check_row, "population"),
)
PREVALENCE = study_input(
    "prevalence",
    "Each area's prevalence. Rows with no area serve the areas that have none of their own.",
    Column("area", short_text, required=False, blank="", free_text=True),
)
SETTINGS = [
    *RISK_SETTINGS,
    Setting("standard", one_of(*STANDARDS), f"One of {', '.join(STANDARDS)}.", "who"),
    Setting("ages", _parse_ages, "The ages that rates are for, like 35+. By default, the risks'."),
]
COLUMNS = {
    "area": Heading("Area", "text"),
    "sex": Heading("Sex", "text"),
    "attributable_deaths": Heading("Attributable deaths"),
    "person_years": Heading("Person-years", "count"),
    "crude_rate": Heading("Crude rate"),
    "rate": Heading("Standardised rate"),
    "lower": Heading("Lower 95%"),
    "upper": Heading("Upper 95%"),
}


@dataclass(frozen=True)
class _Area:
    """One area's figures, to be standardised to `shares`: the standard's share in each band."""

    shares: dict[Age, float]
    attributed: list[Attributed]
    population: StratumTable[float]

    def figures(self, sexes: tuple[str, ...]) -> Record:
        people = {band: fsum(self._people(sex, band) for sex in sexes) for band in self.shares}
        per_death = {band: RATE_BASE * self.shares[band] / people[band] for band in people}
        cells = [
            (each, each.fraction.total * per_death[band])
            for each in self.attributed
            if each.cell.stratum.sex in sexes and (band := self._band_of(each.cell.stratum))
        ]
        rate = weighted_count(
            fsum(weight * each.cell.amount for each, weight in cells),
            fsum(weight**2 * each.cell.amount for each, weight in cells),
            # The next death might be of any cause, so its fraction is taken as 1.
            max(per_death.values()),
        )
        deaths, person_years = fsum(each.attributable for each, _ in cells), fsum(people.values())
        return {
            "attributable_deaths": deaths,
            "person_years": person_years,
            "crude_rate": RATE_BASE * deaths / person_years,
        } | dict(zip(("rate", "lower", "upper"), rate, strict=True))

    def _people(self, sex: str, band: Age) -> float:
        if (people := people_in(self.population, Stratum(sex, band))) < 1:
            raise refusal_in("population", f"nobody is {Stratum(sex, band)}. Use wider bands.")
        return people

    def _band_of(self, stratum: Stratum) -> Age | None:
        band = next((band for band in self.shares if band.overlaps(stratum.age)), None)
        if band and not stratum.age.within(band):
            raise refusal_in("deaths", f"{stratum} straddles the population's bands. Use the same.")
        return band


def run(inputs: Inputs) -> Outcome:
    tables = {name: inputs.tables[name] for name in ("deaths", "population", "prevalence")}
    deaths, population, prevalence = (grouped(rows, "area") for rows in tables.values())
    areas = sorted({*deaths, *population, *prevalence} - {""})
    at_most(MAX_AREAS, "deaths", len(areas), "areas")
    refuse(problem for name, rows in tables.items() for problem in overlaps(name, rows, by="area"))
    attributor = Attributor(inputs)
    standard = STANDARDS[inputs.settings["standard"]]
    ages = _ages(inputs.settings["ages"], attributor.risks)
    shares = _shares(standard, ages, tables["population"])
    given = {row["sex"] for row in tables["deaths"] + tables["population"]}
    groups = {sex: (sex,) for sex in SEXES if sex in given}
    wanted: dict[str, tuple[str, ...]] = (
        {**groups, "both": SEXES} if len(groups) > 1 else {**groups}
    )
    rows, gaps = [], []
    for name in areas:
        own = deaths.get(name, [])
        found: dict[str, Record] = {}
        try:
            component = attributor.attribute(
                name, own, prevalence.get(name, prevalence.get("", []))
            )
        except StudyRefusal as refusal:
            problems = refusal.problems
        else:
            people = ((Stratum.of(row), row["population"]) for row in population.get(name, []))
            area = _Area(shares, component.attributed, StratumTable("population", people))
            found, problems = _rates(area, wanted, {row["sex"] for row in own})
        rows += [
            dict.fromkeys(COLUMNS) | {"area": name, "sex": s} | found.get(s, {}) for s in wanted
        ]
        gaps += [f"{name} lacks a rate. {problem}" for problem in dict.fromkeys(problems)]
    if all(row["rate"] is None for row in rows):
        refuse(gaps)
    title = f"Attributable deaths per 100,000 people aged {_label(ages)}"
    return Outcome(
        [Output("rates", title, COLUMNS, rows, INTERVAL)],
        [
            *attributor.assumptions,
            f"Rates are standardised to the {standard.title} population, in the bands "
            f"{', '.join(map(_label, shares))}. Both sexes are pooled within each band.",
            "A cause or age with no row in deaths had no deaths.",
        ],
        [*gaps, *_warnings(deaths, prevalence, list(shares)), *attributor.warnings],
    )


def _rates(
    area: _Area, wanted: dict[str, tuple[str, ...]], with_deaths: set[str]
) -> tuple[dict[str, Record], list[str]]:
    found = {}
    problems: list[str] = []
    for label, sexes in wanted.items():
        if absent := [sex for sex in sexes if sex not in with_deaths]:
            problems.append(
                fault_in("deaths", f"no row is {absent[0]}. Add one, with 0 if nobody died.")
            )
            continue
        try:
            found[label] = area.figures(sexes)
        except Refusal as refusal:
            problems.append(refusal.message)
    return found, problems


def _ages(chosen: str | None, risks: RiskTable) -> Age:
    if chosen:
        return parse_age(chosen)
    bands = [risk.stratum.age for risk in risks.risks]
    return Age(min(band.start for band in bands), max(band.end for band in bands))


def _shares(standard: Standard, ages: Age, population: list[Record]) -> dict[Age, float]:
    """Every area takes the same bands: the finest that all of them and the standard share."""
    if not (total := standard.weight_of(ages)):
        raise refusal_in(
            "settings",
            f"the ages {ages.label} split a five-year group of the standard, or its "
            "last, 85+. Set ages to a band like 35-69 or 35+.",
        )
    given = {parse_age(row["age"]) for row in population}
    edges = {edge for band in given for edge in (band.start, band.end)}
    whole = {edge for edge in edges if not any(band.start < edge < band.end for band in given)}
    inner = [band.start for band in STANDARD_BANDS if band.within(ages) and band.start in whole]
    bands = [Age(*ends) for ends in pairwise(sorted({ages.start, *inner, ages.end}))]
    return {band: (standard.weight_of(band) or 0) / total for band in bands}


def _warnings(
    deaths: dict[str, list[Record]], prevalence: dict[str, list[Record]], bands: list[Age]
) -> Iterator[str]:
    if len(bands) == 1:
        yield "The areas share only one age band, so the rates are not adjusted for age."
    borrowing = [area for area in sorted(deaths) if area not in prevalence]
    if borrowing and "" in prevalence:
        yield f"{listed(borrowing)}: with no prevalence of their own, rows with no area are used."
    if any(row["deaths"] % 1 for rows in deaths.values() for row in rows):
        yield "Some deaths are not whole. If they were scaled up, the intervals are too narrow."


def example() -> Inputs:
    """Synthetic. The coast is older than the hills, and smokes less."""
    bands = {"35-49": 1, "50-64": 5, "65+": 20}
    people = {"Coast": (60_000, 50_000, 40_000), "Hills": (50_000, 25_000, 10_000)}
    population = [
        (area, sex, age, float(count))
        for (area, counts), sex in product(people.items(), SEXES)
        for age, count in zip(bands, counts, strict=True)
    ]
    deaths = [
        (area, sex, age, codes, float(round(count * bands[age] * rate / RATE_BASE)))
        for area, sex, age, count in population
        for codes, rate in (("C34", 12 if sex == "male" else 4), ("I25", 45))
    ]
    prevalence = [
        ("Coast", "male", "35+", 24.0, 20.0),
        ("Coast", "female", "35+", 8.0, 5.0),
        ("Hills", "male", "35+", 45.0, 12.0),
        ("Hills", "female", "35+", 14.0, 3.0),
    ]
    return Inputs(
        {each.name: each.default for each in SETTINGS} | {"relative_risks": "cps2"},
        {
            "deaths": records(DEATHS, "area sex age icd10 deaths", deaths),
            "population": records(POPULATION, "area sex age population", population),
            "prevalence": records(PREVALENCE, "area sex age current_pct former_pct", prevalence),
        },
    )


METHOD = Method(
    name="area_rates",
    title="Attributable death rates by area",
    summary="Deaths caused by smoking per 100,000 people, standardised for age so that areas "
    "can be compared.",
    citation=f"{CHAPTER}, Table 7.6",
    settings=SETTINGS,
    inputs=[DEATHS, POPULATION, PREVALENCE, RISKS],
    run=run,
    example=example,
)
