"""The sentences in which a table says how its figures were made."""

from collections.abc import Iterator, Sequence

from mortality.statistics.standards import STANDARDS
from mortality.statistics.survey import Survey
from mortality.tabulation.causes import CauseList
from mortality.tabulation.inputs import Cluster
from mortality.tabulation.settings import TableSettings


def general_methods(
    settings: TableSettings, cause_list: CauseList, survey: Survey | None, *, has_rates: bool
) -> Iterator[str]:
    if settings.needs_causes:
        yield f"Causes are grouped by {cause_list.title}. {cause_list.citation}".strip()
        yield "A cause fraction divides by the coded deaths of all causes in the same stratum."
    if settings.level and "area" in settings.by:
        yield f"Areas are added up to level {settings.level}, where 1 is the top."
    if has_rates:
        yield "Rates are deaths per 100,000 person-years of the same years, areas, sex and ages."
    if settings.standard:
        yield (
            f"Rates are directly standardised to the {STANDARDS[settings.standard].title} "
            "population, as published by SEER (https://seer.cancer.gov/stdpopulations)."
        )
    if survey:
        yield (
            f"Fractions, person-years and rates are weighted by the sample design (clusters: "
            f"{survey.clusters:,}; strata: {len(survey.sizes):,}). Their 95% intervals use the "
            "linearised variance between clusters (Woodruff, 1971) and Student's t on "
            f"{survey.degrees_of_freedom:,} degrees of freedom, on the logit scale for fractions "
            "and the log scale otherwise. Where clusters show no spread, deaths are taken to be "
            "independent. The column of deaths is the unweighted count."
        )
    else:
        yield (
            "The 95% intervals take deaths to be independent: exact Poisson for counts and rates "
            "(Garwood, 1936), score intervals for fractions (Wilson, 1927), and gamma intervals "
            "for sums of rates (Fay and Feuer, 1997)."
        )


def design_method(design: Sequence[Cluster]) -> str:
    return (
        f"Each death is multiplied by its area's sampling weight (clusters: {len(design):,}; "
        f"strata: {len({cluster.stratum for cluster in design}):,})."
    )
