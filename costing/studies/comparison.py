"""Two runs side by side: the inputs that differ, then totals and causes."""

import json
from collections import Counter
from collections.abc import Callable, Sequence

from core.errors import Conflict
from costing.engine.results import breakdown
from costing.engine.rows import Record, StudyResult
from costing.engine.study import StudyInputs
from costing.models import StudyRun

TOTALS = {
    "attributable_deaths": "Attributable deaths",
    "ypll": "Years of potential life lost",
    "mortality_cost": "Mortality cost",
    "healthcare_cost": "Health-care cost",
    "morbidity_cost": "Morbidity cost",
    "total_cost": "Total cost",
}


def compare(first: StudyRun, second: StudyRun) -> Record:
    """Each difference is the second less the first. Costs in unlike money have none."""
    if first.result is None or second.result is None:
        raise Conflict("Only runs with results can be compared. Wait, or run the study again.")
    one, other = first.result, second.result
    same_money = _money(one) == _money(other)

    def pair(key: str, a: Record, b: Record) -> Record:
        x, y = a.get(key), b.get(key)
        comparable = x is not None and y is not None and (same_money or "cost" not in key)
        return {"first": x, "second": y, "difference": y - x if comparable else None}  # type: ignore[operator]

    causes = [
        {line["label"]: dict(line) for line in breakdown(r["rows"], "cause")} for r in (one, other)
    ]
    return {
        "same_money": same_money,
        "settings": _settings(first, second),
        "tables": _tables(first, second),
        "totals": [
            {"name": key, "label": label} | pair(key, one["totals"], other["totals"])
            for key, label in TOTALS.items()
            if one["totals"][key] is not None or other["totals"][key] is not None
        ],
        "causes": [
            {"cause": cause}
            | {
                key: pair(key, causes[0].get(cause, {}), causes[1].get(cause, {}))
                for key in ("attributable_deaths", "cost")
            }
            for cause in causes[0] | causes[1]
        ],
    }


def _money(result: StudyResult) -> tuple[str, int | None]:
    return result["currency"], result.get("context", {}).get("price_year") or result["year"]


def settings_shown(*runs: StudyRun) -> list[Record]:
    """As the page has them: completeness as a share, and a release with its name."""

    def shown(run: StudyRun) -> Record:
        settings = StudyInputs.from_json(run.inputs).settings.shown()
        if name := run.study.release_name:
            settings["mortality_release"] = f"{name} ({settings['mortality_release'][:8]})"
        return settings

    return _differing(shown, runs)


def _settings(*runs: StudyRun) -> list[Record]:
    return _differing(lambda run: vars(StudyInputs.from_json(run.inputs).settings), runs)


def _differing(settings_of: Callable[[StudyRun], Record], runs: Sequence[StudyRun]) -> list[Record]:
    one, other = (
        settings_of(run) | {"areas": run.study.scope, "version": run.version} for run in runs
    )
    return [
        {"name": name, "first": one[name], "second": other[name]}
        for name in one
        if name != "name" and one[name] != other[name]
    ]


def _tables(*runs: StudyRun) -> list[Record]:
    one, other = (run.inputs["tables"] | {"deaths taken": run.mortality_table} for run in runs)
    differing = []
    for name in sorted({*one, *other}):
        a, b = _rows(one.get(name, [])), _rows(other.get(name, []))
        if a != b:
            counts = {"only_first": (a - b).total(), "only_second": (b - a).total()}
            differing.append({"name": name, "shared": (a & b).total(), **counts})
    return differing


def _rows(table: list[Record]) -> Counter[str]:
    filled = ({key: v for key, v in row.items() if v not in (None, "")} for row in table)
    return Counter(json.dumps(row, sort_keys=True) for row in filled)
