"""Saying, beside a study's headline, whose deaths it is about."""

from collections.abc import Iterator

from costing.engine.corrections import TOTALS
from costing.engine.death_basis import DeathBasis
from costing.engine.study import Record, StudyInputs
from mortality.tabulation.settings import FROM_FRACTIONS, FROM_RATES, PRORATABLE

ALL_AREAS = "All areas"


def as_supplied() -> Record:
    text = "The figures are for the people whose deaths or rates were supplied with the study."
    return _coverage("supplied", "Deaths as supplied", text)


def coverage_of(study: StudyInputs, basis: DeathBasis, *, areas: str, release: str) -> Record:
    """`areas` names those that the deaths are limited to, and `release` the one they are from."""
    from mortality.tabulation.selection import part_year  # Brings in pandas.

    applied, scaled = basis.settings, TOTALS in study.tables
    origin = f"the release “{release}”" if release else f"the source {applied.source}"
    places = ", ".join(filter(None, (areas, applied.area_type and f"{applied.area_type} areas")))
    if scaled:
        how = f"The study's all-cause deaths are shared among causes as in {origin}."
    elif applied.national:
        what = "population" if applied.national == FROM_RATES else "all-cause deaths"
        how = f"The deaths of {origin} are scaled to the {what} of {applied.national_source}."
    elif applied.weighted:
        how = f"The sample in {origin} is weighted up to the people that it stands for."
    elif basis.inputs.design:
        how = f"The deaths of {origin} are not weighted, although it has a sample design."
    else:
        how = (
            f"The deaths of {origin} are not scaled up, as it has no sample design. They are the "
            "nation's only if it records the whole country."
        )
    if _completeness(study, basis) == 1:
        how += " Every death is taken to have been recorded: completeness is 1."
    if not (scaled or applied.national or applied.weighted):
        kind, label = "sample", f"The sample only, in {places or 'all areas'}"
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
        yield "sampling weights"
    if (completeness := _completeness(study, basis)) not in (None, 1):
        yield f"completeness of {completeness:.3g}"
    if unknown := [name for name in PRORATABLE if name in applied.prorate]:
        yield f"prorating of unknown {', '.join(unknown)}"
    if applied.redistribute:
        yield "redistribution of ill-defined causes"
