"""The words that let a chart stand alone: whose deaths it shows, and what was done to them."""

from collections.abc import Iterator

from core.errors import listed
from mortality.statistics.standards import STANDARDS
from mortality.tabulation.result import MortalityTable
from mortality.tabulation.settings import TableSettings


def subtitle(table: MortalityTable, place: str, cause: str) -> str:
    settings = table.settings
    sex = settings.sex and f"{settings.sex}s"
    area_type = settings.area_type and f"{settings.area_type} areas"
    parts = [cause or "All causes", sex or "both sexes", place, area_type, _period(table.years)]
    text = ", ".join(filter(None, parts[1:] if "cause" in settings.by else parts))
    return text[0].upper() + text[1:]


def footnote(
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
