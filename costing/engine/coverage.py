"""Saying, beside a study's headline, whose deaths it is about."""

from collections.abc import Iterator
from math import inf

from core.errors import listed
from costing.engine.corrections import TOTALS
from costing.engine.death_basis import DeathBasis
from costing.engine.ledger import Ledger, total_of
from costing.engine.reasons import Reason
from costing.engine.study import Record, StudyInputs
from mortality.tabulation.area_tree import AreaId
from mortality.tabulation.settings import FROM_FRACTIONS, FROM_RATES, PRORATABLE

ALL_AREAS, WEIGHTS = "All areas", "sampling weights"
# A sample that is a third complete would be poor. One that seems worse is of other people.
MOST_SCALED = 3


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
