"""The report as a workbook, with unrounded figures and every row of every input."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from core.tables.workbook_writer import DECIMAL, Heading, Worksheet, workbook_bytes
from costing.engine.results import COLUMNS, LABELS, SHARES
from costing.engine.rows import Record, StudyResult
from costing.engine.study import StudyInputs
from costing.report.method import (
    analysis_tables,
    derived_tables,
    input_tables,
    method,
    settings_of,
    sources,
)
from costing.report.tables import account_lines, accounts, result_tables
from costing.report.totals import coverage_text, money_note
from costing.result_tables import Table

_AMOUNT, _SHARE = "#,##0.00", "0.00%"
MAX_SHEET_NAME = 31
_FORMATS = {"figure": _AMOUNT, "mixed": _AMOUNT, "count": DECIMAL, "share": _SHARE}


def workbook_report(study: StudyInputs, result: StudyResult) -> bytes:
    about = [Heading("Subject", width=16), Heading("Detail", width=120, wrap=True)]
    settings = [Heading("setting", width=26), Heading("value", width=40)]
    return workbook_bytes(
        [
            Worksheet("About", about, _about(study, result), title=result["name"]),
            *map(sheet_of, result_tables(result).values()),
            _not_attributed(result),
            _all_rows(result),
            *_of_analyses(result, about),
            Worksheet("Settings", settings, settings_of(study)),
            *(_of_input("Input", t) for t in input_tables({"tables": study.tables}, None)),
            *(_of_input("Derived", table) for table in derived_tables(result, None)),
        ]
    )


def _about(study: StudyInputs, result: StudyResult) -> Iterator[tuple[str, object]]:
    simulation = result.get("uncertainty") or {}
    subjects: dict[str, Iterable[object]] = {
        "Made with": [f"Causeway {result['version']}"],
        "Year": [result["year"]],
        "Covers": [coverage_text(result)],
        "Money": [money_note(result)],
        "Warning": result["warnings"],
        "Method": method(study, result),
        "Assumption": result["assumptions"],
        "Varied": simulation.get("varied", []),
        "Held fixed": simulation.get("fixed", []),
        "Source": sources(study),
    }
    return ((subject, text) for subject, texts in subjects.items() for text in texts if text)


def sheet_of(table: Table) -> Worksheet:
    headings = [
        Heading(column.heading, _FORMATS.get(column.kind, ""), 22 if at else 50)
        for at, column in enumerate(table.columns)
    ]
    title = f"{table.title}. {table.note.strip()}" if table.note else table.title
    return Worksheet(table.title, headings, table.all_rows, title)


def _of_analyses(result: StudyResult, about: list[Heading]) -> Iterator[Worksheet]:
    for number, analysis in enumerate(result.get("analyses", []), 1):
        outcome = analysis["outcome"]
        rows = [("Source", analysis["citation"])]
        rows += [("Warning", text) for text in outcome["warnings"]]
        rows += [("Assumption", text) for text in outcome["assumptions"]]
        yield Worksheet(f"Analysis {number}", about, rows, analysis["reference"])
        for at, (name, table) in enumerate(analysis_tables(analysis).items(), 1):
            yield replace(sheet_of(table), name=f"{number}.{at} {name}"[:MAX_SHEET_NAME])


def _not_attributed(result: StudyResult) -> Worksheet:
    headings = [
        Heading("Account", width=22),
        Heading("What became of it", width=70, wrap=True),
        Heading("Amount", DECIMAL, 22),
    ]
    rows = [(each["title"], *line) for each in accounts(result) for line in account_lines(each)]
    return Worksheet("Not attributed", headings, rows, "What was not attributed, and why")


def _all_rows(result: StudyResult) -> Worksheet:
    headings = [
        Heading(name, "" if name in LABELS else _SHARE if name in SHARES else _AMOUNT, 20)
        for name in COLUMNS
    ]
    lines = [("Smoking", result["rows"])]
    lines += [(line["label"], line["rows"]) for line in result.get("lines", [])]
    rows = ([label, *map(row.get, COLUMNS)] for label, rows in lines for row in rows)
    return Worksheet("All rows", [Heading("line", width=24), *headings], rows, filters=True)


def _of_input(kind: str, table: Record) -> Worksheet:
    headings = [Heading(column, width=18) for column in table["columns"]]
    return Worksheet(f"{kind} {table['name']}", headings, table["rows"])
