"""Reading a study from a folder, uploaded CSV files or a workbook."""

from collections.abc import Sequence
from pathlib import Path

from core.tables import NamedBytes, Sheet
from costing.engine.costs import check_inputs
from costing.engine.problems import refuse
from costing.engine.risk_sets import parse_risk_set
from costing.engine.rows import Record
from costing.engine.study import NO, NONE, YES, Settings, StudyInputs
from costing.inputs.choices import (
    OWN_DEATHS,
    choose_deaths,
    conflicts,
    copy_in_sets,
    settle_completeness,
)
from costing.inputs.columns import INPUTS, TABLES
from costing.inputs.declarations import Declaration
from costing.inputs.reader import SheetReader, filled_sheets
from costing.inputs.saved_analyses import SEPARATOR, Finder, Intake, find_none
from costing.inputs.settings import PARSERS, SETTINGS


class _Study:
    settings, inputs = SETTINGS, INPUTS


STUDY: Declaration = _Study()


def read_study(
    files: Path | list[NamedBytes],
    *,
    mortality_source: str = "",
    mortality_release: str = "",
    relative_risks: str = "",
    year: int | None = None,
    analyses: Sequence[str] = (),
    find_analysis: Finder = find_none,
    prorate: bool | None = None,
    redistribute: bool | None = None,
) -> StudyInputs:
    """Any fault refuses the whole study, since a dropped row would change its totals.

    A source, release, risk set, year or list of analyses given here takes the place of the
    study's own. `find_analysis` gives a saved analysis by its name or id. `prorate` and
    `redistribute` are for deaths from a source: true yields to the study's own setting.
    """
    sheets = filled_sheets(files, TABLES)
    reader = SheetReader()
    values = reader.settings(sheets.pop("settings"), PARSERS) if "settings" in sheets else {}
    if year:
        values["year"] = year
    if analyses:
        values["analyses"] = SEPARATOR.join(analyses)
    if mortality_source and mortality_release:
        reader.problems.append("Choose a mortality source or a release, not both.")
    if mortality_source or mortality_release:
        values |= {"mortality_source": mortality_source, "mortality_release": mortality_release}
        choice = "release" if mortality_release else "mortality source"
        reader.notes += _set_aside(sheets, sorted(OWN_DEATHS), choice)
    if relative_risks:
        values["relative_risks"] = parse_risk_set(relative_risks)
        reader.notes += _set_aside(sheets, ["relative_risks"], "risk set")
    tables = reader.tables(STUDY, sheets, values, of="a study")
    intake = Intake(find_analysis, values, tables, reader.notes)
    reader.problems += intake.take()
    choose_deaths(set(tables), values, reader.notes)
    if values.get("mortality_source"):
        _choose_sharing(values, prorate, redistribute)
    reader.problems += settle_completeness(values)
    reader.problems += conflicts(set(tables), values)
    reader.problems += copy_in_sets(tables, values, reader.notes, intake.risk_sets)
    refuse(reader.problems)
    attached = [analysis.frozen() for analysis in intake.attached.values()]
    study = StudyInputs(Settings(**values), tables, reader.notes, attached, intake.warnings)
    check_inputs(study)
    return study


def _choose_sharing(values: Record, prorate: bool | None, redistribute: bool | None) -> None:
    if prorate is False:
        values["prorate"] = NONE
    if redistribute is not None:
        values["redistribute"] = values.get("redistribute", YES) if redistribute else NO


def _set_aside(sheets: dict[str, Sheet], names: list[str], choice: str) -> list[str]:
    dropped = [name for name in names if sheets.pop(name, None) is not None]
    return [f"The chosen {choice} takes the place of the table {name}." for name in dropped]
