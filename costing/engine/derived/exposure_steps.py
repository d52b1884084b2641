"""Who smokes, and at what risk: from a survey, ratios and lung cancer death rates."""

from collections import defaultdict
from dataclasses import asdict
from itertools import pairwise

from core.ages import parse_age
from core.errors import Refusal
from costing.engine.derived.draft import Draft, labels_of
from costing.engine.derived.impact import impact_ratio
from costing.engine.derived.ratios import risk_ratio
from costing.engine.derived.survey import check_design, count_clusters, survey_prevalence
from costing.engine.risks import DETAILED, overlapping_rows
from costing.engine.rows import Record
from costing.engine.strata import Stratum, standard_band

FEW_PEOPLE = 25
# Each approach's equation, and the component that its rows serve unless they name one.
APPROACHES = {
    "cost": ("V.3", "healthcare"),
    "use": ("V.4", "healthcare"),
    "incidence": ("V.5", ""),
    "mortality": ("V.6", ""),
    "work_loss": ("VI.2", "morbidity"),
}
EQUATION_OF = {"sir": "VII.4", "sir_adjusted": "IV.2", "peto_lopez": "VII.4"}


def prevalence(draft: Draft) -> None:
    people = draft.tables.pop("survey", [])
    if not people or draft.has_rival("prevalence", "survey"):
        return
    made = draft.tables["prevalence"] = []
    clusters = count_clusters(people)
    with draft.collecting("survey"):
        check_design(people)
        for stratum, group in sorted(_by_stratum(people).items()):
            with draft.collecting("survey", stratum):
                estimate = asdict(survey_prevalence(group, clusters=clusters))
                made.append(labels_of(stratum) | estimate | {"ever_pct": None})
    design = f" in {clusters:,} clusters" if clusters else ""
    draft.notes.append(f"Prevalence is estimated from a survey of {len(people):,} people{design}.")
    if few := sum(row["sample_size"] < FEW_PEOPLE for row in made):
        draft.notes.append(
            f"In {few} of the survey's {len(made)} groups the effective sample is under "
            f"{FEW_PEOPLE} people. Writing ages as wider bands would steady them."
        )


def _by_stratum(people: list[Record]) -> dict[Stratum, list[Record]]:
    """Everyone counts for all areas, and again for their own area type."""
    band_of = {age: standard_band(parse_age(age)) for age in {person["age"] for person in people}}
    groups = defaultdict(list)
    for person in people:
        for area_type in {"", person.get("area_type") or ""}:
            groups[Stratum(person["sex"], band_of[person["age"]], area_type)].append(person)
    for one, other in pairwise(sorted(stratum for stratum in groups if not stratum.area_type)):
        if one.overlaps(other):
            raise Refusal(
                f"The ages {one.age.label} and {other.age.label} overlap. "
                "Give everyone's age in years, or in one set of bands."
            )
    return groups


def relative_risks(draft: Draft) -> None:
    rows = draft.tables.pop("risk_ratios", [])
    if not rows:
        return
    risks = list(draft.tables.get("relative_risks", []))
    # A ratio holds at whichever level of the other risks the costing chooses.
    levels = sorted({risk.get("level") or DETAILED for risk in risks}) or [DETAILED]
    for row in rows:
        with draft.collecting("risk_ratios", row["cause"], Stratum.of(row)):
            risks += [_risk(row) | {"level": level} for level in levels]
    draft.problems += [
        f"risk_ratios, {risks[later]['cause']}, {Stratum.of(risks[later])}: another row gives "
        "this risk too. Remove one, or give each its own component or service."
        for later, _ in overlapping_rows("relative_risks", dict(enumerate(risks)))
        if later >= len(draft.tables.get("relative_risks", []))
    ]
    draft.tables["relative_risks"] = risks
    for approach in sorted({row["approach"] for row in rows}):
        causes = "; ".join(sorted({row["cause"] for row in rows if row["approach"] == approach}))
        draft.notes.append(
            f"The {approach.replace('_', '-')} ratio approach (toolkit equation "
            f"{APPROACHES[approach][0]}) gives relative risks for: {causes}."
        )


def _risk(row: Record) -> Record:
    smokers = {kind: row.get(kind) for kind in ("current", "former", "ever")}
    return {
        "cause": row["cause"],
        "icd10": row["icd10"],
        **labels_of(Stratum.of(row)),
        **asdict(risk_ratio(never=row["never"], **smokers)),
        "service": row.get("service") or "",
        "component": row.get("component") or APPROACHES[row["approach"]][1],
    }


def impact_ratios(draft: Draft) -> None:
    rows, method = draft.tables.pop("lung_cancer_rates", []), draft.settings.method
    if method not in EQUATION_OF:
        if rows:
            draft.notes.append("lung_cancer_rates is not used, since the method is prevalence.")
        return
    if not rows:
        if "impact_ratios" not in draft.tables:
            draft.problems.append(f"The method {method} needs the table lung_cancer_rates. Add it.")
        return
    made = draft.tables["impact_ratios"] = []
    held = []
    for row in rows:
        stratum = Stratum.of(row)
        with draft.collecting("lung_cancer_rates", stratum):
            never = row.get("never") if method == "sir_adjusted" else None
            if method == "sir_adjusted" and never is None:
                raise Refusal("sir_adjusted needs never smokers' rate. Fill in the column never.")
            rates = (row["rate"], row["reference_smokers"], row["reference_never"], never)
            ratio = impact_ratio(*rates)
            made.append(labels_of(stratum) | {"ratio": ratio})
            if ratio != impact_ratio(*rates, bounded=False):
                held.append(stratum)
    draft.notes.append(
        f"For deaths, the smoking impact ratio (toolkit equation {EQUATION_OF[method]}) "
        "takes the place of prevalence."
    )
    if held:
        groups = "; ".join(map(str, sorted(held)))
        draft.notes.append(
            f"The impact ratio falls outside 0 to 1, and is held there, for: {groups}."
        )
