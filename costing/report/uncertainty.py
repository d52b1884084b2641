"""The simulation's intervals and the one-way sensitivity analysis, as tables."""

from costing.engine.study import Record
from costing.report.table import Column, Table, capitalised
from costing.report.totals import TOTALS, headlines, unit_of, with_unit

_NONE = (None, None)


def intervals(result: Record) -> Table:
    """Every headline, with the limits of those that have an interval."""
    simulation = result.get("uncertainty")
    limits = simulation["intervals"] if simulation else {}
    rows = [
        [with_unit(h["label"], h["unit"]), h["value"], *(limits.get(h["key"]) or _NONE)]
        for h in headlines(result)
    ]
    headings = ("Estimate", "Lower 95% limit", "Upper 95% limit")
    columns = [Column("Figure", "text"), *(Column(heading, "mixed") for heading in headings)]
    note = ""
    if simulation:
        note = (
            f"From {simulation['draws']:,} draws with seed {simulation['seed']}. "
            "The intervals leave out any error in what was held fixed."
        )
    if coverage := result.get("coverage"):
        note = f"{coverage['label']}. {note}".strip()
    return Table("Totals", columns, rows, note=note).trimmed()


def cause_limits(result: Record, cause: str, figure: str) -> tuple:
    by_cause = (result.get("uncertainty") or {}).get("by_cause", {})
    return tuple(by_cause.get(cause, {}).get(figure) or _NONE)


def intervals_by_cause(result: Record) -> Table:
    rows = [
        [
            capitalised(cause),
            *cause_limits(result, cause, "attributable_deaths"),
            *cause_limits(result, cause, "cost"),
        ]
        for cause in sorted((result.get("uncertainty") or {}).get("by_cause", {}))
    ]
    headings = ("Deaths, lower", "Deaths, upper", "Cost, lower", "Cost, upper")
    columns = [Column("Disease", "text"), *map(Column, headings)]
    return Table("95% intervals by disease", columns, rows).trimmed()


def figure_varied(result: Record) -> str:
    key = result["sensitivity"]["figure"]
    return "Total cost" if key == "total_cost" else TOTALS[key]


def sensitivity(result: Record) -> Table:
    analysis = result.get("sensitivity")
    if not analysis:
        return Table("Sensitivity", [], [])
    columns = [
        Column("Input", "text"),
        Column("Low", "text"),
        Column("High", "text"),
        Column("Result when low"),
        Column("Result when high"),
    ]
    keys = ("input", "low_label", "high_label", "low", "high")
    rows = [[row[key] for key in keys] for row in analysis["rows"]]
    name = with_unit(figure_varied(result), unit_of(result, analysis["figure"]))
    return Table("Sensitivity", columns, rows, note=f"{name}, with one input changed at a time.")
