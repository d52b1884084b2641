"""The invented figures of the studies to start from, and the warning for any left in a real one."""

from collections.abc import Iterator
from math import fsum

from costing.engine.attribution import Attributed, Component
from costing.engine.cells import HEALTHCARE, MORBIDITY, MORTALITY, cell_of
from costing.engine.rows import Record
from costing.engine.strata import Stratum
from costing.engine.study import StudyInputs

_LUNG = "C33-C34"
# The template's filled sheets, with the figures that each has for both sexes at ages 35-39.
TEMPLATE_SHEETS: dict[str, Record] = {
    "prevalence": {"current_pct": 32, "former_pct": 12, "sample_size": 800},
    "deaths": {"icd10": _LUNG, "deaths": 120, "sample_deaths": 40},
    "population": {"population": 250_000},
    "pvle": {"pvle": 19_000},
    "life_expectancy": {"years": 34},
    "healthcare": {
        "icd10": _LUNG,
        "service": "inpatient",
        "use_per_person": 0.02,
        "unit_cost": 100,
    },
    "work_loss": {"icd10": _LUNG, "employed_pct": 80, "days_per_worker": 0.4, "daily_earnings": 6},
}
# The sheets whose rows add to a cost.
_ADDS_TO = {"deaths": MORTALITY, "healthcare": HEALTHCARE, "work_loss": MORBIDITY}
# A row of these has one figure, which a real study can have by chance.
_ONE_FIGURE = ("population", "pvle", "life_expectancy")
# The smaller example's values: an age band, the years a man has left, and lifetime earnings.
BANDS = (
    ("30-34", 38, 21000),
    ("35-39", 34, 19000),
    ("40-44", 30, 16500),
    ("45-49", 26, 13500),
    ("50-54", 22, 10500),
    ("55-59", 18, 7500),
    ("60-64", 15, 5000),
    ("65-69", 12, 3000),
    ("70-74", 9, 1600),
    ("75-79", 7, 800),
    ("80-84", 5, 400),
    ("85+", 4, 200),
)


def template_rows(table: str) -> list[Record]:
    figures = TEMPLATE_SHEETS.get(table)
    return [{"sex": sex, "age": "35-39"} | figures for sex in ("male", "female")] if figures else []


def template_warnings(given: StudyInputs, components: list[Component]) -> Iterator[str]:
    """`components` are those that the totals are summed from."""
    if not (left := _left_in(given)):
        return
    if all(len(left.get(name, [])) == len(given.tables.get(name, [])) for name in TEMPLATE_SHEETS):
        yield (
            "This is the template's synthetic example, and its figures are invented. "
            "Replace or delete every example row."
        )
        return

    def money(amount: float) -> str:
        return f"{amount:,.0f} {given.settings.currency}".strip()

    added = dict.fromkeys((name for name in _ADDS_TO if name in left), 0.0)
    resting = 0.0
    for component in components:
        for each in component.attributed:
            cost = each.attributable * each.per_unit.get("cost", 0)
            if sheet := _sheet_of(each, component.name, left):
                added[sheet] += cost
            elif _rests_on(each, component.name, left, given):
                resting += cost
    sentences = [f"The template's example rows are still in: {', '.join(left)}."]
    if total := fsum(added.values()):
        parts = ", ".join(f"{name} {amount:,.0f}" for name, amount in added.items())
        sentences.append(f"They add {money(total)} of invented cost ({parts}).")
    if resting:
        further = "A further " if total else "Of the cost, "
        sentences.append(f"{further}{money(resting)} rests on their invented figures.")
    yield " ".join([*sentences, "Replace or delete those rows, which are for ages 35-39."])


def _left_in(given: StudyInputs) -> dict[str, list[Record]]:
    left = {}
    for name in TEMPLATE_SHEETS:
        rows, examples = given.tables.get(name, []), template_rows(name)
        if same := [row for row in rows if any(each.items() <= row.items() for each in examples)]:
            left[name] = same
    # The smaller example has the template's figures at that age, among its own for the others.
    for name, column, at in (("life_expectancy", "years", 1), ("pvle", "pvle", 2)):
        own = {(row["age"], row[column]) for row in given.tables.get(name, [])}
        if sum((band[0], band[at]) in own for band in BANDS) > len(BANDS) / 2:
            left.pop(name, None)
    sure = any(name not in _ONE_FIGURE or len(rows) > 1 for name, rows in left.items())
    return left if sure else {}


def _sheet_of(each: Attributed, component: str, left: dict[str, list[Record]]) -> str | None:
    cell = each.cell
    for name in (name for name, adds_to in _ADDS_TO.items() if adds_to == component):
        for own in (cell_of(row, 0) for row in left.get(name, [])):
            if cell.stratum.within(own.stratum) and (cell.codes, cell.service) == (
                own.codes,
                own.service,
            ):
                return name
    return None


def _rests_on(
    each: Attributed, component: str, left: dict[str, list[Record]], given: StudyInputs
) -> bool:
    """Whether a real cell's cost is worked out with an example row."""
    used = {
        "prevalence": each.exposure.key[0] == "prevalence",
        "pvle": component == MORTALITY and given.settings.valuation != "vsl",
        "population": component == MORTALITY and "death_rates" in given.tables,
    }
    rows = (row for name in used if used[name] for row in left.get(name, []))
    return any(each.cell.stratum.within(Stratum.of(row)) for row in rows)
