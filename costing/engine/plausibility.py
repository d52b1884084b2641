"""Warnings of a study's inputs that cannot be believed, each with its likely slip."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import fsum, inf

from core.ages import DAYS_IN, Age, days_in
from core.errors import Refusal
from costing.engine.attribution import SMOKING, Component
from costing.engine.cells import (
    COMPONENTS,
    COST_OF,
    HEALTHCARE,
    MORBIDITY,
    MORTALITY,
    Cell,
    total_of,
)
from costing.engine.percentages import fraction_doubts
from costing.engine.rows import Totals
from costing.engine.strata import Reason, Stratum, people_in
from costing.engine.study import StudyInputs
from costing.engine.synthetic import template_warnings
from mortality.statistics.plausibility import (
    IN_THOUSANDS,
    decimals,
    doubt,
    far_below,
    figure_text,
    first_year,
    highest_rate,
    life_expectancy_doubt,
    too_long,
    too_many_deaths,
    too_short,
)

PER = 100_000
LOWEST_RATE, LOWEST_ALL_CAUSE_RATE = 0.1, 5  # Per 100,000.
# The people of all ages that a study's population implies.
SMALLEST_COMMUNITY = 50_000
# Urban and rural people, or one age's PVLE and another's, can be further apart than most figures.
WIDE_GAP = 300
WORKING_AGES = Age.years(20, 64)
# In any currency. That of a PVLE is for each year of work ahead.
LOWEST = {"pvle": 30, "annual_earnings": 100, "daily_earnings": 0.1, "vsl": 2000}
LOWEST_GDP, LOWEST_GDP_A_HEAD = 1e7, 20
# Only where a unit is worth about a dollar or more. In dong or rupiah no amount is too high.
HIGHEST = {"pvle": 1e7, "annual_earnings": 5e5, "daily_earnings": 2000, "vsl": 1e8}
STRONG_CURRENCIES = {
    *("USD", "US$", "EUR", "€", "GBP", "£", "CHF", "CAD", "AUD", "NZD", "SGD"),
    *("KWD", "BHD", "OMR", "JOD"),
}
# GDP a head over a year's earnings is near 1, and near 100 for a small province with national GDP.
HIGHEST_GDP_TO_EARNINGS = 400
# A value of life is not production, and can rightly come to a large part of GDP.
HIGHEST_SHARE_OF_GDP = {"human_capital": 0.25, "vsl": 1}
_IN_LARGE_UNITS = re.compile(r"thousand|illion|lakh|crore|000|\b(k|m|mn|bn)\b", re.IGNORECASE)


def doubts(
    given: StudyInputs, study: StudyInputs, components: list[Component], totals: Totals
) -> list[str]:
    """`study` is derived from `given`. A slip is named by the input that the analyst gave."""
    smoking = {each.name: each for each in components if each.line == SMOKING}
    deaths = _all_cells(smoking[MORTALITY]) if MORTALITY in smoking else []
    of_people = [*_of_deaths(study, deaths)] or [*_of_population(study, deaths)]
    of_money = [] if _IN_LARGE_UNITS.search(study.settings.currency) else [*_of_money(given)]
    if not (of_people or of_money):
        of_money += _of_gdp_a_head(given, study)
    return [
        *template_warnings(given, list(smoking.values())),
        *of_people,
        *_of_rates(study),
        *_of_all_cause_deaths(study, deaths),
        *fraction_doubts(given),
        *_of_life_expectancy(given, study),
        *of_money,
        *_of_totals(given, smoking, totals),
    ]


def _all_cells(component: Component) -> list[Cell]:
    left_out = component.ledger.left_out
    kept = (cell for why, cells in left_out.items() if why != Reason.UNKNOWN_YEAR for cell in cells)
    return [*component.ledger.used, *kept]


def _cases(figures: Mapping[Stratum, float]) -> list[str]:
    return [f"{stratum}: {figure_text(figure)}" for stratum, figure in figures.items()]


def _of_deaths(study: StudyInputs, cells: list[Cell]) -> Iterator[str]:
    """Deaths made from rates follow the population, so are judged as rates."""
    if "death_rates" in study.tables or "population" not in study.tables:
        return
    population = study.by_stratum("population", "population")
    by_stratum: dict[Stratum, list[Cell]] = defaultdict(list)
    for cell in cells:
        by_stratum[cell.stratum].append(cell)
    cases = []
    for group in sorted({*by_stratum, *(stratum for stratum, _ in population.rows)}):
        try:
            people = people_in(population, group)
        except Refusal:
            continue
        inside = [cell for own, each in by_stratum.items() if own.within(group) for cell in each]
        # One sampled death with a large weight is chance, but a table of totals is not.
        weighted = study.settings.deaths_from and "all_cause_deaths" not in study.tables
        counted = fsum(cell.sample_deaths or cell.amount for cell in inside) if weighted else None
        if too_many_deaths(deaths := total_of(inside), people, group.age, counted):
            cases.append(f"{group}: {figure_text(deaths)} deaths among {figure_text(people)}")
    if cases:
        own = [
            f"the table {name}" for name in ("deaths", "all_cause_deaths") if name in study.tables
        ]
        origin = own[0] if own else study.settings.deaths_from
        yield doubt(
            f"The table population is too small for the deaths in {origin}.",
            f"{IN_THOUSANDS} Otherwise check that both are of the same people and one year.",
            cases,
        )


def _share_of_people(age: Age) -> float:
    """Roughly, of one sex in a population whose numbers fall evenly to none at 100."""
    young, old = (max(1 - days / days_in(100), 0) ** 2 for days in (age.start, age.end))
    return max(young - old, 1e-6) / 2


def _community(study: StudyInputs) -> float:
    """The people of both sexes and all ages, if the groups given have their usual share."""
    rows = study.by_stratum("population", "population").rows
    shares = fsum(_share_of_people(age) for _, age in {(own.sex, own.age) for own, _ in rows})
    return fsum(people for _, people in rows) / min(shares, 1) if rows else 0


def _why_too_few(study: StudyInputs, deaths: list[Cell]) -> str | None:
    """Where the totals are multiplied out from the population, no count of deaths can check it."""
    figures = [row["population"] for row in study.tables.get("population", [])]
    # The costs of one group alone may be those of a workforce, or of a hundred people.
    one_group = len(figures) == 1 and "death_rates" not in study.tables
    if not one_group and 0 < _community(study) < SMALLEST_COMMUNITY:
        return "is that of a small town"
    places = [decimals(figure) for figure in figures]
    if max(places, default=0) == 3 and 2 * places.count(3) > len(places):
        return "counts people to three decimals"
    counted = fsum(cell.sample_deaths or 0 for cell in deaths)
    if "death_rates" in study.tables and total_of(deaths) < counted / 10:
        return "gives far fewer deaths than the sample_deaths behind their rates"
    return None


def _of_population(study: StudyInputs, deaths: list[Cell]) -> Iterator[str]:
    rows = dict(study.by_stratum("population", "population").rows)
    spending = (*study.tables.get("healthcare", []), *study.tables.get("other_morbidity", []))
    multiplied = {"death_rates", "work_loss"} & set(study.tables) or any(
        row.get("expenditure") is None for row in spending
    )
    if multiplied and (why := _why_too_few(study, deaths)):
        finding = f"The table population {why}, and the totals rest on it."
        yield doubt(finding, IN_THOUSANDS, _cases(rows))
        return
    # The very old are too few, and differ too much between countries, to be compared.
    scaled = {own: n / _share_of_people(own.age) for own, n in rows.items()}
    scaled = {own: n for own, n in scaled.items() if first_year(own.age) <= 80}
    low = set(far_below(scaled, WIDE_GAP))
    for area_type in {own.area_type for own in scaled}:
        low.update(far_below({own: n for own, n in scaled.items() if own.area_type == area_type}))
    if low:
        yield doubt(
            "Some rows of the table population are far smaller than the others.",
            "They may be in thousands: if so, multiply them by a thousand.",
            _cases({own: n for own, n in rows.items() if own in low}),
        )


def _of_rates(study: StudyInputs) -> Iterator[str]:
    rates: dict[Stratum, float] = defaultdict(float)
    for stratum, rate in study.by_stratum("death_rates", "rate_per_100000").rows:
        rates[stratum] += rate
    # A wide band's rate of one cause adds to its narrower bands' rates of the others.
    sums = {group: fsum(rates[own] for own in rates if group.within(own)) for group in rates}
    if high := {own: rate for own, rate in sums.items() if rate > PER * highest_rate(own.age)}:
        yield doubt(
            "The table death_rates has more deaths per 100,000 people, over all its causes, than "
            "a population can have.",
            "It may hold counts of deaths or extra zeros. Give deaths a year per 100,000.",
            _cases(high),
        )
    elif 0 < max(sums.values(), default=0) < LOWEST_RATE:
        yield doubt(
            "Every rate in the table death_rates is under one death in a million people.",
            "They may be per person or per thousand. Give deaths a year per 100,000.",
            _cases(sums),
        )


def _of_all_cause_deaths(study: StudyInputs, cells: list[Cell]) -> Iterator[str]:
    totals = dict(study.by_stratum("all_cause_deaths", "deaths").rows)
    population = study.by_stratum("population", "population")
    counted = fsum(cell.sample_deaths or 0 for cell in cells)
    try:
        people = fsum(people_in(population, stratum) for stratum in totals)
    except Refusal:
        people = 0
    if 0 < fsum(totals.values()) < max(counted / 2, people * LOWEST_ALL_CAUSE_RATE / PER):
        yield doubt(
            "The table all_cause_deaths has too few deaths for the sample or the population.",
            "They may be in thousands: if so, multiply them by a thousand.",
            _cases(totals),
        )


def _of_life_expectancy(given: StudyInputs, study: StudyInputs) -> Iterator[str]:
    origin = "the table life_expectancy"
    if_long = "Give the years left at each age, not the age at death, and look for a stray digit."
    if_short = "Give the years left at each age, and look for a lost digit."
    if source := given.settings.life_expectancy_source:
        origin = f"the life table of the source {source}"
        if_long = if_short = "Check that life table, or the deaths and population behind it."
    elif "life_expectancy" not in given.tables:
        origin = "the table life_table"
        if_long = if_short = "Give death_rate per person a year, and death_probability per band."
    rows = study.by_stratum("life_expectancy", "years").rows
    for how, beyond, advice in (("longer", too_long, if_long), ("shorter", too_short, if_short)):
        cases = [f"{own}: {years:.4g} years" for own, years in rows if beyond(own.age, years)]
        if cases:
            yield life_expectancy_doubt(origin, how, advice, cases)


def _years_of_work(age: Age) -> float:
    """About how many lie ahead in the middle of a band. Those past retirement count as one."""
    middle = (age.start + min(age.end, days_in(80))) / 2 / DAYS_IN["year"]
    return max(68 - max(middle, 20), 1)


def _of_money(given: StudyInputs) -> Iterator[str]:
    settings = given.settings
    strong = settings.currency.upper() in STRONG_CURRENCIES
    columns = {"work_loss": "daily_earnings"}
    if settings.valuation != "vsl":
        columns |= {"pvle": "pvle", "earnings": "annual_earnings"}
    elif settings.vsl and not LOWEST["vsl"] <= settings.vsl <= (HIGHEST["vsl"] if strong else inf):
        yield (
            f"The setting vsl, {figure_text(settings.vsl)}, is far from any value of a statistical "
            "life. Write it in whole units of the currency, not in thousands or millions."
        )
    for table, column in columns.items():
        rows = dict(given.by_stratum(table, column).rows)
        what = "The PVLE in the table pvle" if table == "pvle" else f"In {table}, {column}"
        if strong and (high := {own: n for own, n in rows.items() if n > HIGHEST[column]}):
            yield doubt(
                f"{what} is far above what a person earns in {settings.currency}.",
                "It may have extra zeros, or be in another currency. Give one person's amount.",
                _cases(high),
            )
        elif low := _too_low(rows, column):
            yield doubt(
                f"{what} is far below what a person earns.",
                "It may be in thousands: if so, multiply it by a thousand.",
                _cases(low),
            )
    gdp, spent = settings.gdp, settings.health_expenditure
    people = fsum(row["population"] for row in given.tables.get("population", []))
    if gdp and gdp < max(LOWEST_GDP, LOWEST_GDP_A_HEAD * people, spent or 0):
        beside = ", or for its health_expenditure" if spent and gdp < spent else ""
        yield (
            f"The setting gdp, {figure_text(gdp)}, is too small for the GDP of the study's people"
            f"{beside}. It may be in millions or billions: write it in whole units of the currency."
        )


def _too_low(rows: dict[Stratum, float], column: str) -> dict[Stratum, float]:
    """The young and the old may rightly earn next to nothing."""
    judged = Age.years(20, 74) if column == "pvle" else WORKING_AGES
    scaled = {
        own: amount / (_years_of_work(own.age) if column == "pvle" else 1)
        for own, amount in rows.items()
        if amount and own.age.overlaps(judged)
    }
    working = {own: n for own, n in scaled.items() if own.age.overlaps(WORKING_AGES)}
    paid = {own.sex for own, amount in scaled.items() if amount >= LOWEST[column]}
    low = {*far_below(working, WIDE_GAP), *(own for own in scaled if own.sex not in paid)}
    return {own: amount for own, amount in rows.items() if own in low}


def _of_gdp_a_head(given: StudyInputs, study: StudyInputs) -> Iterator[str]:
    """This holds in any currency, but cannot tell which of its inputs slipped."""
    gdp, people = study.settings.gdp, _community(study)
    # Discounting and survival leave a working life worth about 16 years' earnings.
    yearly = [
        pvle / min(_years_of_work(own.age), 16)
        for own, pvle in study.by_stratum("pvle", "pvle").rows
        if own.age.overlaps(WORKING_AGES) and study.settings.valuation != "vsl"
    ]
    if gdp and people and 0 < max(yearly, default=0) < gdp / people / HIGHEST_GDP_TO_EARNINGS:
        yield (
            "GDP a head is hundreds of times what a person earns. The table population or "
            f"{_value_of_lives(given)} may be in thousands, or the setting gdp in another "
            "currency. Check all three."
        )


def _value_of_lives(given: StudyInputs) -> str:
    if given.settings.valuation == "vsl":
        return "the setting vsl"
    return "the PVLE in the table pvle" if "pvle" in given.tables else "the table earnings"


def _of_totals(given: StudyInputs, smoking: dict[str, Component], totals: Totals) -> Iterator[str]:
    settings, cost = given.settings, totals["total_cost"] or 0
    if settings.gdp and cost > settings.gdp * HIGHEST_SHARE_OF_GDP[settings.valuation]:
        largest = max(COMPONENTS, key=lambda name: totals[COST_OF[name]] or 0)
        inputs = {
            MORTALITY: f"the deaths and {_value_of_lives(given)}",
            HEALTHCARE: "the table healthcare",
            MORBIDITY: "the tables work_loss and other_morbidity",
        }
        size = "above" if cost > settings.gdp else f"{cost / settings.gdp:.0%} of"
        yield (
            f"The total cost, {figure_text(cost)}, is {size} GDP. Look for extra zeros or another "
            f"currency in {inputs[largest]}, and check that the setting gdp is not in millions."
        )
    if settings.health_expenditure and HEALTHCARE in smoking:
        # Spending on all causes is rightly near the national figure, and may pass it a little.
        spent = max(total_of(_all_cells(smoking[HEALTHCARE])) / 2, totals["healthcare_cost"] or 0)
        if spent > settings.health_expenditure:
            yield (
                "The costs in the table healthcare are above the setting health_expenditure, "
                f"{figure_text(settings.health_expenditure)}. Look for extra zeros or another "
                "currency in the table, and check that the setting is not in millions."
            )
