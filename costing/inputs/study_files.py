"""Reading a study from a folder, uploaded CSV files or a workbook."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from core.errors import Refusal, quoted
from core.tables import NamedBytes, Sheet, Table
from costing.engine.costs import check_inputs
from costing.engine.risk_sets import parse_risk_set
from costing.engine.risks import overlapping_rows
from costing.engine.study import NO, NONE, YES, Record, Settings, StudyInputs, StudyRefusal
from costing.inputs.choices import (
    OWN_DEATHS,
    choose_deaths,
    conflicts,
    copy_in_sets,
    settle_completeness,
)
from costing.inputs.columns import ALTERNATIVE_TO, TABLES, check_row
from costing.inputs.saved_analyses import SEPARATOR, Finder, Intake, find_none
from costing.inputs.settings import PARSERS
from costing.inputs.sheets import MAX_ROWS, SheetReader, filled_sheets

# A survey's people may be alike. The other two are checked for repeats when they are derived.
MAY_REPEAT = {"survey", "risk_ratios", "price_index"}
MAX_AGE_BANDS = 200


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
    reader = _Reader()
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
        reader.set_aside(sheets, sorted(OWN_DEATHS), choice)
    if relative_risks:
        values["relative_risks"] = parse_risk_set(relative_risks)
        reader.set_aside(sheets, ["relative_risks"], "risk set")
    tables = {name: reader.table(name, sheet) for name, sheet in sheets.items()}
    intake = Intake(find_analysis, values, tables, reader.notes)
    reader.problems += intake.take()
    choose_deaths(set(tables), values, reader.notes)
    if values.get("mortality_source"):
        _choose_sharing(values, prorate, redistribute)
    reader.problems += settle_completeness(values)
    reader.problems += conflicts(set(tables), values)
    reader.problems += copy_in_sets(tables, values, reader.notes, intake.risk_sets)
    if reader.problems:
        raise StudyRefusal(reader.problems)
    attached = [analysis.frozen() for analysis in intake.attached.values()]
    study = StudyInputs(Settings(**values), tables, reader.notes, attached, intake.warnings)
    check_inputs(study)
    return study


def _choose_sharing(values: Record, prorate: bool | None, redistribute: bool | None) -> None:
    if prorate is False:
        values["prorate"] = NONE
    if redistribute is not None:
        values["redistribute"] = values.get("redistribute", YES) if redistribute else NO


class _Reader(SheetReader):
    def table(self, name: str, sheet: Sheet) -> list[Record]:
        if name not in TABLES:
            self.problems.append(
                f"{quoted(name)} is not a table of a study. Remove it, or name it one of "
                f"settings, {', '.join(TABLES)}."
            )
            return []
        return self.records(name, sheet, TABLES[name], partial(_checked_records, name))

    def set_aside(self, sheets: dict[str, Sheet], names: list[str], choice: str) -> None:
        for name in names:
            if sheets.pop(name, None) is not None:
                self.notes.append(f"The chosen {choice} takes the place of the table {name}.")


def _checked_records(name: str, table: Table) -> list[Record]:
    ages = {row["age"] for row in table.rows} if "age" in table.present else set()
    if table.read > MAX_ROWS or len(ages) > MAX_AGE_BANDS:
        raise Refusal(
            f"{table.name} has over {MAX_ROWS:,} rows or {MAX_AGE_BANDS} age bands. Group them."
        )
    rows, records = {row.number: row for row in table.rows}, {}
    for number, row in rows.items():
        record = {column.name: row[column.name] for column in TABLES[name]}
        try:
            check_row(name, record)
            records[number] = record
        except Refusal as refusal:
            column = refusal.field or ""
            if column not in table.present:
                column = ALTERNATIVE_TO.get(column, column)
            table.reject(row, column, refusal.message)
    for number, earlier in () if name in MAY_REPEAT else overlapping_rows(name, records):
        same_codes = records[number].get("icd10") == records[earlier].get("icd10")
        column = "age" if same_codes else "icd10"
        table.reject(
            rows[number],
            column if column in table.present else "",
            f"This row repeats or overlaps row {earlier}. Merge them, or narrow one.",
        )
    return list(records.values())
