"""What was not attributed, and why."""

from costing.engine.cells import HEALTHCARE, MORBIDITY, MORTALITY
from costing.engine.study import Record
from costing.report.table import Column, Table

_TITLES = {MORTALITY: "Deaths", HEALTHCARE: "Health spending", MORBIDITY: "Morbidity costs"}


def accounts(result: Record) -> list[Record]:
    found = [
        result["accounts"][name] | {"title": title, "used_as": _used_as(name)}
        for name, title in _TITLES.items()
        if name in result["accounts"]
    ]
    if result["sample"]:
        names = {"title": "Deaths in the source", "used_as": "Used for cause fractions"}
        found.append(result["sample"] | names)
    return found


def uncovered_causes(result: Record) -> Table:
    columns = [
        Column("Cause with no risk", "text"),
        Column("Deaths", "count"),
        Column("Share", "share"),
        Column("Built-in sets with a risk for it", "text"),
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
