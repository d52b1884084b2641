"""Deaths averted if smoking prevalence meets a target: low, middle and high."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import fsum

from core.errors import Refusal, quoted
from core.tables import Column, cells
from costing.engine.problems import fault_in, refusal_in, refuse
from costing.engine.rows import Record
from costing.engine.strata import Stratum, StratumTable
from costing.inputs.columns import check_row, short_text
from costing.inputs.declarations import Input, Inputs, Setting
from costing.methods.burden import CHAPTER
from costing.methods.burden.series import study_columns
from costing.methods.method import Method, Outcome, Output, at_most, grouped, overlaps, records
from costing.result_tables import Heading

MAX_SCENARIOS = 20
ESTIMATES = ("low", "middle", "high")
_PERCENTS = [f"{part}_{each}_pct" for part in ("dying", "preventable") for each in ESTIMATES]
_SEX, _AGE = study_columns("population", without=["area_type", "population"])
_GROUP = [replace(_SEX, required=False, blank=""), _AGE]


def _check_scenario(row: Record) -> None:
    check_row("scenarios", row)
    by_prevalence = [row[name] is not None for name in ("population", "current_pct")]
    if by_prevalence != [row["smokers"] is None] * 2:
        raise Refusal("Give either smokers, or both population and current_pct.", field="smokers")


def _check_outlook(row: Record) -> None:
    check_row("outlook", row)
    if any(one > other + 1e-12 for one, other in pairwise(_averted_per_smoker(row).values())):
        raise Refusal(
            "Dying × preventable must not fall from low to middle to high. Reorder them.",
            field="dying_middle_pct",
        )


SCENARIOS = Input(
    "scenarios",
    [
        Column("scenario", short_text, free_text=True),
        *_GROUP,
        Column("smokers", cells.count, required=False),
        Column("population", cells.count, required=False),
        Column("current_pct", cells.percent, required=False),
    ],
    "Current smokers in the target year under each scenario: a number, or population and "
    "prevalence. Leave sex empty for both together.",
    check=_check_scenario,
)
OUTLOOK = Input(
    "outlook",
    [*_GROUP, *(Column(name, cells.percent) for name in _PERCENTS)],
    "The share of lifelong smokers dying of smoking, and the share of those deaths that is "
    "preventable by stopping, or never starting, at that age.",
    check=_check_outlook,
)
SETTINGS = [
    Setting("baseline", short_text, "The scenario that the others are set against.", required=True)
]
_FIGURES = {"fewer_smokers": Heading("Fewer smokers", "count")} | {
    name: Heading(f"Deaths averted, {name}") for name in ESTIMATES
}
_RANGE = "Low and high are other assumptions, not the limits of a confidence interval."


def run(inputs: Inputs) -> Outcome:
    scenarios = grouped(inputs.tables["scenarios"], "scenario")
    at_most(MAX_SCENARIOS, "scenarios", len(scenarios), "scenarios")
    refuse(
        [
            *overlaps("scenarios", _for_each_sex(inputs.tables["scenarios"]), by="scenario"),
            *overlaps("outlook", _for_each_sex(inputs.tables["outlook"])),
        ]
    )
    name = inputs.settings["baseline"]
    if name not in scenarios:
        raise refusal_in(
            "settings",
            f"the baseline {quoted(name)} is not a scenario. Choose from {', '.join(scenarios)}.",
        )
    baseline = _smokers(scenarios.pop(name))
    if not scenarios:
        raise refusal_in("scenarios", "there is only the baseline. Add a target to set against it.")
    targets = {target: _smokers(rows) for target, rows in scenarios.items()}
    refuse(_unmatched(baseline, targets))
    averted = _outlook_of(list(baseline), inputs.tables["outlook"])
    rows = [
        {"scenario": target, "sex": group.sex or "both", "age": group.age.label}
        | {"fewer_smokers": (fewer := baseline[group] - smokers[group])}
        | {estimate: fewer * share for estimate, share in averted[group].items()}
        for target, smokers in targets.items()
        for group in sorted(baseline)
    ]
    totals = [
        {"scenario": target} | {figure: fsum(row[figure] for row in own) for figure in _FIGURES}
        for target, own in grouped(rows, "scenario").items()
    ]
    labels = {label: Heading(label.title(), "text") for label in ("scenario", "sex", "age")}
    return Outcome(
        [
            Output(
                "totals",
                f"Deaths averted, against {name}",
                {"scenario": labels["scenario"]} | _FIGURES,
                totals,
                _RANGE,
            ),
            Output("groups", "By sex and age", labels | _FIGURES, rows),
        ],
        [
            "These are early deaths averted over the whole lives of the people in the table, "
            "not deaths in one year. They are not discounted.",
            "Those who smoke in the target year smoke for life, and those who do not never will.",
        ],
        [
            f"{target} has more smokers than {name} in some groups. Their added deaths count "
            "as negative."
            for target in grouped((row for row in rows if row["fewer_smokers"] < 0), "scenario")
        ],
    )


def _for_each_sex(rows: list[Record]) -> list[Record]:
    """A row for both sexes stands for each of them too."""
    return rows + [row | {"sex": s} for row in rows if not row["sex"] for s in ("male", "female")]


def _smokers(rows: list[Record]) -> dict[Stratum, float]:
    return {
        Stratum.of(row): row["population"] * row["current_pct"] / 100
        if row["smokers"] is None
        else row["smokers"]
        for row in rows
    }


def _unmatched(
    baseline: dict[Stratum, float], targets: dict[str, dict[Stratum, float]]
) -> Iterator[str]:
    for name, smokers in targets.items():
        for group in sorted(baseline.keys() ^ smokers.keys()):
            lacking = name if group in baseline else "the baseline"
            yield fault_in(
                "scenarios", f"{lacking} has no row for {group}. Give each the same groups."
            )


def _outlook_of(groups: list[Stratum], rows: list[Record]) -> dict[Stratum, dict[str, float]]:
    outlook = StratumTable(
        "outlook", ((Stratum.of(row), _averted_per_smoker(row)) for row in _for_each_sex(rows))
    )
    found, problems = {}, []
    for group in groups:
        try:
            found[group] = outlook.value_for(group)
        except Refusal as refusal:
            problems.append(refusal.message)
    refuse(problems)
    return found


def _averted_per_smoker(row: Record) -> dict[str, float]:
    return {
        each: row[f"dying_{each}_pct"] / 100 * row[f"preventable_{each}_pct"] / 100
        for each in ESTIMATES
    }


def example() -> Inputs:
    """The United States in 2010: the chapter's Tables 7.9 and 7.10."""
    outlook = {
        "10-17": (24, 32, 50, 100, 100, 100),
        "18-24": (24, 32, 50, 100, 100, 100),
        "25-44": (32, 32, 50, 75, 100, 100),
        "45-64": (32, 50, 50, 26, 53, 80),
        "65+": (50, 50, 50, 9, 24, 64),
    }
    smokers = {
        "Status quo": (11_714_200, 8_104_100, 18_896_800, 13_821_400, 3_682_400),
        "Healthy People 2010": (5_210_400, 4_207_700, 10_765_400, 9_948_600, 2_164_500),
        "Modest reductions": (7_948_200, 6_803_600, 18_640_400, 12_599_000, 3_132_500),
    }
    scenarios = [
        (name, age, float(count))
        for name, counts in smokers.items()
        for age, count in zip(outlook, counts, strict=True)
    ]
    return Inputs(
        {"baseline": "Status quo"},
        {
            "scenarios": records(SCENARIOS, "scenario age smokers", scenarios),
            "outlook": records(
                OUTLOOK,
                " ".join(["age", *_PERCENTS]),
                ((age, *map(float, percents)) for age, percents in outlook.items()),
            ),
        },
    )


METHOD = Method(
    name="deaths_averted",
    title="Deaths averted by a prevalence target",
    summary="Early deaths averted if fewer people smoke, on low, middle and high assumptions.",
    citation=f"{CHAPTER}, Tables 7.9 to 7.11",
    settings=SETTINGS,
    inputs=[SCENARIOS, OUTLOOK],
    run=run,
    example=example,
)
