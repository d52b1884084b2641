"""Whether a run's source has moved on since the run took its deaths."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from math import fsum, isclose

from core.ages import STANDARD_BANDS, parse_age
from core.errors import Refusal
from core.models import User
from costing.engine.rows import DeathRow
from costing.engine.study import NO, NONE, StudyInputs
from costing.models import StudyRun
from costing.studies.mortality_input import source_basis
from mortality.tabulation.banding import band_of


@dataclass(frozen=True)
class NewerDeaths:
    """`changed` is also true where deaths were recoded or reweighted, and their number is not."""

    changed: bool = False
    coded_then: float | None = None
    coded_now: float | None = None
    later_years: list[int] = field(default_factory=list)


def newer_deaths(*, actor: User | None, run: StudyRun) -> NewerDeaths:
    """A release or a study's own table never changes, so only a source can have newer deaths."""
    study = StudyInputs.from_json(run.inputs)
    if study.settings.mortality_release or not run.mortality_table:
        return NewerDeaths()
    year = study.settings.year or max(row["year"] or 0 for row in run.mortality_table)
    settings = replace(study.settings, year=year or None)
    if not study.coverage:
        # Runs stored by version 0.1.0 took the deaths as they were recorded.
        settings = replace(settings, prorate=NONE, count_refused=NO)
    basis = source_basis(actor, replace(study, settings=settings), run.study.limits)
    cells = basis.inputs.cells
    coded = cells[cells["icd10"].notna() & ~cells["stillbirth"] & (cells["deaths"] > 0)]
    later = sorted(int(each) for each in coded["year"].dropna().unique() if each > year)
    try:
        then, now = _coded(run.mortality_table), _coded(basis.rows)
    except Refusal:
        return NewerDeaths(changed=True, later_years=later)
    before, after = _by_cell(then), _by_cell(now)
    changed = any(not isclose(before[cell], after[cell]) for cell in {*before, *after})
    return NewerDeaths(changed, _count(then), _count(now), later)


def _coded(table: list[DeathRow]) -> list[DeathRow]:
    return [row for row in table if row["icd10"] and not row["stillbirth"]]


def _by_cell(table: list[DeathRow]) -> dict[tuple, float]:
    deaths: dict[tuple, float] = defaultdict(float)
    for row in table:
        band = band_of(parse_age(row["age"]), STANDARD_BANDS)
        deaths[row["year"], row["sex"], band, row["area_type"], row["icd10"]] += row["deaths"]
    return deaths


def _count(table: list[DeathRow]) -> float:
    return fsum(row.get("sample_deaths", row["deaths"]) for row in table)
