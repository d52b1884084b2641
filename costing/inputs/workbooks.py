"""Studies as workbooks: the template, a stored study's inputs, and a copy with changes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from core.errors import Refusal, listed, quoted
from core.tables import NamedBytes, read_tables
from core.tables.workbook_writer import workbook_bytes
from costing.engine.cells import COMPONENTS
from costing.engine.exposures import ORIGIN
from costing.engine.rows import Record
from costing.engine.study import Settings, StudyInputs
from costing.engine.synthetic import TEMPLATE_SHEETS, template_rows
from costing.inputs.columns import MAX_TEXT_LENGTH, TABLES, short_text
from costing.inputs.glossary import COLUMN_HELP
from costing.inputs.saved_analyses import Finder, find_none
from costing.inputs.study_files import STUDY, read_study
from costing.inputs.writer import help_sheet, settings_sheet, table_sheets

_EXAMPLE_SETTINGS = ("year", "currency", "relative_risks", "completeness")
# Choosing one of these sets aside the table that it replaces.
_CHOICES = ("mortality_source", "mortality_release", "relative_risks")


def template_workbook() -> bytes:
    examples = {each.name: each.example for each in STUDY.settings if each.help}
    settings = {name: str(examples[name]) if name in _EXAMPLE_SETTINGS else "" for name in examples}
    settings["name"] = "The cost of smoking (synthetic example)"
    tables = {name: template_rows(name) for name in [*TEMPLATE_SHEETS, *TABLES]}
    title = "Every figure here is synthetic: replace it or delete it."
    guide = help_sheet(STUDY, title, {}, COLUMN_HELP)
    return workbook_bytes([guide, settings_sheet(settings), *table_sheets(STUDY, tables)])


def inputs_workbook(inputs: StudyInputs) -> bytes:
    settings = settings_sheet(setting_texts(inputs.settings))
    return workbook_bytes([settings, *table_sheets(STUDY, own_tables(inputs))])


def changed_inputs(
    inputs: StudyInputs,
    changes: Mapping[str, str],
    files: Sequence[NamedBytes],
    remove: Collection[str],
    find_analysis: Finder = find_none,
) -> StudyInputs:
    """A copy is written out and read again, so that it is checked like any upload."""
    tables, uploaded = own_tables(inputs), read_tables(files)
    if absent := set(remove) - set(tables):
        raise Refusal(
            f"The study has no table {quoted(min(absent))}. Choose from {listed(tables)}.",
            field="remove",
        )
    kept = {name: rows for name, rows in tables.items() if name not in {*uploaded, *remove}}
    sheets = list(table_sheets(STUDY, kept))
    if "settings" not in uploaded:
        sheets.append(settings_sheet(_settings_after(inputs.settings, changes)))
    elif others := set(changes) - {"name"}:
        raise Refusal(f"The upload has its own settings. Change {listed(sorted(others))} there.")
    carried = [NamedBytes("the original.xlsx", workbook_bytes(sheets))] if sheets else []
    source, release, risks = (changes.get(name, "") for name in _CHOICES)
    copy = read_study(
        [*carried, *files],
        mortality_source=source,
        mortality_release=release,
        relative_risks=risks,
        find_analysis=find_analysis,
    )
    name = short_text(changes.get("name", "")) or copy.settings.name
    if not changes.get("name") and name == inputs.settings.name:
        name = copy_name(name)
    return replace(copy, settings=replace(copy.settings, name=name))


def _settings_after(settings: Settings, changes: Mapping[str, str]) -> dict[str, str]:
    dropped = {"completeness"} if "completeness_factor" in changes else set()
    if changes.get("mortality_release"):
        dropped |= {"prorate", "redistribute", "count_refused"}  # A release brings its own.
    kept = {name: text for name, text in setting_texts(settings).items() if name not in dropped}
    # A file's empty completeness is refused as a lost figure, but here somebody cleared it.
    changed = (kept | dict(changes)).items()
    return {name: text for name, text in changed if text or not name.startswith("completeness")}


def copy_name(name: str) -> str:
    suffix = " (copy)"
    return name[: MAX_TEXT_LENGTH - len(suffix)] + suffix


def setting_texts(settings: Settings) -> dict[str, str]:
    return {
        name: f"{value:.15g}" if isinstance(value, int | float) else value or ""
        for name, value in settings.shown().items()
    }


def own_tables(inputs: StudyInputs) -> dict[str, list[Record]]:
    """The tables that the analyst gave, without what reading copied in from sets and analyses."""
    settings = inputs.settings
    tables = {
        name: [row for row in rows if ORIGIN not in row] for name, rows in inputs.tables.items()
    }
    built_in = {name for name in COMPONENTS if getattr(settings, f"{name}_risks")}
    built_in |= {""} if settings.relative_risks else set()
    tables["relative_risks"] = [
        row for row in tables.get("relative_risks", []) if row.get("component", "") not in built_in
    ]
    # A row that was read has every column of its table, and that of a built-in set has no service.
    tables["smokeless_risks"] = [
        row for row in tables.get("smokeless_risks", []) if "service" in row
    ]
    return {name: tables[name] for name in TABLES if tables.get(name)}
