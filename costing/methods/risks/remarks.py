"""What a reader must be told beside the risks."""

from functools import cache

from core.ages import END_OF_LIFE, Age, days_in
from core.errors import listed
from core.icd10.ranges import CodeRanges, parse_ranges
from costing.engine.risk_sets import RISK_SETS
from costing.inputs.declarations import Inputs
from costing.methods.risks import odds
from costing.methods.risks.groups import People
from costing.methods.risks.inputs import Comparison
from costing.methods.risks.odds import Fit

WIDE_BAND = days_in(10) + 1
OLD_AGE = days_in(70)
MAX_UNRECORDED_SHARE = 0.1
SPARSE_CELL = 10

RISKS_NOTE = "Against never smokers, with 95% limits."
FITS_NOTE = (
    "Comparators are the reference deaths or the living controls. People are set aside where "
    "everyone of their age or level of a covariate is on one side: they say nothing of smoking."
)
_CELLS = (
    "smoking cases",
    "never-smoking cases",
    "smoking comparators",
    "never-smoking comparators",
)
_WHY = {
    odds.TOO_FEW: (
        "too few deaths. Smokers and never smokers number {0:,} and {1:,} among the cases, and "
        "{2:,} and {3:,} among the comparators; each must reach {least}. Widen the causes or ages."
    ),
    odds.SEPARATED: (
        "separation. Given age and the covariates, smoking either predicts the cause perfectly "
        "or does not vary. Add deaths, or group a covariate's levels."
    ),
    odds.NOT_CONVERGED: "the fit did not converge. Add deaths, or group a covariate's levels.",
}


def assumptions(wanted: list[Comparison], ages: Age) -> list[str]:
    if references := [each.reference.text for each in wanted if each.reference]:
        design = (
            f"Proportional mortality, with deaths from {listed(references, '; ')} as the "
            "reference. The odds ratio is the relative risk only if smoking does not affect them."
        )
    else:
        design = (
            "Case-control, unmatched. The odds ratio is the relative risk only if the living "
            "controls smoke as the population that the deaths came from does."
        )
    return [
        design,
        f"Ages {ages.label} are used, and each risk holds across them.",
        "Each sex has its own logistic regression, adjusted for age and for whichever of area "
        "type, alcohol and education are recorded. A missing value is a level of its own.",
        "People count equally: sampling weights and clusters are not used. The limits allow for "
        "chance only, not for wrong causes of death or wrongly recalled habits.",
    ]


def on_inputs(inputs: Inputs) -> list[str]:
    rows = [inputs.settings, *inputs.tables.get("causes", [])]
    if "controls" in inputs.tables and any(row.get("reference") for row in rows):
        return ["The reference causes are not used, since living controls are given."]
    return []


def on_groups(
    comparison: Comparison, cases: People, others: People, unrecorded: People
) -> list[str]:
    said = []
    if reference := comparison.reference:
        related = {name: codes for name, codes in _smoking_related() if codes.overlaps(reference)}
        deaths = sum(
            count
            for death, count in others.items()
            if any(parse_ranges(death.icd10).overlaps(codes) for codes in related.values())
        )
        if related:
            said.append(
                f"the reference takes in causes related to smoking ({listed(related, '; ')}), "
                f"with {deaths:,} of its {others.total():,} deaths. Such deaths make the risks "
                "too low. Take those causes out of the reference."
            )
    used = cases + others
    if wide := sum(count for person, count in used.items() if _is_wide(person.age)):
        said.append(
            f"{wide:,} people have an age band of over ten years, so age is only partly adjusted "
            "for. Give ages in years if you have them."
        )
    if unrecorded.total() > MAX_UNRECORDED_SHARE * (used.total() + unrecorded.total()):
        said.append(
            f"{unrecorded.total():,} deaths are left out because smoking is not recorded. The "
            "risks are biased if that depends on both the habit and the cause."
        )
    return [f"{comparison.name}: {each}" for each in said]


def on_fits(label: str, fits: dict[str, Fit]) -> list[str]:
    ever = fits["ever"]
    failed = {kind: fit for kind, fit in fits.items() if fit.status != odds.ESTIMATED}
    if len(failed) == len(fits):
        return [f"{label}: no risk, so a study attributes nothing to this cause: {_why(ever)}"]
    said = [f"no risk for {kind} smokers: {_why(fit)}" for kind, fit in failed.items()]
    if len(fits) == 1:
        said.append("only ever smokers have a risk: the data do not tell current from former.")
    sparse = [
        f"the risk of {kind} smokers rests on {few}"
        for kind, fit in fits.items()
        if kind not in failed and (few := _too_few(fit))
    ]
    if sparse:
        said.append(
            f"sparse data: {'; '.join(sparse)}. Sparse-data bias pushes an odds ratio away from 1, "
            "so a raised risk may be much too high. Add deaths, widen the comparators or the ages, "
            "or drop or group a covariate; failing that, use a published set."
        )
    return [f"{label}: {each}" for each in said]


def _too_few(fit: Fit) -> str:
    """The signs of sparse-data bias (Greenland, Mansournia and Altman 2016), if there are any."""
    cells = zip(fit.table, _CELLS, strict=True)
    few = [f"{count} {who}" for count, who in cells if count < SPARSE_CELL]
    if fit.smaller_group < odds.PEOPLE_PER_TERM * fit.terms:
        few.append(f"under {odds.PEOPLE_PER_TERM} cases or comparators for each fitted term")
    return " and ".join(few)


def _why(fit: Fit) -> str:
    return _WHY[fit.status].format(*fit.table, least=odds.MIN_IN_CELL)


def _is_wide(age: Age) -> bool:
    return age.start < OLD_AGE if age.end == END_OF_LIFE else age.end - age.start > WIDE_BAND


@cache
def _smoking_related() -> list[tuple[str, CodeRanges]]:
    """CPS-II's causes, and tuberculosis, which the Indian risk sets add."""
    named = {row["cause"]: row["icd10"] for row in RISK_SETS["cps2"].rows()}
    named["Tuberculosis"] = "A15-A19"
    return [(name, parse_ranges(codes)) for name, codes in named.items()]
