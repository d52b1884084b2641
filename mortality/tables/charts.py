"""Which table each chart needs, and the chart that the table gives.

A chart must stand alone, so its captions say whose deaths it shows and what was done to them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from core.charts import Chart, Point
from core.errors import Refusal, listed
from core.icd10.cause_lists import UNCODED
from core.sexes import SEXES, UNKNOWN_SEX
from mortality.statistics.standards import STANDARDS
from mortality.tabulation.result import MortalityTable, Row
from mortality.tabulation.settings import TableSettings

MAX_BARS = 12
_UNKNOWN = "unknown"
_LABELS = {
    "asr": "Age-standardised deaths per 100,000",
    "rate": "Deaths per 100,000 person-years",
    "fraction": "Share of coded deaths (%)",
    "deaths": "Deaths",
}


class Topic(NamedTuple):
    title: str
    dimension: str


TOPICS = {
    "causes": Topic("Leading causes of death", "cause"),
    "ages": Topic("Deaths by age", "age"),
    "trend": Topic("Deaths by year", "year"),
    "areas": Topic("Deaths by area", "area"),
}


class NothingToChart(Refusal):
    """The choices are sound, but give too little to draw."""


@dataclass(frozen=True)
class Figure:
    chart: Chart
    table: MortalityTable

    def points(self) -> Iterator[tuple[str, str, Point]]:
        for index, category in enumerate(self.chart.categories):
            for name, points in self.chart.series.items():
                if point := points[index]:
                    yield category, name, point

    def description(self) -> str:
        category, name, highest = max(self.points(), key=lambda each: each[2].value)
        where = f"{category} ({name.lower()})" if len(self.chart.series) > 1 else category
        return (
            f"{self.chart.title}. {self.chart.value_label}: highest for {where}, "
            f"at {self.chart.figure_text(highest.value)}. The figures follow."
        )


def settings_for(topic: Topic, settings: TableSettings) -> TableSettings:
    if topic.dimension == "cause":
        return replace(settings, by=("cause",), cause=None)
    if topic.dimension == "age":
        return replace(settings, by=("sex", "age"), standard=None)
    if topic.dimension == "year":
        return replace(settings, by=("year",), year=None)
    return replace(settings, by=("area",))


def figure_of(topic: Topic, table: MortalityTable, *, place: str, cause: str) -> Figure:
    dimension = topic.dimension
    rows = [row for row in table.rows if row[dimension] not in (_UNKNOWN, UNCODED.name)]
    # Deaths of unknown sex are drawn only where no others are recorded.
    rows = [row for row in rows if row.get("sex") != UNKNOWN_SEX] or rows
    if dimension == "cause" and not rows:
        raise NothingToChart("No death has been coded yet.", code="nothing_coded")
    if dimension != "cause" and len({row[dimension] for row in rows}) < 2:
        raise NothingToChart(
            "This chart needs deaths in at least two {dimension}s.",
            code="too_little_to_chart",
            dimension=dimension,
        )
    measure = _measure(rows, dimension)
    drawn = [row for row in rows if row[measure] is not None]
    remarks = []
    if unplaced := round(_deaths(table.rows) - _deaths(rows)):
        lack = {"cause": "no cause yet", "age": "no age band or sex"}.get(dimension)
        remarks.append(f"Deaths with {lack or f'no {dimension}'}, not shown: {unplaced:,}.")
    if len(drawn) < len(rows):
        remarks.append(f"Figures with no rate, not shown: {len(rows) - len(drawn)}.")

    series: dict[str, list[Point | None]]
    ranked = dimension in ("cause", "area")
    if ranked:
        if len(drawn) > MAX_BARS:
            remarks.insert(0, f"The highest {MAX_BARS} of {len(drawn):,} {dimension}s.")
        drawn = sorted(drawn, key=lambda row: -row[measure])[:MAX_BARS]
        categories = [_bar_label(row) for row in drawn]
        series = {"All": [_point(row, measure) for row in drawn]}
    else:
        keys = _span(table, [row[dimension] for row in rows])
        categories = list(map(str, keys))
        found = {(row.get("sex", "all"), row[dimension]): _point(row, measure) for row in drawn}
        series = {
            sex.capitalize(): [found.get((sex, key)) for key in keys]
            for sex in (*SEXES, "all")
            if any(row.get("sex", "all") == sex for row in drawn)
        }
    by_age = dimension == "age"
    if by_age and measure != "rate":
        remarks.append("Age bands may differ in width.")
    # Death rates span orders of magnitude over a life, but a log scale cannot show a rate of 0.
    logarithmic = by_age and measure == "rate" and all(row["rate"] for row in drawn)
    has_intervals = any(row.get(f"{measure}_lower") is not None for row in drawn)
    is_rate = measure in ("rate", "asr")
    chart = Chart(
        kind="bars" if ranked else "lines" if is_rate else "columns",
        title=topic.title.replace("Deaths", "Death rates") if is_rate else topic.title,
        subtitle=_subtitle(table, place, cause),
        categories=categories,
        category_label="Age in years" if by_age else "",
        series=series,
        value_label=_LABELS[measure],
        decimals=0 if measure == "deaths" else 1,
        logarithmic=logarithmic,
        footnote=_footnote(table, measure, remarks, has_intervals=has_intervals),
    )
    return Figure(chart, table)


def _span(table: MortalityTable, recorded: list[Any]) -> list[Any]:
    """Every year or age band from the first recorded to the last, so that a gap shows as one."""
    if "year" in table.settings.by:
        return list(range(min(recorded), max(recorded) + 1))
    places = [table.age_bands.index(band) for band in recorded]
    return table.age_bands[min(places) : max(places) + 1]


def _deaths(rows: list[Row]) -> float:
    return sum(row["deaths"] for row in rows)


def _measure(rows: list[Row], dimension: str) -> str:
    """A rate if most of the deaths have one; otherwise a fraction or a count."""
    for name in ("asr", "rate"):
        if _deaths([row for row in rows if row.get(name) is not None]) > _deaths(rows) / 2:
            return name
    has_fractions = all(row["fraction"] is not None for row in rows)
    return "fraction" if dimension == "cause" and has_fractions else "deaths"


def _point(row: Row, measure: str) -> Point:
    scale = 100 if measure == "fraction" else 1
    lower, upper = (row.get(f"{measure}_{end}") for end in ("lower", "upper"))
    return Point(row[measure] * scale, lower and lower * scale, upper and upper * scale)


def _bar_label(row: Row) -> str:
    return row["area_name"] if "area" in row else cause_label(row["cause"], row["cause_title"])


def cause_label(name: str, title: str) -> str:
    is_code = name.isupper() or any(letter.isdigit() for letter in name)
    return f"{name} {title}" if title and is_code and name != title else title or name


def _subtitle(table: MortalityTable, place: str, cause: str) -> str:
    settings = table.settings
    sex = settings.sex and f"{settings.sex}s"
    area_type = settings.area_type and f"{settings.area_type} areas"
    parts = [cause or "All causes", sex or "both sexes", place, area_type, _period(table.years)]
    text = ", ".join(filter(None, parts[1:] if "cause" in settings.by else parts))
    return text[0].upper() + text[1:]


def _footnote(
    table: MortalityTable, measure: str, remarks: list[str], *, has_intervals: bool
) -> str:
    settings = table.settings
    sentences = ["Lines through the estimates are 95% intervals."] if has_intervals else []
    sentences += remarks
    if settings.cause and (uncoded := table.totals["uncoded"]) and "cause" not in settings.prorate:
        sentences.append(f"Deaths with no cause yet, not shown: {uncoded:,.0f}.")
    if measure == "asr" and settings.standard:
        sentences.append(f"Standard population: {STANDARDS[settings.standard].title}.")
    sentences += _adjustments(settings, measure)
    return " ".join([*sentences, f"Source: {settings.source}. Causeway {table.version}."])


def _period(years: list[int]) -> str:
    if len(years) > 1 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]}–{years[-1]}"
    return listed(years)


def _adjustments(settings: TableSettings, measure: str) -> Iterator[str]:
    scalings = list(_scalings(settings))
    if scalings and measure == "deaths":
        scalings = ["Deaths are as counted, with no weights or correction for completeness."]
    yield from scalings
    if settings.prorate:
        yield f"Unknown {listed(settings.prorate)} prorated."
    if settings.redistribute:
        yield "Ill-defined causes redistributed."


def _scalings(settings: TableSettings) -> Iterator[str]:
    if settings.weighted:
        yield "Sampling weights applied."
    if settings.completeness:
        yield f"Completeness taken as {settings.completeness:g}."
    if settings.reference_death_rate:
        yield f"Completeness from a death rate of {settings.reference_death_rate:g} per 1,000."
