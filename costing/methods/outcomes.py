"""A method's outcome as it is stored, and as tables for a page, a workbook or a terminal."""

import json
from typing import Any

from costing.engine.rows import Record
from costing.methods.method import Outcome, Output
from costing.result_tables import Heading, Table

MAX_ROWS_SHOWN = 500


def outcome_json(outcome: Outcome) -> Record:
    """Columns are a list, since PostgreSQL does not keep the order of an object's keys."""
    outputs = [
        vars(output)
        | {"columns": [{"name": name, **each._asdict()} for name, each in output.columns.items()]}
        for output in outcome.outputs
    ]
    text = json.dumps(vars(outcome) | {"outputs": outputs}, allow_nan=False, default=_plain)
    stored: Record = json.loads(text)
    return stored


def outcome_from_json(stored: Record) -> Outcome:
    outputs = [
        Output(**each | {"columns": _columns(each["columns"])}) for each in stored["outputs"]
    ]
    return Outcome(outputs, stored["assumptions"], stored["warnings"], stored["study_tables"])


def _columns(stored: list[Record]) -> dict[str, Heading]:
    return {each["name"]: Heading(each["heading"], each["kind"]) for each in stored}


def _plain(number: Any) -> object:
    """NumPy's scalars as Python's."""
    return number.item()


def tables_of(outcome: Outcome, limit: int | None = None) -> list[Table]:
    return [_table(output, limit) for output in outcome.outputs]


def outcome_context(outcome: Outcome) -> Record:
    """What costing/report/outcome.html needs, as its `shown`."""
    return {
        "warnings": outcome.warnings,
        "tables": tables_of(outcome, MAX_ROWS_SHOWN),
        "assumptions": outcome.assumptions,
    }


def _table(output: Output, limit: int | None) -> Table:
    rows = [
        [_cell(row.get(name), column) for name, column in output.columns.items()]
        for row in output.rows[:limit]
    ]
    note = output.note
    if len(rows) < len(output.rows):
        note += f" The first {len(rows):,} of {len(output.rows):,} rows. The workbook has them all."
    return Table(output.title, list(output.columns.values()), rows, note=note.strip())


def _cell(value: Any, column: Heading) -> Any:
    if column.kind != "text" or value is None:
        return value
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)
