"""The step from a mortality source or release to a study: its deaths and its life expectancy."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple
from uuid import UUID

from core.areas.tree import with_code
from core.errors import Refusal, listed, quoted
from core.models import Area, User
from core.sexes import UNKNOWN_SEX
from costing.engine.coverage import coverage_of
from costing.engine.death_basis import (
    DeathBasis,
    ages_in,
    check_year,
    for_release,
    for_source,
    for_study_year,
)
from costing.engine.rows import DeathRow
from costing.engine.study import NONE, StudyInputs
from mortality.models import Release
from mortality.releases.archive import inputs_of, releases_visible_to, table_of
from mortality.tables import inputs as tables
from mortality.tabulation.banding import EDITION
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.settings import TableSettings


def release_choices(actor: User | None) -> list[tuple[str, str]]:
    releases = releases_visible_to(actor).values_list("pk", "name", "created_at")
    return [(str(pk), f"{name} ({made:%Y-%m-%d %H:%M})") for pk, name, made in releases]


def release_named(actor: User | None, text: str) -> Release:
    releases = releases_visible_to(actor)
    found = releases.filter(name=text)
    with suppress(ValueError):
        found = releases.filter(pk=UUID(text))
    if len(found) == 1:
        return found[0]
    message = (
        f"Several releases are named {quoted(text)}. Give one's id: {listed(r.pk for r in found)}."
        if found
        else f"You have no release named {quoted(text)}. Copy one from the list of releases."
    )
    raise Refusal(message, field="mortality_release")


def settings_on(release: Release, shown: TableSettings, study: StudyInputs) -> TableSettings:
    """How the study estimates the deaths of a release whose table has the settings `shown`."""
    if shown.year and study.settings.year not in (None, shown.year):
        raise Refusal(
            f"The release {quoted(release.name)} is of {shown.year}, and the study of "
            f"{study.settings.year}. Change the study's year, or choose another release."
        )
    return for_release(study, shown)


def areas_covered(
    release: Release, shown: TableSettings, limits: list[Area] | None
) -> list[Area] | None:
    """What the release's table, its author's areas and the study's have in common. None is all."""
    chosen = list(with_code(shown.area)) if shown.area else None
    common = limits
    for areas in filter(None, (chosen, list(release.areas.all()))):
        common = areas if common is None else _within(areas, common) + _within(common, areas)
    return common and list(dict.fromkeys(common))


def _within(areas: list[Area], others: list[Area]) -> list[Area]:
    return [area for area in areas if any(area.path.startswith(each.path) for each in others)]


class Taken(NamedTuple):
    """A study's inputs, completed; its estimated deaths; and what those were estimated from."""

    inputs: StudyInputs
    table: list[DeathRow]
    basis: DeathBasis | None


def gather(*, actor: User | None, inputs: StudyInputs, areas: list[Area] | None = None) -> Taken:
    """Deaths are those within the actor's areas and, if given, under `areas`."""
    if inputs.settings.mortality_release:
        return _from_release(actor, inputs, areas)
    inputs = _with_life_expectancy(actor, inputs)
    if inputs.settings.mortality_source:
        return _estimated(inputs, source_basis(actor, inputs, areas), areas)
    return Taken(inputs, [], None)


def source_basis(actor: User | None, study: StudyInputs, areas: list[Area] | None) -> DeathBasis:
    ages, settings = ages_in(study), for_source(study, weighted=True)
    inputs = tables.gather(actor=actor, settings=settings, pooled=True, telling_apart=ages)
    inputs = _under(areas, inputs)
    return DeathBasis(inputs, replace(settings, weighted=bool(inputs.design)), ages)


def _from_release(actor: User | None, study: StudyInputs, limits: list[Area] | None) -> Taken:
    release = release_named(actor, study.settings.mortality_release)
    table = table_of(release)
    year = study.settings.year or table.settings.year
    held = replace(study.settings, year=year, mortality_release=str(release.pk))
    study = _with_life_expectancy(actor, replace(study, settings=held))
    settings = settings_on(release, table.settings, study)
    inputs = _under(limits, inputs_of(release))
    study = replace(study, notes=[*study.notes, f"Deaths come from {release.citation}"])
    if inputs.edition != EDITION and (
        settings.prorate or settings.redistribute or settings.national
    ):
        note = (
            "The release is from an earlier version of Causeway. Its corrections are made here by "
            "the present method, so the deaths may differ a little from its table's."
        )
        study = replace(study, notes=[*study.notes, note])
    areas = areas_covered(release, table.settings, limits)
    basis = DeathBasis(inputs, settings, ages_in(study))
    study, deaths, _ = _estimated(study, basis, areas, release.name)
    # They may speak of areas beyond the study's, unless the study has all of the release's.
    whole = areas == areas_covered(release, table.settings, None)
    notes = [
        f"The release notes: {note}"
        for note in table.notes
        if _of_a_study(note) not in study.warnings
    ]
    return Taken(replace(study, notes=[*study.notes, *notes * whole]), deaths, basis)


def _estimated(
    study: StudyInputs, basis: DeathBasis, areas: list[Area] | None, release: str = ""
) -> Taken:
    cells = basis.inputs.cells
    years = cells.loc[~cells["stillbirth"] & (cells["deaths"] > 0), "year"]
    check_year(study, {*map(int, years.dropna().unique()), *[None] * years.hasnans}, release)
    estimate = basis.estimate
    if not any(row["deaths"] for row in basis.rows):
        raise Refusal(
            " ".join([f"{quoted(release or basis.settings.source)} gives the study no deaths.",
                      *estimate.doubts(), "Mend that, or choose other deaths."])
        )  # fmt: skip
    study = replace(
        study,
        notes=[*study.notes, *estimate.methods()],
        warnings=[*study.warnings, *map(_of_a_study, estimate.doubts())],
        coverage=coverage_of(study, basis, areas=listed(areas or []), release=release),
    )
    return Taken(study, for_study_year(study, basis.rows), basis)


def _of_a_study(note: str) -> str:
    return note.replace("This table", "The study's mortality table")


def _under(areas: list[Area] | None, inputs: TableInputs) -> TableInputs:
    return inputs if areas is None else inputs.within([area.pk for area in areas])


def _with_life_expectancy(actor: User | None, inputs: StudyInputs) -> StudyInputs:
    from mortality.life_tables.inputs import life_expectancies_with_notes

    name, year = inputs.settings.life_expectancy_source, inputs.settings.year
    if not name:
        return inputs
    settings = TableSettings(source=name, year=year)
    if name == inputs.settings.mortality_source:
        # The deaths that shorten lives are those that the study counts, with all its corrections.
        weighted = tables.has_usable_design(actor=actor, source_name=name)
        completeness = 1 / inputs.settings.completeness_factor
        settings = replace(
            for_source(inputs, weighted=weighted),
            prorate=() if inputs.settings.prorate == NONE else ("age", "sex"),
            redistribute=False,
            completeness=completeness if completeness < 1 else None,
        )
    found, notes = life_expectancies_with_notes(actor=actor, settings=settings)
    rows = [
        {"sex": row["sex"], "age": row["age"].label, "area_type": "", "years": row["years"]}
        for row in found
        if row["sex"] != UNKNOWN_SEX
    ]
    if not rows:
        raise Refusal(
            f"The life table of {quoted(name)} is not by sex. Import one that is, or give the "
            "study a life_expectancy table."
        )
    note = (
        f"Life expectancy is that at the start of each age band in the life table of the source "
        f"{name}{f' for {year}' if year else ''}."
    )
    notes = [*inputs.notes, note, *(f"The life table notes: {each}" for each in notes)]
    return replace(inputs, tables=inputs.tables | {"life_expectancy": rows}, notes=notes)
