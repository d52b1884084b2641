"""Estimates as tables, with percentile intervals and what a reader should be warned of."""

from collections.abc import Iterator, Sequence

import numpy as np

from costing.engine.rows import Record
from costing.methods.econometrics.counterfactual import Estimate, Estimates
from costing.methods.econometrics.design import SEXES, Array
from costing.methods.econometrics.survey import names_in
from costing.methods.method import Outcome, Output
from costing.result_tables import Heading

ALL = "all"
# Replicates do not fail at random, so past this share the rest give no honest interval.
MAX_FAILED_SHARE = 0.1
FEW_CLUSTERS = 30
FEW_PEOPLE = 30
MAX_MISCALIBRATION = 0.1

_FIGURES = {"saf": "SAF", "current": "Current smokers", "former": "Former smokers"}
_FRACTIONS = {
    "sex": Heading("Sex", "text"),
    "age": Heading("Age", "text"),
    "people": Heading("People", "count"),
    **{
        f"{figure}{end}_pct": Heading(heading)
        for figure, label in _FIGURES.items()
        for end, heading in (("", f"{label}, %"), ("_lower", "Lower"), ("_upper", "Upper"))
    },
}
_ESTIMATE = {
    "estimate": Heading("Estimate", "mixed"),
    "lower": Heading("Lower", "mixed"),
    "upper": Heading("Upper", "mixed"),
}
_RATIOS = {"sex": Heading("Sex", "text"), "smoking": Heading("Smoking", "text"), **_ESTIMATE}
_COEFFICIENTS = {
    "sex": Heading("Sex", "text"),
    "equation": Heading("Equation", "text"),
    "term": Heading("Term", "text"),
    **_ESTIMATE,
}
_FOR_STUDY = ("sex", "age", "saf_pct", "current_pct", "former_pct")
_LIMITS = "Lower and upper are 95% bootstrap limits."


def outcome(
    found: Estimates, settings: Record, component: str, assumptions: Sequence[str]
) -> Outcome:
    fractions = list(_fractions(found))
    scope = {"component": component, "service": settings["service"], "area_type": ""}
    for_study = [
        scope | _for_study(row)
        for row in fractions
        if ALL not in (row["sex"], row["age"]) and row["saf_pct"] is not None
    ]
    outputs = [
        Output("fractions", "Smoking-attributable fractions", _FRACTIONS, fractions, _LIMITS),
        Output(
            "ratios",
            "Smokers against themselves as never smokers",
            _RATIOS,
            list(_ratios(found)),
            f"The ratio of their predicted totals. {_LIMITS}",
        ),
        Output(
            "coefficients",
            "Coefficients",
            _COEFFICIENTS,
            list(_coefficients(found)),
            f"The constant is at the mean of each numeric covariate. {_LIMITS}",
        ),
    ]
    return Outcome(
        outputs,
        [*assumptions, *_assumptions(found, settings)],
        list(_warnings(found, fractions)),
        {"fractions": for_study},
    )


def _for_study(row: Record) -> Record:
    limits = {name: row[name] for name in ("saf_lower_pct", "saf_upper_pct")}
    lower, upper = limits.values()
    # Percentiles can miss the estimate, and a study cannot draw from such limits.
    if lower is None or not lower <= row["saf_pct"] <= upper:
        limits = dict.fromkeys(limits)
    return {name: row[name] for name in _FOR_STUDY} | limits


def _with_limits(found: Estimates, values: Array) -> list[float | None]:
    """`values` has the point estimate and then each replicate's, NaN where there is none."""
    point, drawn = values[0], values[1:][np.isfinite(values[1:])]
    asked = len(found.replicates) + found.failures.total()
    if not np.isfinite(point):
        return [None, None, None]
    if not asked or len(drawn) < (1 - MAX_FAILED_SHARE) * asked:
        return [float(point), None, None]
    # The (n + 1)p-th smallest. The usual quantile gives too narrow an interval from few draws.
    return [float(point), *np.percentile(drawn, [2.5, 97.5], method="weibull").tolist()]


def _groups(found: Estimates) -> Iterator[tuple[str, str, int, Array]]:
    """Each group's sex, age, size and totals: by estimate, scenario and smoking status."""
    totals = np.array([each.totals for each in (found.point, *found.replicates)])
    cells = np.arange(totals.shape[2]).reshape(len(SEXES), -1)
    groups = [(ALL, ALL, cells.ravel())]
    for sex, own in zip(SEXES, cells, strict=True):
        groups.append((sex, ALL, own))
        groups += [(sex, band.label, own[[at]]) for at, band in enumerate(found.bands)]
    for sex, age, chosen in groups:
        if people := int(np.isin(found.target.cell, chosen).sum()):
            yield sex, age, people, totals[:, :, chosen].sum(axis=2)


def _divided(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.full(len(part), np.nan), where=whole > 0)


def _fractions(found: Estimates) -> Iterator[Record]:
    for sex, age, people, totals in _groups(found):
        excess, whole = totals[:, 0] - totals[:, 1], totals[:, 0].sum(axis=1)
        current, former = (100 * _divided(excess[:, status], whole) for status in (1, 2))
        row: Record = {"sex": sex, "age": age, "people": people}
        for figure, values in zip(_FIGURES, (current + former, current, former), strict=True):
            names = (f"{figure}{end}_pct" for end in ("", "_lower", "_upper"))
            row.update(zip(names, _with_limits(found, values), strict=True))
        yield row


def _ratios(found: Estimates) -> Iterator[Record]:
    for sex, age, _, totals in _groups(found):
        for status, smoking in enumerate(("current", "former"), 1):
            if age == ALL and totals[0, 1, status]:
                figures = _with_limits(found, _divided(totals[:, 0, status], totals[:, 1, status]))
                yield {"sex": sex, "smoking": smoking} | dict(zip(_ESTIMATE, figures, strict=True))


def _coefficients(found: Estimates) -> Iterator[Record]:
    def by_term(estimate: Estimate) -> dict[tuple[str, str, str], float]:
        return {
            (sex or ALL, equation.name, term): value
            for sex, model in estimate.models.items()
            for equation in model.equations
            for term, value in equation.estimates().items()
        }

    estimates = [by_term(each) for each in (found.point, *found.replicates)]
    for key in estimates[0]:
        figures = _with_limits(found, np.array([each[key] for each in estimates]))
        yield dict(zip(_COEFFICIENTS, (*key, *figures), strict=True))


def _assumptions(found: Estimates, settings: Record) -> Iterator[str]:
    named = [*names_in(settings["covariates"]), *names_in(settings["factors"])]
    yield (
        f"Fitted to {len(found.survey.weight):,} people, the sexes {settings['sexes']}. Smokers "
        f"are taken to differ from never smokers, once {', '.join(['sex', 'age band', *named])} "
        "are allowed for, only because they smoked."
    )
    if found.target is not found.survey:
        yield (
            f"The fractions are for the {len(found.target.weight):,} people of predict, among "
            "whom the survey's equations are taken to hold."
        )
    if settings["replicates"]:
        units = "clusters" if found.survey.units < len(found.survey.weight) else "people"
        yield (
            f"Intervals are percentiles of {len(found.replicates):,} bootstrap replicates that "
            f"resample the survey's {found.survey.units:,} {units}, with seed {settings['seed']}."
        )


def _warnings(found: Estimates, fractions: list[Record]) -> Iterator[str]:
    failed = found.failures.total()
    asked = failed + len(found.replicates)
    for people in {each.table: each for each in (found.survey, found.target)}.values():
        if people.left_out:
            yield (
                f"Left out of {people.table}, for an age below the first band or a weight of 0: "
                f"{people.left_out:,} of {people.left_out + len(people.weight):,} people."
            )
        if asked and people.units < FEW_CLUSTERS:
            yield f"{people.table} has {people.units} units to resample, too few to trust."
    if failed:
        kinds = "; ".join(f"{kind}: {count}" for kind, count in found.failures.most_common())
        effect = "They are left out of the intervals."
        if failed > MAX_FAILED_SHARE * asked:
            effect = "That is too many to give intervals. Merge small levels or age bands."
        yield f"{failed} of {asked} bootstrap replicates failed ({kinds}). {effect}"
    if abs(found.calibration - 1) > MAX_MISCALIBRATION:
        yield (
            f"The model predicts {found.calibration:.0%} of the survey's observed total, so it "
            "fits poorly. Look for extreme values and missing covariates."
        )
    for problem, rows in {
        f"Fewer than {FEW_PEOPLE} people, which may be too few for an interval": [
            row for row in fractions if row["people"] < FEW_PEOPLE
        ],
        "Smokers are predicted less than never smokers, so the fraction is negative": [
            row for row in fractions if (row["saf_pct"] or 0) < 0
        ],
        "Nothing is predicted, so there is no fraction": [
            row for row in fractions if row["saf_pct"] is None
        ],
    }.items():
        if rows:
            yield f"{problem}: {', '.join(row['sex'] + ' ' + row['age'] for row in rows)}."
