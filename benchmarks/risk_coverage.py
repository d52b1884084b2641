"""Bias and coverage of local relative risks, on synthetic deaths with known truth."""

import sys
from math import exp, log
from random import Random
from statistics import fmean

from costing.inputs.declarations import Inputs
from costing.methods.risks import METHOD, inputs
from costing.methods.risks.inputs import TRUE_EVER, TRUE_RISKS, people

TRUTH = {"ever": TRUE_EVER, "current": TRUE_RISKS["current"], "former": TRUE_RISKS["former"]}
DESIGNS = ("proportional mortality", "case-control")
SETTINGS = {"cause": inputs.CAUSE, "reference": inputs.REFERENCE, "ages": "30+"}


def simulate(design: str, cases: int, repeats: int) -> dict[str, tuple[float, float, int]]:
    """For each kind of smoker: the geometric mean risk, the coverage, and the fits that gave one.

    There are two comparators to a case. `crude` is the ever smokers' ratio, unadjusted.
    """
    random, rows = Random(f"{design} {cases}"), []
    for _ in range(repeats):
        tables = {"deaths": people(random, cases, "male", "C34")}
        if design == "case-control":
            tables["controls"] = people(random, 2 * cases, "male")
        else:
            tables["deaths"] += people(random, 2 * cases, "male", "V89")
        outcome = METHOD.run(Inputs(SETTINGS, tables))
        rows.append(outcome.rows("risks")[0] | outcome.rows("fits")[0])
    found = {}
    for kind, truth in TRUTH.items():
        given = [row for row in rows if row[kind]]
        covered = fmean(row[f"{kind}_lower"] <= truth <= row[f"{kind}_upper"] for row in given)
        found[kind] = exp(fmean(log(row[kind]) for row in given)), covered, len(given)
    crude = fmean(
        log(row["smoking_cases"] / row["never_cases"])
        - log(row["smoking_comparators"] / row["never_comparators"])
        for row in rows
    )
    return found | {"crude": (exp(crude), 0.0, repeats)}


def main(repeats: int) -> None:
    for design in DESIGNS:
        for cases in (100, 500):
            found = simulate(design, cases, repeats)
            print(f"{design}, {cases} cases: unadjusted {found['crude'][0]:.2f}", flush=True)
            for kind, truth in TRUTH.items():
                mean, covered, fits = found[kind]
                print(f"  {kind}: {mean:.2f} for {truth:.2f}, {covered:.1%} of {fits} cover")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
