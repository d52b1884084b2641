"""A result's charts, as images that a page can hold without another request."""

from base64 import b64encode
from hashlib import sha256
from typing import NamedTuple

from django.core.cache import cache

from core.charts import Chart, Point, Swing, Tornado, draw, draw_tornado
from core.version import VERSION
from costing.engine.results import breakdown
from costing.engine.rows import Figure, StudyResult
from costing.report.tables import cause_limits, figure_varied
from costing.report.totals import unit_of, with_unit
from costing.result_tables import capitalised

MAX_BARS = 12
_KEPT_SECONDS = 7 * 24 * 3600
_SCALES = ((1e12, "trillions"), (1e9, "billions"), (1e6, "millions"))


class Image(NamedTuple):
    address: str
    description: str


def image_of(chart: Chart | Tornado | None) -> Image | None:
    """Drawing is slow. The key is the chart's whole content, so a kept image is never stale."""
    if chart is None:
        return None
    key = f"cost-chart:{VERSION}:{sha256(repr(chart).encode()).hexdigest()}"
    if (svg := cache.get(key)) is None:
        svg = draw_tornado(chart) if isinstance(chart, Tornado) else draw(chart)
        cache.set(key, svg, _KEPT_SECONDS)
    return Image(f"data:image/svg+xml;base64,{b64encode(svg).decode()}", f"Chart: {chart.title}")


def _charted(result: StudyResult) -> tuple[Figure, str]:
    if result["totals"]["total_cost"] is None:
        return "attributable_deaths", "Attributable deaths"
    return "cost", "Cost of smoking"


def _axis(name: str, unit: str, largest: float) -> tuple[float, str]:
    """What to divide by so that the ticks stay short, and the label that says so."""
    scale, word = next((pair for pair in _SCALES if largest >= 2 * pair[0]), (1, ""))
    return scale, with_unit(name, unit) + (f" ({word})" if word else "")


def cause_chart(result: StudyResult) -> Chart | None:
    figure, name = _charted(result)
    amounts = {line["label"]: line[figure] or 0 for line in breakdown(result["rows"], "cause")}
    lines = [cause for cause, amount in amounts.items() if amount > 0]
    if len(lines) < 2:
        return None
    shown = sorted(lines, key=lambda cause: -amounts[cause])[:MAX_BARS]
    scale, label = _axis(name, unit_of(result, figure), amounts[shown[0]])
    points = []
    for cause in shown:
        lower, upper = cause_limits(result, cause, figure)
        limits = () if lower is None else (lower / scale, upper / scale)
        points.append(Point(amounts[cause] / scale, *limits))
    notes = [f"The {MAX_BARS} largest of {len(lines)}."] if len(lines) > MAX_BARS else []
    if any(point.lower is not None for point in points):
        notes.append("Lines are 95% intervals.")
    return Chart(
        kind="bars",
        title=f"{name} by disease",
        subtitle=" ".join(notes),
        categories=[capitalised(cause) for cause in shown],
        series={name: points},
        value_label=label,
        decimals=0 if points[0].value >= 1000 else 1,
    )


def age_chart(result: StudyResult) -> Chart | None:
    """Of deaths alone: the other components' age bands may overlap theirs."""
    figure: Figure = "attributable_deaths"
    name = "Attributable deaths"
    rows = [row for row in result["rows"] if row[figure] is not None]
    ages = [line["label"] for line in breakdown(rows, "age")]
    # These charts start at 0, and would hide a negative figure.
    if len(ages) < 2 or any((row[figure] or 0) < 0 for row in rows):
        return None
    series = {}
    for sex in sorted({row["sex"] for row in rows}):
        lines = breakdown([row for row in rows if row["sex"] == sex], "age")
        points = {line["label"]: Point(line[figure] or 0) for line in lines}
        series[capitalised(sex)] = [points.get(age) for age in ages]
    return Chart(
        kind="columns",
        title=f"{name} by age and sex" if len(series) > 1 else f"{name} by age",
        categories=ages,
        series=series,
        value_label=name,
        category_label="Age",
    )


def tornado_chart(result: StudyResult) -> Tornado | None:
    analysis = result.get("sensitivity")
    if not analysis or not analysis["rows"]:
        return None
    name = figure_varied(result)
    scale, label = _axis(name, unit_of(result, analysis["figure"]), analysis["base"])
    return Tornado(
        title="Which inputs matter most",
        subtitle="Each input is changed alone. The upright line is the study's estimate.",
        base=analysis["base"] / scale,
        swings=[Swing(r["input"], r["low"] / scale, r["high"] / scale) for r in analysis["rows"]],
        value_label=label,
    )
