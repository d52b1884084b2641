"""What a table tells its reader: notes on its counts and period, and its methods."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from core.ages import Age
from core.errors import listed
from core.icd10.cause_lists import CauseList
from core.sexes import UNKNOWN_SEX
from mortality.statistics.standards import STANDARDS
from mortality.statistics.survey import Survey
from mortality.tabulation.area_tree import AreaTree
from mortality.tabulation.banding import band_label, band_of, fit_bands, starts_of
from mortality.tabulation.caveats.wording import deaths_text, number, plain
from mortality.tabulation.inputs import Cluster
from mortality.tabulation.result import Straddling, Totals
from mortality.tabulation.settings import TableSettings

if TYPE_CHECKING:
    import pandas as pd


def find_straddling(deaths: Mapping[Age, float], bands: Sequence[Age]) -> list[Straddling]:
    return [
        Straddling(
            age=age.label,
            deaths=plain(deaths[age]),
            bands=[band_label(band) for band in bands if band.overlaps(age)],
        )
        for age in sorted(deaths)
        if age.known and band_of(age, bands) == len(bands)
    ]


def straddling_notes(straddling: list[Straddling], deaths: Mapping[Age, float]) -> Iterator[str]:
    if not straddling:
        return
    recorded = listed(f"{each['age']} ({deaths_text(each['deaths'])})" for each in straddling)
    fitted = fit_bands(deaths)
    if find_straddling(deaths, fitted):
        fix = "Record narrower ages for them, or choose wider bands with --ages."
    else:
        explicit = f" or --ages {starts_of(fitted)}" if len(fitted) > 1 else ""
        fix = f"To place them, use --ages fit{explicit}."
    yield (
        f"Deaths recorded at ages {recorded} straddle the table's bands, and are shown under "
        f"age unknown. {fix}"
    )


def count_notes(
    settings: TableSettings, totals: Totals, undated: float, *, has_rates: bool
) -> Iterator[str]:
    if totals["stillbirths"]:
        yield (
            f"Stillbirths ({number(totals['stillbirths'])}) are counted apart, and are in no "
            "row, fraction or rate."
        )
    if totals["uncoded"] and "cause" in settings.by and "cause" not in settings.prorate:
        effect = ", and each cause's rate lacks its share of them" if has_rates else ""
        yield f"Cause fractions leave out {deaths_text(totals['uncoded'])} not yet coded{effect}."
    if undated and settings.year is not None:
        yield f"This table of {settings.year} leaves out {deaths_text(undated)} of unknown year."
    elif undated and "year" not in settings.by:
        yield f"The table includes {deaths_text(undated)} of unknown year."


def filter_notes(settings: TableSettings, cells: "pd.DataFrame", untyped: float) -> Iterator[str]:
    if settings.sex and (unsexed := cells.loc[cells["sex"] == UNKNOWN_SEX, "deaths"].sum()):
        yield f"This table of one sex leaves out {deaths_text(unsexed)} of unknown sex."
    if untyped:
        yield (
            f"This table of {settings.area_type} areas leaves out {deaths_text(untyped)} in areas "
            "not known to be wholly urban or wholly rural."
        )


def one_cause_notes(settings: TableSettings, cells: "pd.DataFrame") -> Iterator[str]:
    """A table of one cause has no row for the uncoded, so it must tell of them."""
    if not settings.cause or settings.cause.lower() == "uncoded" or "cause" in settings.prorate:
        return
    wanted = cells["icd10"].isna() & (cells["sex"] == settings.sex if settings.sex else True)
    if uncoded := cells.loc[wanted, "deaths"].sum():
        yield f"This cause lacks its share of {deaths_text(uncoded)} not yet coded."


def uncoded_area_notes(
    settings: TableSettings, cells: "pd.DataFrame", tree: AreaTree
) -> Iterator[str]:
    """Prorating gives an area with no coded death the causes of the others."""
    if "cause" not in settings.prorate or not settings.needs_causes:
        return
    uncoded = cells["deaths"] * cells["icd10"].isna()
    sums = cells.assign(uncoded=uncoded).groupby("area_id")[["deaths", "uncoded"]].sum()
    if not 0 < uncoded.sum() < cells["deaths"].sum():
        return
    # Only where so many uncoded deaths together would seldom be chance, in any of the areas.
    chance = len(sums) * (uncoded.sum() / cells["deaths"].sum()) ** sums["deaths"]
    if areas := sums.index[(sums["uncoded"] == sums["deaths"]) & (chance < 0.01)].tolist():
        yield (
            f"No death is coded yet in {listed(sorted(map(tree.name_of, areas)))}. Deaths there "
            "were given the causes of other areas, which may differ. Have some of them coded."
        )


def design_notes(design: Sequence[Cluster], cells: "pd.DataFrame") -> Iterator[str]:
    if outside := cells.loc[cells["cluster"] < 0, "deaths"].sum():
        yield (
            f"Weighted figures leave out {deaths_text(outside)} in no cluster of the sample "
            "design. Add their areas to the design, or record a more exact area."
        )
    if lonely := [each.stratum or "(unnamed)" for each in design if each.stratum_size == 1]:
        yield (
            f"Strata with one cluster make the intervals too wide: {listed(lonely)}. Join each "
            "to a similar stratum in the design."
        )


def unplaced_notes(
    cells: "pd.DataFrame", year: int | None, area: int, tree: AreaTree
) -> Iterator[str]:
    """Deaths that may belong to an area, but are not recorded exactly enough to be in its table."""
    if year is not None:
        cells = cells[cells["year"].isin([year])]
    wider = cells["area_id"].isna() | cells["area_id"].isin(list(filter(None, tree.above(area))))
    if unplaced := cells.loc[wider & ~cells["stillbirth"], "deaths"].sum():
        yield (
            f"This table of {tree.name_of(area)} leaves out {deaths_text(unplaced)} with no "
            "area, or only a wider one."
        )


def period_notes(
    settings: TableSettings, years: Sequence[int], population_years: set[int]
) -> Iterator[str]:
    if not population_years:
        yield "There are no rates, because no population has been imported for these areas."
    elif not years:
        yield "There are no rates, because the source has no deaths dated in this period."
    elif settings.year is None and (unused := population_years - set(years)):
        yield (
            f"The population of {listed(sorted(unused))} is not used, because the source "
            "records no deaths then."
        )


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
