"""The national figures, and the ratios that put them in proportion (toolkit chapter IX)."""

from costing.engine.cells import COST_OF, HEALTHCARE, MORBIDITY, MORTALITY
from costing.engine.rows import Record, StudyResult, Total
from costing.figures import figure
from costing.result_tables import Heading, Table, ratio

TOTALS: dict[Total, str] = {
    "attributable_deaths": "Attributable deaths",
    "ypll": "Years of potential life lost",
    "mortality_cost": "Mortality cost (SAMC)",
    "healthcare_cost": "Health-care cost",
    "morbidity_cost": "Morbidity cost",
    "total_cost": "Total of these costs",
}
COMPONENTS = {HEALTHCARE: "Health care", MORBIDITY: "Morbidity", MORTALITY: "Mortality"}


def headlines(result: StudyResult) -> list[Record]:
    """The totals that the study has inputs for. A lone cost is not repeated as its own total."""
    known = {key: result["totals"][key] for key in TOTALS if result["totals"][key] is not None}
    if sum(key.endswith("_cost") for key in known) == 2:
        del known["total_cost"]
    return [
        {"key": key, "label": TOTALS[key], "value": value, "unit": unit_of(result, key)}
        | {"interval": _interval_text(result, key)}
        for key, value in known.items()
    ]


def coverage_text(result: StudyResult) -> str:
    """Whose deaths the totals are about. Results stored by version 0.1.0 do not say."""
    if not (coverage := result.get("coverage")):
        return ""
    made = coverage["corrections"] and f"Corrections: {'; '.join(coverage['corrections'])}."
    return " ".join(filter(None, (f"{coverage['label']}.", coverage["text"], made)))


def _interval_text(result: StudyResult, key: Total) -> str:
    limits = (result.get("uncertainty") or {}).get("intervals", {}).get(key) or (0, 0)
    lower, upper = (figure(limit, result["totals"][key]) for limit in limits)
    return "" if lower == upper else f"95% interval {lower} to {upper}"


def unit_of(result: StudyResult, key: str) -> str:
    return result["currency"] if key.endswith("cost") else ""


def with_unit(label: str, unit: str) -> str:
    return f"{label}, {unit}" if unit else label


def money_note(result: StudyResult) -> str:
    year = result.get("context", {}).get("price_year")
    parts = [result["currency"] and f"in {result['currency']}", year and f"at {year} prices"]
    return f"Costs are {' '.join(filter(None, parts))}." if any(parts) else ""


def by_component(result: StudyResult) -> Table:
    totals, context = result["totals"], result.get("context", {})

    def line(label: str, cost: float | None) -> list:
        bases = (context.get(name) for name in ("population", "smokers", "packs_sold", "gdp"))
        return [label, cost, ratio(cost, totals["total_cost"]), *(ratio(cost, b) for b in bases)]

    columns = [
        Heading("Component", "text"),
        Heading("Cost"),
        Heading("Share of total", "share"),
        Heading("Per person"),
        Heading("Per smoker"),
        Heading("Per pack sold"),
        Heading("Share of GDP", "share"),
    ]
    rows = [line(label, totals[COST_OF[name]]) for name, label in COMPONENTS.items()]
    note = money_note(result)
    if context.get("gdp"):
        note += " The share of GDP gives the scale of the cost, not an effect on growth."
    return Table("By component", columns, rows, line("All", totals["total_cost"]), note).trimmed()


def in_proportion(result: StudyResult) -> Table:
    totals, context = result["totals"], result.get("context", {})
    deaths = totals["attributable_deaths"]
    all_deaths = result["accounts"].get(MORTALITY, {}).get("total")
    health_share = ratio(totals["healthcare_cost"], context.get("health_expenditure"))
    death_share = ratio(deaths, all_deaths)
    rows = [
        ("Health-care cost, % of national health spending", health_share and 100 * health_share),
        ("Attributable deaths, % of the deaths in the study", death_share and 100 * death_share),
        ("Life lost per attributable death, years", ratio(totals["ypll"], deaths)),
        (
            with_unit("Mortality cost per attributable death", result["currency"]),
            ratio(totals["mortality_cost"], deaths),
        ),
        ("People in the study's population", context.get("population")),
        ("Current smokers among them", context.get("smokers")),
    ]
    columns = [Heading("Measure", "text"), Heading("Value", "mixed")]
    return Table("In proportion", columns, rows).trimmed()


def separate_lines(result: StudyResult) -> Table:
    columns = [
        Heading("Line", "text"),
        *map(Heading, ("Attributable deaths", "Years lost", "Cost")),
    ]
    rows = [
        [line[key] for key in ("label", "attributable_deaths", "ypll", "cost")]
        for line in result.get("lines", [])
    ]
    note = "These are not part of the totals for smoking. No death is in two lines."
    return Table("Separate lines", columns, rows, note=note).trimmed()
