"""What a result rests on: its method, sources, settings, tables and analyses."""

from collections.abc import Iterator
from dataclasses import asdict

from costing.engine.exposures import FRACTIONS
from costing.engine.risk_sets import RISK_SETS, TOOLKIT
from costing.engine.rows import Record, StudyResult
from costing.engine.study import StudyInputs
from costing.inputs.columns import TABLES
from costing.methods.outcomes import outcome_context, outcome_from_json, tables_of
from costing.result_tables import Table

_RISK_SETTINGS = {
    "relative_risks": "Relative risks",
    "mortality_risks": "Relative risks of death",
    "healthcare_risks": "Relative risks for health care",
    "morbidity_risks": "Relative risks for morbidity",
}
_RECORDS = {
    "mortality_source": "Deaths: the mortality source",
    "mortality_release": "Deaths: the release",
    "life_expectancy_source": "Life expectancy: the life table of the mortality source",
}
_RATIO = "For deaths, the smoking impact ratio takes the place of prevalence"
_EXPOSURES = {
    "sir": f"{_RATIO}. It measures past smoking by the excess of lung cancer.",
    "sir_adjusted": f"{_RATIO}, adjusted for the lung-cancer rate of local never smokers.",
    "peto_lopez": f"{_RATIO}, and the excess risk of causes other than lung cancer is halved "
    "(the Peto-Lopez method).",
}
MAX_ROWS_SHOWN = 200
_PVLE_SETTINGS = ("discount_pct", "growth_pct", "last_age")


def method(study: StudyInputs, result: StudyResult) -> Iterator[str]:
    totals = result["totals"]
    if study.tables.keys() & {"relative_risks", "risk_ratios"}:
        yield (
            "The study counts one year's deaths and costs. For each disease, sex and age, the "
            "share due to smoking is the smoking-attributable fraction, SAF = x / (1 + x), where "
            "x sums prevalence × (relative risk − 1) over the kinds of smoker (toolkit chapter IV)."
        )
    if FRACTIONS in study.tables:
        yield (
            "A year's costs of all causes together take the smoking-attributable fraction (SAF) "
            "that the table fractions gives for their service, sex and age: the econometric "
            "approach (toolkit chapter IV). No relative risk is also applied to them."
        )
    if study.settings.method in _EXPOSURES:
        yield _EXPOSURES[study.settings.method]
    if totals["healthcare_cost"] is not None:
        yield "Health-care cost is the SAF times the spending on each service (chapter V)."
    if totals["morbidity_cost"] is not None:
        yield (
            "Morbidity cost is the SAF times the earnings lost to illness and any other costs of "
            "illness that the study gives, such as carers and transport (chapter VI)."
        )
    if totals["attributable_deaths"] is not None:
        yield "Attributable deaths are the SAF times the deaths from each disease (chapter VII)."
    if totals["ypll"] is not None:
        yield "Each of those deaths loses the years of life expected at its age."
    if totals["mortality_cost"] is not None:
        yield (
            "Mortality cost values each death at the value of a statistical life."
            if study.settings.valuation == "vsl"
            else "Mortality cost values each death at the present value of lifetime earnings "
            "(PVLE) for its sex and age: the human capital approach."
        )
    if result.get("uncertainty"):
        yield (
            "Intervals hold the central 95% of the results of a simulation, which draws again "
            "each input whose precision is known. Cells that use one published risk share its draw."
        )


def sources(study: StudyInputs) -> Iterator[str]:
    settings = asdict(study.settings)
    yield f"Method: {TOOLKIT}."
    for setting, use in _RISK_SETTINGS.items():
        if risk_set := RISK_SETS.get(settings[setting]):
            yield f"{use}: {risk_set.citation}."
    # A separate line with no risks of its own takes a built-in set, which the study's notes cite.
    # They also cite each analysis that gave a table.
    citations = [risk_set.citation for risk_set in RISK_SETS.values()]
    named = [*map(settings.get, _RISK_SETTINGS), *(each["reference"] for each in study.analyses)]
    citations += [f"“{reference}”. " for reference in named if reference]
    yield from (note for note in study.notes if any(each in note for each in citations))
    settings["mortality_release"] = (study.coverage or {}).get("release") or settings[
        "mortality_release"
    ]
    for setting, use in _RECORDS.items():
        if settings[setting]:
            yield f"{use} “{settings[setting]}”."
    yield "Every other input was supplied with the study, and is listed with this report."


def settings_of(study: StudyInputs) -> list[tuple[str, object]]:
    """A default discount rate beside a supplied PVLE would be read as the rate behind it."""
    unused = () if "earnings" in study.tables else _PVLE_SETTINGS
    settings = study.settings.shown().items()
    return [pair for pair in settings if pair[1] not in (None, "") and pair[0] not in unused]


def input_tables(inputs: Record, limit: int | None = MAX_ROWS_SHOWN) -> list[Record]:
    """The first `limit` rows of each of `inputs["tables"]`, without its empty columns."""
    tables = []
    for name, rows in sorted(inputs["tables"].items()):
        filled = {key for row in rows for key, value in row.items() if value not in (None, "")}
        # PostgreSQL does not keep the order of JSON keys.
        order = [column.name for column in TABLES.get(name, ())] or ["sex", "age", "area_type"]
        columns = [key for key in order if key in filled] + sorted(filled - set(order))
        shown = [[row.get(column) for column in columns] for row in rows[:limit]]
        tables.append({"name": name, "columns": columns, "rows": shown, "count": len(rows)})
    return tables


def derived_tables(result: StudyResult, limit: int | None = MAX_ROWS_SHOWN) -> list[Record]:
    return input_tables({"tables": result.get("derived") or {}}, limit)


def analysis_sections(result: StudyResult) -> list[Record]:
    return [
        each | {"shown": outcome_context(outcome_from_json(each["outcome"]))}
        for each in result.get("analyses", [])
    ]


def analysis_tables(analysis: Record) -> dict[str, Table]:
    """Every row of each output, by the output's name."""
    outcome = outcome_from_json(analysis["outcome"])
    return dict(zip((each.name for each in outcome.outputs), tables_of(outcome), strict=True))
