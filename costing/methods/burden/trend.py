"""Attributable deaths over a run of years."""

from collections.abc import Iterator
from math import fsum

from core.errors import Refusal
from core.tables import Column
from costing.engine.attribution import Component
from costing.engine.problems import Problem, StudyRefusal, refuse
from costing.engine.rows import Record
from costing.inputs.columns import one_of, parse_year
from costing.inputs.declarations import Input, Inputs, Setting
from costing.inputs.settings import PARSERS, between
from costing.methods.burden import CHAPTER
from costing.methods.burden.attribution import RISK_SETTINGS, RISKS, Attributor, listed
from costing.methods.burden.series import (
    EXTENDED,
    HELD,
    HOLD,
    OUTSIDE_SURVEYS,
    SHARES,
    Comparability,
    Surveys,
    study_columns,
    study_input,
)
from costing.methods.method import Method, Outcome, Output, grouped, overlaps, records
from costing.result_tables import Heading, ratio

_YEAR = Column("year", parse_year)
DEATHS = study_input("deaths", "Deaths in each year. Give older codes as ICD-10 ranges.", _YEAR)
PREVALENCE = study_input("prevalence", "Each survey's prevalence, in the same age bands.", _YEAR)
COMPARABILITY = Input(
    "comparability",
    [
        _YEAR,
        *(column for column in study_columns("relative_risks") if column.name == "icd10"),
        Column("ratio", between(0.01, 100)),
    ],
    "For the first year of each new ICD revision: deaths by its rules over deaths by the last's.",
    required=False,
)
SETTINGS = [
    *RISK_SETTINGS,
    Setting("negative_fractions", PARSERS["negative_fractions"], "zero or keep.", "zero"),
    Setting(
        "outside_surveys",
        one_of(*OUTSIDE_SURVEYS),
        "Before the first survey and after the last: hold its prevalence, extend the line "
        "through the nearest two, or refuse.",
        HOLD,
    ),
    Setting(
        "reference_year",
        parse_year,
        "Deaths are brought to the ICD revision of this year. By default, the last with deaths.",
    ),
]
_FIGURES = {
    "deaths": Heading("Deaths from these causes", "count"),
    "saf": Heading("Attributable fraction", "share"),
    "attributable_deaths": Heading("Attributable deaths"),
}
_AS_CODED = {"as_coded": Heading("Attributable, as coded")}
_OUTSIDE = {
    HELD: "is held at the nearest survey's",
    EXTENDED: "follows the line through the nearest two surveys",
}


def run(inputs: Inputs) -> Outcome:
    refuse(overlaps("deaths", inputs.tables["deaths"], by="year"))
    deaths = dict(sorted(grouped(inputs.tables["deaths"], "year").items()))
    ratios = inputs.tables.get("comparability", [])
    reference = inputs.settings["reference_year"] or max(deaths)
    comparability = Comparability(ratios, reference)
    surveys = Surveys(inputs.tables["prevalence"], inputs.settings["outside_surveys"])
    attributor = Attributor(inputs)
    cells: dict[int, list[Record]] = {}
    prevalence: list[Record] = []
    problems: list[Problem | str] = []
    for year, rows in deaths.items():
        try:
            prevalence += (own := surveys.prevalence(year))
            component = attributor.attribute(str(year), rows, own)
            cells[year] = list(_comparable(component, year, comparability, problems))
        except StudyRefusal as refusal:
            problems += refusal.located
        except Refusal as refusal:
            problems.append(refusal.message)
    refuse(problems)
    return Outcome(
        _outputs(cells, prevalence, _FIGURES | (_AS_CODED if ratios else {})),
        [
            *attributor.assumptions,
            "Prevalence changes in a straight line between surveys. Each year's deaths meet that "
            "year's prevalence, with no lag, and the risks are the same in every year.",
            f"Deaths are brought to the ICD revision in use in {reference}."
            if ratios
            else "No comparability ratios are given, so every year is taken to be coded alike.",
        ],
        [*_warnings(cells, prevalence), *attributor.warnings],
    )


def _comparable(
    component: Component, year: int, comparability: Comparability, problems: list[Problem | str]
) -> Iterator[Record]:
    for each in component.attributed:
        try:
            factor = comparability.factor(year, each.cell.codes or each.risk.codes)
        except Refusal as refusal:
            problems.append(refusal.message)
            continue
        yield {
            "cause": each.risk.cause,
            "sex": each.cell.stratum.sex,
            "deaths": each.cell.amount * factor,
            "attributable_deaths": each.attributable * factor,
            "as_coded": each.attributable,
        }


def _outputs(
    cells: dict[int, list[Record]], prevalence: list[Record], figures: dict[str, Heading]
) -> list[Output]:
    def summed(group: list[Record]) -> Record:
        sums = {name: fsum(cell[name] for cell in group) for name in figures if name != "saf"}
        return sums | {"saf": ratio(sums["attributable_deaths"], sums["deaths"])}

    def by_cause_and_sex(group: list[Record]) -> list[Record]:
        return [
            {"cause": cause, "sex": sex} | summed(own)
            for cause, of_cause in sorted(grouped(group, "cause").items())
            for sex, own in sorted(grouped(of_cause, "sex").items())
        ]

    every = [cell for own in cells.values() for cell in own]
    year, cause, sex = ({name: Heading(name.title(), "text")} for name in ("year", "cause", "sex"))
    return [
        Output(
            "years",
            "Attributable deaths by year",
            year | figures,
            [{"year": str(year)} | summed(own) for year, own in cells.items()],
        ),
        Output(
            "causes",
            "All years together",
            cause | sex | figures,
            [*by_cause_and_sex(every), {"cause": "All these causes", "sex": "all"} | summed(every)],
        ),
        Output(
            "details",
            "By year, cause and sex",
            year | cause | sex | figures,
            [{"year": str(y)} | row for y, own in cells.items() for row in by_cause_and_sex(own)],
        ),
        _prevalence_used(prevalence),
    ]


def _prevalence_used(prevalence: list[Record]) -> Output:
    columns = {
        name: Heading(name.replace("_", " ").capitalize(), "text")
        for name in ("year", "sex", "age", "area_type", "basis")
    } | {name: Heading(f"{name.removesuffix('_pct').title()} smokers, %") for name in SHARES}
    rows = [
        {name: row[name] for name in columns} | {"year": str(row["year"])} for row in prevalence
    ]
    return Output("prevalence_used", "Prevalence used", columns, rows)


def _warnings(cells: dict[int, list[Record]], prevalence: list[Record]) -> Iterator[str]:
    by_basis = grouped(prevalence, "basis")
    for basis, treatment in _OUTSIDE.items():
        if years := list(map(str, grouped(by_basis.get(basis, []), "year"))):
            yield f"{listed(years)}: outside a group's surveys, its prevalence {treatment}."
    if absent := [str(year) for year in range(min(cells), max(cells)) if year not in cells]:
        yield f"{listed(absent)}: no deaths are given, so the sum of all years leaves them out."


def example() -> Inputs:
    """Synthetic deaths and surveys, with the ICD-10 ratios of the chapter's Table 7-1.2."""
    deaths = [
        (year, sex, age, codes, float(round(first * scale * (1 + change * (year - 1995)))))
        for year in range(1995, 2003)
        for sex, age, scale in (
            ("male", "35-64", 1.0),
            ("male", "65+", 2.0),
            ("female", "35-64", 0.4),
            ("female", "65+", 1.5),
        )
        for codes, first, change in (("C33-C34", 900, 0.01), ("I60-I69", 1400, -0.015))
    ]
    surveys = [
        (year, sex, "35+", current, former)
        for sex, series in (
            ("male", ((1995, 42.0, 14.0), (1998, 39.0, 17.0), (2002, 33.0, 21.0))),
            ("female", ((1995, 12.0, 4.0), (1998, 15.0, 4.0), (2002, 14.0, 6.0))),
        )
        for year, current, former in series
    ]
    return Inputs(
        {each.name: each.default for each in SETTINGS} | {"relative_risks": "cps2"},
        {
            "deaths": records(DEATHS, "year sex age icd10 deaths", deaths),
            "prevalence": records(PREVALENCE, "year sex age current_pct former_pct", surveys),
            "comparability": records(
                COMPARABILITY,
                "year icd10 ratio",
                [(1999, "C33-C34", 0.984), (1999, "I60-I69", 1.059)],
            ),
        },
    )


METHOD = Method(
    name="trend",
    title="Attributable deaths over the years",
    summary="Deaths caused by smoking in each of a run of years, with prevalence interpolated "
    "between surveys and deaths made comparable across ICD revisions.",
    citation=f"{CHAPTER}, Tables 7.4 and 7-1.2",
    settings=SETTINGS,
    inputs=[DEATHS, PREVALENCE, RISKS, COMPARABILITY],
    run=run,
    example=example,
)
