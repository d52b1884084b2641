"""What a study's headline covers: whose deaths it is about, and why it may be too low."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from math import inf, isclose

from core.errors import listed
from core.icd10.catalogue import title_of
from core.icd10.ranges import CodeRanges, category_of, parse_ranges
from costing.engine.cells import Ledger, total_of
from costing.engine.death_basis import TOTALS, DeathBasis
from costing.engine.risk_sets import RISK_SETS
from costing.engine.risks import is_one_code
from costing.engine.rows import Record
from costing.engine.strata import Reason
from costing.engine.study import StudyInputs
from mortality.tabulation.area_tree import AreaId
from mortality.tabulation.settings import FROM_FRACTIONS, FROM_RATES, PRORATABLE

ALL_AREAS, WEIGHTS = "All areas", "sampling weights"
# A sample that is a third complete would be poor. One that seems worse is of other people.
MOST_SCALED = 3
# Prorating shares out the first three, and redistribution the last.
SHAREABLE = {
    Reason.UNKNOWN_AGE: "are of unknown age",
    Reason.UNKNOWN_SEX: "are of unknown sex",
    Reason.NOT_CODED: "are not yet coded",
    Reason.ILL_DEFINED: "have an ill-defined cause, such as R99",
}
NOTHING_USABLE = "no death at the ages that the risks cover can be used"
MAX_UNCOVERED_CAUSES = 10
# A risk for a wider range is for "other causes", and says nothing of any one of them.
_WIDEST_DISEASE = 200
# Sets for other exposures than smoking, or other ages than a study's.
_OTHER_SETS = ("mumbai-gupta-2005-smokeless", "perinatal")


def as_supplied() -> Record:
    text = "The figures are for the people whose deaths or rates were supplied with the study."
    return _coverage("supplied", "Deaths as supplied", text)


def coverage_of(study: StudyInputs, basis: DeathBasis, *, areas: str, release: str) -> Record:
    """`areas` names those that the deaths are limited to, and `release` the one they are from."""
    from mortality.tabulation.selection import part_year  # Brings in pandas.

    applied, scaled = basis.settings, TOTALS in study.tables
    origin = f"the release “{release}”" if release else f"the source {applied.source}"
    sampled = "" if areas else _only_region(basis)
    typed = applied.area_type and f"{applied.area_type} areas"
    places = ", ".join(filter(None, (areas or sampled, typed)))
    how = _how_scaled(study, basis, origin)
    if not places and (missing := _regions_without_clusters(basis)):
        how += f" It has no cluster in {missing}."
    if _completeness(study, basis) == 1:
        how += " Every death is taken to have been recorded: completeness is 1."
    if not (scaled or applied.national or applied.weighted):
        kind, label = "sample", f"The sample only, in {places or 'all areas'}"
    elif places and scaled:
        label = f"Scaled to the all-cause deaths given, with causes from {places} only"
        kind = "scaled"
    elif sampled and applied.national:
        kind, label = "scaled", f"Scaled to the nation from a sample of {places} only"
    elif places:
        kind, label = "areas", f"Estimate for {places} only"
    else:
        kind, label = "national", "National estimate, for all areas"
    limits = [applied.sex and f"{applied.sex} deaths", applied.cause and f"cause {applied.cause}"]
    if not (scaled or applied.national) and part_year(basis.inputs, applied, basis.estimate.years):
        limits.append("part of the year")
    label = "; ".join([label, *(f"{limit} only" for limit in limits if limit)])
    return _coverage(kind, label, how) | {
        "areas": places or ALL_AREAS,
        "release": release,
        "corrections": list(_corrections(study, basis)),
    }


def _how_scaled(study: StudyInputs, basis: DeathBasis, origin: str) -> str:
    applied = basis.settings
    if TOTALS in study.tables:
        return f"The study's all-cause deaths are shared among causes as in {origin}."
    if applied.national:
        what = "population" if applied.national == FROM_RATES else "all-cause deaths"
        return f"The deaths of {origin} are scaled to the {what} of {applied.national_source}."
    if applied.weighted:
        return f"The sample in {origin} is weighted up to the people that it stands for."
    if basis.inputs.design:
        return f"The deaths of {origin} are not weighted, although it has a sample design."
    return (
        f"The deaths of {origin} are not scaled up, as it has no sample design. They are the "
        "nation's only if it records the whole country."
    )


def scale_warning(given: StudyInputs, sample: Ledger | None) -> Iterator[str]:
    """Weighted deaths estimate the all-cause totals too, so the two can be compared."""
    if not (sample and given.coverage and WEIGHTS in given.coverage["corrections"]):
        return
    weighted = total_of(sample.used) + sample.amount(Reason.NOT_CODED)
    times = sum(row["deaths"] for row in given.tables[TOTALS]) / (weighted or inf)
    if times > MOST_SCALED:
        yield (
            f"{TOTALS} are {times:,.1f} times the deaths that the weighted sample stands for. They "
            "may be of wider areas than the sample: if so, give the totals of its own areas."
        )


def _areas_reached(basis: DeathBasis) -> set[AreaId]:
    inputs = basis.inputs
    own = inputs.cells["area_id"].dropna().unique().tolist()
    return inputs.tree.with_those_above([cluster.area for cluster in inputs.design] or own)


def _only_region(basis: DeathBasis) -> str:
    """The smallest area that holds all of a source, if the programme has others beside it."""
    tree, reached = basis.inputs.tree, _areas_reached(basis)
    if not basis.inputs.design and basis.inputs.cells["area_id"].hasnans:
        return ""
    area: AreaId = None
    while len(parts := reached.intersection(siblings := tree.children[area])) == 1:
        [area] = parts
        if len(siblings) > 1:
            return tree.name_of(area)
    return ""


def _regions_without_clusters(basis: DeathBasis) -> str:
    tree, reached = basis.inputs.tree, _areas_reached(basis)
    regions = tree.children[None]
    while len(regions) == 1:
        regions = tree.children[regions[0]]
    # Only an area with parts is a region: the others may be another source's clusters.
    missing = (tree.name_of(at) for at in regions if at not in reached and tree.children[at])
    return listed(sorted(missing)) if basis.settings.weighted else ""


def _coverage(basis: str, label: str, text: str) -> Record:
    blank: Record = {"areas": "", "release": "", "corrections": []}
    return {"basis": basis, "label": label, "text": text} | blank


def _completeness(study: StudyInputs, basis: DeathBasis) -> float | None:
    """None where all-cause totals make it needless."""
    if TOTALS in study.tables or basis.settings.national == FROM_FRACTIONS:
        return None
    return basis.estimate.completeness / study.settings.completeness_factor


def _corrections(study: StudyInputs, basis: DeathBasis) -> Iterator[str]:
    applied = basis.settings
    if applied.weighted:
        yield WEIGHTS
    if (completeness := _completeness(study, basis)) not in (None, 1):
        yield f"completeness of {completeness:.3g}"
    if unknown := [name for name in PRORATABLE if name in applied.prorate]:
        yield f"prorating of unknown {', '.join(unknown)}"
    if applied.redistribute:
        yield "redistribution of ill-defined causes"


def unshared_shares(ledger: Ledger) -> dict[Reason, float]:
    """Of the deaths that are, or may be, of the ages that the risks cover."""
    whole = _at_the_ages_covered(ledger)
    return {reason: ledger.amount(reason) / whole for reason in SHAREABLE if ledger.amount(reason)}


def nothing_usable(ledger: Ledger) -> Iterator[str]:
    """A total of 0 would be read as a finding, where no death could have been attributed."""
    shares = unshared_shares(ledger)
    if shares and isclose(sum(shares.values()), 1):
        yield (
            f"The total of 0 is no finding, because {NOTHING_USABLE}: {_in_words(shares)}. Run "
            "the study when some have an age, a sex and a cause."
        )


def unshared_warning(study: StudyInputs, unshared: Record | None) -> Iterator[str]:
    if not unshared:
        return
    shares = {Reason(reason): share for reason, share in unshared["shares"].items()}
    sentences = [
        f"Of the deaths at the ages that the risks cover, {_in_words(shares)}.",
        "They are not shared out, so the figures may be too low.",
    ]
    if totals := unshared["totals"]:
        figures = [f"attributable deaths would be {_figure(totals['attributable_deaths'])}"]
        if (cost := totals["mortality_cost"]) is not None:
            figures.append(f"the mortality cost {_figure(cost)} {study.settings.currency}".strip())
        sentences.append(f"With them shared out, {_joined(figures)}.")
    settings = ["prorate to age,sex,cause"] * bool(shares.keys() - {Reason.ILL_DEFINED})
    settings += ["redistribute to yes"] * (Reason.ILL_DEFINED in shares)
    if not totals:
        sentences.append("There are too few other deaths, or values for them, to share them by.")
    elif not study.settings.deaths_from:
        sentences.append(
            "That holds if the study's deaths are of all causes. To share them out, import the "
            "deaths as a mortality source."
        )
    elif study.settings.mortality_release:
        sentences.append("To share them out, use a release that does, or set what it lacks.")
    else:
        sentences.append(f"To share them out, set {_joined(settings)}.")
    yield " ".join(sentences)


def uncovered_causes(ledger: Ledger) -> list[Record]:
    """The largest causes of death that have no risk, each with the built-in sets that give one."""
    deaths: dict[str, float] = defaultdict(float)
    for cell in ledger.left_out.get(Reason.OUTSIDE_CAUSES, []):
        if codes := cell.codes:
            deaths[category_of(codes.text) if is_one_code(codes) else codes.text] += cell.amount
    whole = _at_the_ages_covered(ledger)
    return [
        {
            "icd10": text,
            "title": title_of(text) if is_one_code(parse_ranges(text)) else "Reported as a range",
            "deaths": deaths[text],
            "share": deaths[text] / whole,
            "covered_by": [
                name
                for name, diseases in _diseases_of_sets().items()
                if any(map(parse_ranges(text).within, diseases))
            ],
        }
        for text in sorted(deaths, key=lambda text: (-deaths[text], text))[:MAX_UNCOVERED_CAUSES]
    ]


def percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def _at_the_ages_covered(ledger: Ledger) -> float:
    others = set(Reason) - {Reason.OUTSIDE_AGES, Reason.UNKNOWN_YEAR}
    return total_of(ledger.used) + ledger.amount(*sorted(others))


@cache
def _diseases_of_sets() -> dict[str, list[CodeRanges]]:
    return {
        name: [
            codes
            for codes in {parse_ranges(row["icd10"]) for row in risk_set.rows()}
            if codes.width <= _WIDEST_DISEASE
        ]
        for name, risk_set in RISK_SETS.items()
        if name not in _OTHER_SETS
    }


def _in_words(shares: dict[Reason, float]) -> str:
    return _joined([f"{percent(share)} {SHAREABLE[reason]}" for reason, share in shares.items()])


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.1f}"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
