"""Every table of results. One that a study lacks is left out."""

from collections.abc import Iterable, Mapping
from typing import Any

from costing.engine.cells import COST_OF, HEALTHCARE, MORBIDITY, MORTALITY
from costing.engine.results import breakdown, sum_known
from costing.engine.rows import Figure, Label, Record, ResultRow, Split, StudyResult
from costing.report import totals
from costing.report.totals import COMPONENTS, TOTALS, headlines, money_note, unit_of, with_unit
from costing.result_tables import Heading, Table, capitalised, ratio

_TITLES = {MORTALITY: "Deaths", HEALTHCARE: "Health spending", MORBIDITY: "Morbidity costs"}
_NAMES: dict[Label, str] = {
    "cause": "disease",
    "sex": "sex",
    "age": "age",
    "area_type": "area type",
}
_NO_SERVICE = {HEALTHCARE: "All services", MORBIDITY: "Work lost"}
_NONE = (None, None)


def accounts(result: StudyResult) -> list[Record]:
    found = [
        result["accounts"][name] | {"title": title, "used_as": _used_as(name)}
        for name, title in _TITLES.items()
        if name in result["accounts"]
    ]
    if result["sample"]:
        names = {"title": "Deaths in the source", "used_as": "Used for cause fractions"}
        found.append(result["sample"] | names)
    return found


def uncovered_causes(result: StudyResult) -> Table:
    columns = [
        Heading("Cause with no risk", "text"),
        Heading("Deaths", "count"),
        Heading("Share", "share"),
        Heading("Built-in sets with a risk for it", "text"),
    ]
    rows = [
        [
            f"{each['icd10']} {each['title']}",
            each["deaths"],
            each["share"],
            ", ".join(each["covered_by"]) or "none",
        ]
        for each in result.get("uncovered_causes", [])
    ]
    note = (
        "Shares are of the deaths at the ages that the risks cover. None of these deaths is "
        "attributed, so the totals are too low if smoking causes any of them."
    )
    return Table("Largest causes not covered", columns, rows, note=note)


def _used_as(component: str) -> str:
    return f"Matched to a relative risk{'' if component == MORTALITY else ' or fraction'}"


def account_lines(account: Record) -> list[tuple[str, float]]:
    lines = [(account["used_as"], account["used"])]
    for line in account["left_out"]:
        examples = f" ({', '.join(line['examples'])})" if line["examples"] else ""
        lines.append((line["label"] + examples, line["amount"]))
    lines.append(("All", account["total"]))
    if account["stillbirths"]:
        lines.append(("Stillbirths, counted apart", account["stillbirths"]))
    return lines


def _sum(rows: Iterable[Mapping[str, Any]], figure: Figure | Split) -> float | None:
    return sum_known(row.get(figure) for row in rows)


def _of(rows: list[ResultRow], label: Label, value: str) -> list[ResultRow]:
    return [row for row in rows if row[label] == value]


def by_label(result: StudyResult, by: Label) -> Table:
    """Deaths and each component's cost, for each value of one of the rows' labels."""
    several = sum(result["totals"][COST_OF[name]] is not None for name in COMPONENTS) > 1

    def line(label: str, rows: list[ResultRow]) -> list:
        deaths, attributable = _sum(rows, "deaths"), _sum(rows, "attributable_deaths")
        costs = [_sum(_of(rows, "component", name), "cost") for name in COMPONENTS]
        mortality = [deaths, ratio(attributable, deaths), attributable, _sum(rows, "ypll")]
        return [label, *mortality, *costs, _sum(rows, "cost") if several else None]

    columns = [
        Heading(capitalised(_NAMES[by]), "text"),
        Heading("Deaths matched to a risk", "count"),
        Heading("Attributable fraction", "share"),
        Heading("Attributable deaths"),
        Heading("Years lost"),
        *(Heading(TOTALS[COST_OF[name]]) for name in COMPONENTS),
        Heading("Total cost"),
    ]
    rows = result["rows"]
    labels = [each["label"] for each in breakdown(rows, by)]
    lines = [line(capitalised(label) or "Not given", _of(rows, by, label)) for label in labels]
    note = money_note(result) if result["totals"]["total_cost"] is not None else ""
    title = f"By {_NAMES[by]}"
    return Table(title, columns, lines if any(labels) else [], line("All", rows), note).trimmed()


def by_service(result: StudyResult) -> Table:
    lines = []
    for name, unnamed in _NO_SERVICE.items():
        for each in breakdown(_of(result["rows"], "component", name), "service"):
            before, cost = each["cost_before_saf"], each["cost"]
            service = capitalised(each["label"].replace("_", " ")) or unnamed
            lines.append([service, COMPONENTS[name], before, ratio(cost, before), cost])
    columns = [
        Heading("Service", "text"),
        Heading("Component", "text"),
        Heading("Cost before the fraction"),
        Heading("Attributable fraction", "share"),
        Heading("Attributable cost"),
    ]
    return Table("By service", columns, lines, note=money_note(result))


def by_smoker(result: StudyResult) -> Table:
    """A row from an ever-smoker risk cannot be split, so it has a column of its own."""
    split = [row for row in result["rows"] if row["saf_current"] is not None]
    whole = [row for row in result["rows"] if row["saf_current"] is None]
    dying = _of(split, "component", MORTALITY)
    kinds: tuple[Split, ...] = ("saf_current", "saf_former")
    deaths = [sum_known((row["deaths"] or 0) * (row[saf] or 0) for row in dying) for saf in kinds]
    lines: list[list] = [
        [TOTALS["attributable_deaths"], *deaths, _sum(whole, "attributable_deaths")]
    ]
    for name in COMPONENTS:
        rows = _of(split, "component", name)
        unsplit = _sum(_of(whole, "component", name), "cost")
        shares = [_sum(rows, "cost_current"), _sum(rows, "cost_former"), unsplit]
        lines.append([TOTALS[COST_OF[name]], *shares])
    headings = ("Current smokers", "Former smokers", "Ever smokers, not split")
    columns = [Heading("Figure", "text"), *(Heading(heading, "mixed") for heading in headings)]
    return Table("Current and former smokers", columns, lines if split else []).trimmed()


def intervals(result: StudyResult) -> Table:
    """Every headline, with the limits of those that have an interval."""
    simulation = result.get("uncertainty")
    limits = simulation["intervals"] if simulation else {}
    rows = [
        [with_unit(h["label"], h["unit"]), h["value"], *(limits.get(h["key"]) or _NONE)]
        for h in headlines(result)
    ]
    headings = ("Estimate", "Lower 95% limit", "Upper 95% limit")
    columns = [Heading("Figure", "text"), *(Heading(heading, "mixed") for heading in headings)]
    note = ""
    if simulation:
        note = (
            f"From {simulation['draws']:,} draws with seed {simulation['seed']}. "
            "The intervals leave out any error in what was held fixed."
        )
    if coverage := result.get("coverage"):
        note = f"{coverage['label']}. {note}".strip()
    return Table("Totals", columns, rows, note=note).trimmed()


def cause_limits(result: StudyResult, cause: str, figure: str) -> tuple:
    by_cause = (result.get("uncertainty") or {}).get("by_cause", {})
    return tuple(by_cause.get(cause, {}).get(figure) or _NONE)


def intervals_by_cause(result: StudyResult) -> Table:
    rows = [
        [
            capitalised(cause),
            *cause_limits(result, cause, "attributable_deaths"),
            *cause_limits(result, cause, "cost"),
        ]
        for cause in sorted((result.get("uncertainty") or {}).get("by_cause", {}))
    ]
    headings = ("Deaths, lower", "Deaths, upper", "Cost, lower", "Cost, upper")
    columns = [Heading("Disease", "text"), *map(Heading, headings)]
    return Table("95% intervals by disease", columns, rows).trimmed()


def figure_varied(result: StudyResult) -> str:
    key = (result["sensitivity"] or {})["figure"]
    return "Total cost" if key == "total_cost" else TOTALS[key]


def sensitivity(result: StudyResult) -> Table:
    analysis = result.get("sensitivity")
    if not analysis:
        return Table("Sensitivity", [], [])
    columns = [
        Heading("Input", "text"),
        Heading("Low", "text"),
        Heading("High", "text"),
        Heading("Result when low"),
        Heading("Result when high"),
    ]
    keys = ("input", "low_label", "high_label", "low", "high")
    rows = [[row[key] for key in keys] for row in analysis["rows"]]
    name = with_unit(figure_varied(result), unit_of(result, analysis["figure"]))
    return Table("Sensitivity", columns, rows, note=f"{name}, with one input changed at a time.")


def result_tables(result: StudyResult) -> dict[str, Table]:
    tables: dict[str, Table] = {
        "totals": intervals(result),
        "component": totals.by_component(result),
        "proportion": totals.in_proportion(result),
        **{str(by): by_label(result, by) for by in _NAMES},
        "service": by_service(result),
        "smoker": by_smoker(result),
        "lines": totals.separate_lines(result),
        "uncovered": uncovered_causes(result),
        "cause_intervals": intervals_by_cause(result),
        "sensitivity": sensitivity(result),
    }
    return {name: table for name, table in tables.items() if table}
