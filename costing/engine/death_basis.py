"""The deaths that a study takes from a mortality source or a release, and their corrections."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Self, cast

from core.ages import STANDARD_BANDS, Age, parse_age
from core.errors import Refusal, quoted
from core.icd10.cause_lists import CATEGORIES
from core.sexes import UNKNOWN_SEX
from costing.engine.cells import Cell, Ledger, cell_of, total_of
from costing.engine.derived import derive
from costing.engine.problems import fault_in, refuse
from costing.engine.rows import DeathRow, Record
from costing.engine.strata import AREA_TYPES, Reason, Stratum
from costing.engine.study import NO, NONE, YES, StudyInputs
from mortality.tabulation.area_tree import AreaTree, Place
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.settings import FROM_FRACTIONS, PRORATABLE, TableSettings

if TYPE_CHECKING:
    from mortality.tabulation.estimated_deaths import EstimatedDeaths

TOTALS = "all_cause_deaths"
# Splitting by these keeps every year, type of area and cause apart until the study has them.
_BY = ("year", "area_type", "cause")


@dataclass(frozen=True)
class DeathBasis:
    """`ages` are the bands that the study's tables need told apart."""

    inputs: TableInputs
    settings: TableSettings
    ages: list[Age]

    @cached_property
    def estimate(self) -> "EstimatedDeaths":
        from mortality.tabulation.estimated_deaths import EstimatedDeaths  # Brings in pandas.

        return EstimatedDeaths(self.inputs, self.settings, self.ages)

    @property
    def rows(self) -> list[DeathRow]:
        return cast(list[DeathRow], self.estimate.rows)

    def all_shared_out(self, *, prorate: bool) -> Self:
        prorated = PRORATABLE if prorate else self.settings.prorate
        return replace(self, settings=replace(self.settings, prorate=prorated, redistribute=True))

    def as_json(self) -> Record:
        ages = [age.label for age in self.ages]
        return {"inputs": self.inputs.as_json(), "settings": self.settings.as_json(), "ages": ages}

    @classmethod
    def from_json(cls, stored: Record) -> Self:
        inputs, ages = TableInputs.from_json(stored["inputs"]), map(parse_age, stored["ages"])
        return cls(inputs, TableSettings.from_json(stored["settings"]), list(ages))

    @classmethod
    def of_cells(cls, study: StudyInputs, cells: Iterable[Cell]) -> Self:
        """For deaths that a study brings with it, so that they can be shared out as any others."""
        import pandas as pd

        areas = {name: at for at, name in enumerate(AREA_TYPES, 1)}
        rows = [
            {
                "year": study.settings.year,
                "area_id": areas.get(cell.stratum.area_type),
                "sex": cell.stratum.sex,
                "age_start": cell.stratum.age.start,
                "age_end": cell.stratum.age.end,
                "stillbirth": False,
                "icd10": cell.codes.text if cell.codes else None,
                "deaths": cell.amount,
            }
            for cell in cells
        ]
        inputs = TableInputs(
            cells=pd.DataFrame(rows).astype({"year": "Int64", "area_id": "Int64"}),
            cause_list=CATEGORIES,
            tree=AreaTree(Place(at, None, name, name, name) for name, at in areas.items()),
        )
        return cls(inputs, TableSettings(by=("cause",)), ages_in(study))


def ages_in(study: StudyInputs) -> list[Age]:
    tables = derive(study).tables.values()
    labels = {row["age"] for rows in tables for row in rows if "age" in row}
    return sorted({*map(parse_age, labels), *STANDARD_BANDS})


def for_study_year(study: StudyInputs, table: list[DeathRow]) -> list[DeathRow]:
    """The study year's deaths, and those of no known year, which the result must account for."""
    check_year(study, _years_with_deaths(table))
    return [row for row in table if _may_be_of_year(study, row)]


def _may_be_of_year(study: StudyInputs, row: DeathRow) -> bool:
    return study.settings.year is None or row["year"] in (study.settings.year, None)


def _years_with_deaths(table: list[DeathRow]) -> set[int | None]:
    return {row["year"] for row in table if row["deaths"] and not cell_of(row, 0).stillbirth}


def check_year(study: StudyInputs, with_deaths: set[int | None], release: str = "") -> None:
    """Refuse a study whose year does not pick out one of the years `with_deaths`."""
    year, years = study.settings.year, sorted(filter(None, with_deaths))
    source = (
        f"release {quoted(release)}" if release else f"source {quoted(study.settings.deaths_from)}"
    )
    listed = ", ".join(map(str, years))
    if not with_deaths:
        raise Refusal(f"The {source} has no deaths. Import some, or choose another source.")
    if year is None and len(years) > 1:
        raise Refusal(f"The {source} has deaths in {listed}. Set the study's year to one.")
    if year is not None and year not in years:
        fix = f"It has deaths in {listed}. Set the study's year to one of these."
        undated = "None of its deaths has a year. Give them one, or leave the study's year out."
        raise Refusal(f"The {source} has no deaths in {year}. {fix if years else undated}")


def source_cells(study: StudyInputs, table: list[DeathRow], ledger: Ledger) -> list[Cell]:
    """The year's deaths. Undated ones go to `ledger` instead."""
    check_year(study, _years_with_deaths(table))
    cells = []
    for at, row in enumerate(table):
        if not (row["deaths"] and _may_be_of_year(study, row)):
            continue
        counted = row | {"sample_deaths": row.get("sample_deaths") or row["deaths"]}
        cell = replace(cell_of(counted, row["deaths"] * study.settings.completeness_factor), row=at)
        if row["year"] == study.settings.year or study.settings.year is None:
            cells.append(cell)
        elif cell.stillbirth:
            ledger.stillbirths.append(cell)
        else:
            ledger.left_out[Reason.UNKNOWN_YEAR].append(cell)
    return cells


def share_out(study: StudyInputs, sample: list[Cell], ledger: Ledger) -> list[Cell]:
    """Divide each band's all-cause deaths by the cause fractions of its coded deaths.

    A band with no coded death stays whole, with no cause. `ledger` accounts for the sample.
    """
    totals = dict(study.by_stratum("all_cause_deaths", "deaths").rows)
    coded: dict[Stratum, list[Cell]] = defaultdict(list)
    band_of = cache(partial(_band_of, list(totals)))
    for cell in sample:
        if cell.stillbirth:
            ledger.stillbirths.append(cell)
        elif isinstance(band := band_of(cell.stratum, cell.codes is not None), Reason):
            ledger.left_out[band].append(cell)
        elif cell.amount:
            ledger.used.append(cell)
            coded[band].append(cell)
    shared = [Cell(band, None, deaths) for band, deaths in totals.items() if band not in coded]
    for band, cells in coded.items():
        weight = totals[band] / total_of(cells)
        shared += [replace(cell, amount=cell.amount * weight) for cell in cells]
    return shared


def _band_of(bands: list[Stratum], stratum: Stratum, coded: bool) -> Stratum | Reason:
    if not stratum.age.known:
        return Reason.UNKNOWN_AGE
    if stratum.sex == UNKNOWN_SEX:
        return Reason.UNKNOWN_SEX
    near = [band for band in bands if band.overlaps(stratum)]
    if not near:
        return Reason.OUTSIDE_BANDS
    if not coded:
        return Reason.NOT_CODED
    if stratum.within(near[0]):
        return near[0]
    if any(stratum.age.within(band.age) for band in near):
        return Reason.UNKNOWN_AREA_TYPE
    return Reason.STRADDLES


def for_source(study: StudyInputs, *, weighted: bool) -> TableSettings:
    settings = study.settings
    # All-cause totals hold the unknown deaths already, each in its own sex and age.
    usual = () if TOTALS in study.tables else PRORATABLE
    return TableSettings(
        source=settings.mortality_source,
        year=settings.year,
        by=_BY,
        weighted=weighted,
        prorate=_prorated(study) if settings.prorate else usual,
        redistribute=settings.redistribute == YES,
        count_refused=settings.count_refused != NO,
    )


def for_release(study: StudyInputs, shown: TableSettings) -> TableSettings:
    """The release's settings, with any correction that it lacks and the study asks for."""
    refuse(_said_again(study, shown))
    settings = study.settings
    return replace(
        shown,
        by=shown.by if shown.year else tuple(dict.fromkeys(("year", *shown.by))),
        prorate=(*shown.prorate, *_prorated(study)),
        redistribute=shown.redistribute or settings.redistribute == YES,
        count_refused=shown.count_refused or settings.count_refused == YES,
    )


def _prorated(study: StudyInputs) -> tuple[str, ...]:
    text = study.settings.prorate
    return () if text in ("", NONE) else tuple(text.split(","))


def _said_again(study: StudyInputs, shown: TableSettings) -> Iterator[str]:
    settings = study.settings
    complete = shown.completeness or shown.reference_death_rate or shown.national == FROM_FRACTIONS
    again = settings.prorate == NONE or set(_prorated(study)) & set(shown.prorate)
    for made, said, what, setting in (
        (complete, settings.completeness_factor != 1, "allows for completeness",
         "completeness (or completeness_factor)"),
        (shown.prorate, again, f"prorates {', '.join(shown.prorate)}", "prorate"),
        (shown.redistribute, settings.redistribute, "redistributes ill-defined deaths",
         "redistribute"),
        (shown.count_refused, settings.count_refused, "counts refused interviews", "count_refused"),
    ):  # fmt: skip
        if made and said:
            yield (
                fault_in(
                    "settings",
                    f"the release already {what}, and a study takes its corrections as they "
                    f"are. Remove the setting {setting}, or take the deaths from the source.",
                )
            )
    if TOTALS in study.tables and shown.national:
        yield (
            fault_in(
                TOTALS,
                "the release is already scaled to national deaths. Remove this table, or "
                "choose a release of the sample.",
            )
        )
    if shown.sex and any(row["sex"] != shown.sex for row in study.tables.get(TOTALS, [])):
        yield (
            fault_in(
                TOTALS,
                f"the release holds {shown.sex} deaths only. Remove the other sex's rows, or "
                "choose a release of both.",
            )
        )
    if TOTALS in study.tables and shown.cause:
        yield (
            fault_in(
                TOTALS,
                "the release holds one cause, so it cannot share these out. Choose a "
                "release of all causes.",
            )
        )
