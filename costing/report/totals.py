"""The national figures, and the ratios that put them in proportion (toolkit chapter IX)."""

from costing.engine.cells import HEALTHCARE, MORBIDITY, MORTALITY
from costing.engine.study import Record
from costing.figures import figure
from costing.result_tables import Column, Table, ratio

TOTALS = {
    "attributable_deaths": "Attributable deaths",
    "ypll": "Years of potential life lost",
    "mortality_cost": "Mortality cost (SAMC)",
    "healthcare_cost": "Health-care cost",
    "morbidity_cost": "Morbidity cost",
    "total_cost": "Total of these costs",
}
COMPONENTS = {HEALTHCARE: "Health care", MORBIDITY: "Morbidity", MORTALITY: "Mortality"}


def headlines(result: Record) -> list[Record]:
    """The totals that the study has inputs for. A lone cost is not repeated as its own total."""
    known = {key: result["totals"][key] for key in TOTALS if result["totals"][key] is not None}
    if sum(key.endswith("_cost") for key in known) == 2:
        del known["total_cost"]
    return [
        {"key": key, "label": TOTALS[key], "value": value, "unit": unit_of(result, key)}
        | {"interval": _interval_text(result, key)}
        for key, value in known.items()
    ]


def coverage_text(result: Record) -> str:
    """Whose deaths the totals are about. Results stored by version 0.1.0 do not say."""
    if not (coverage := result.get("coverage")):
        return ""
    made = coverage["corrections"] and f"Corrections: {'; '.join(coverage['corrections'])}."
    return " ".join(filter(None, (f"{coverage['label']}.", coverage["text"], made)))


def _interval_text(result: Record, key: str) -> str:
    limits = (result.get("uncertainty") or {}).get("intervals", {}).get(key) or (0, 0)
    lower, upper = (figure(limit, result["totals"][key]) for limit in limits)
    return "" if lower == upper else f"95% interval {lower} to {upper}"


def unit_of(result: Record, key: str) -> str:
    return result["currency"] if key.endswith("cost") else ""


def with_unit(label: str, unit: str) -> str:
    return f"{label}, {unit}" if unit else label


def money_note(result: Record) -> str:
    year = result.get("context", {}).get("price_year")
    parts = [result["currency"] and f"in {result['currency']}", year and f"at {year} prices"]
    return f"Costs are {' '.join(filter(None, parts))}." if any(parts) else ""


def by_component(result: Record) -> Table:
    totals, context = result["totals"], result.get("context", {})

    def line(label: str, cost: float | None) -> list:
        bases = (context.get(name) for name in ("population", "smokers", "packs_sold", "gdp"))
        return [label, cost, ratio(cost, totals["total_cost"]), *(ratio(cost, b) for b in bases)]

    columns = [
        Column("Component", "text"),
        Column("Cost"),
        Column("Share of total", "share"),
        Column("Per person"),
        Column("Per smoker"),
        Column("Per pack sold"),
        Column("Share of GDP", "share"),
    ]
    rows = [line(label, totals[f"{name}_cost"]) for name, label in COMPONENTS.items()]
    note = money_note(result)
    if context.get("gdp"):
        note += " The share of GDP gives the scale of the cost, not an effect on growth."
    return Table("By component", columns, rows, line("All", totals["total_cost"]), note).trimmed()


def in_proportion(result: Record) -> Table:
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
    columns = [Column("Measure", "text"), Column("Value", "mixed")]
    return Table("In proportion", columns, rows).trimmed()


def separate_lines(result: Record) -> Table:
    columns = [Column("Line", "text"), *map(Column, ("Attributable deaths", "Years lost", "Cost"))]
    rows = [
        [line[key] for key in ("label", "attributable_deaths", "ypll", "cost")]
        for line in result.get("lines", [])
    ]
    note = "These are not part of the totals for smoking. No death is in two lines."
    return Table("Separate lines", columns, rows, note=note).trimmed()
