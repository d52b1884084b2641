"""What a method declares and gives, and the checks that methods share.

A method's command, API, pages and template are all built from its declaration.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.tables.workbook_writer import workbook_bytes
from costing.engine.problems import StudyRefusal, TableFault, fault_in
from costing.engine.risks import overlapping_rows
from costing.engine.rows import Record
from costing.inputs.columns import MAX_AGE_BANDS
from costing.inputs.declarations import Input, Inputs, Setting
from costing.inputs.writer import help_sheet, input_sheets
from costing.result_tables import Heading


@dataclass(frozen=True)
class Output:
    """A table of results. `columns` names the keys of its rows, and says how each is shown."""

    name: str
    title: str
    columns: Mapping[str, Heading]
    rows: list[Record]
    note: str = ""


@dataclass(frozen=True)
class Outcome:
    """A figure that cannot be had is None, never NaN, and `warnings` say why.

    `study_tables` are rows that a study can take in, by the name of the study's table.
    """

    outputs: list[Output]
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    study_tables: dict[str, list[Record]] = field(default_factory=dict)

    def rows(self, output: str) -> list[Record]:
        return next(each.rows for each in self.outputs if each.name == output)


@dataclass(frozen=True)
class Method:
    """`run` raises a Refusal, or a StudyRefusal with several problems, for unusable inputs.

    `example` gives synthetic or published inputs that run as they are, for the template.
    """

    name: str
    title: str
    summary: str
    citation: str
    settings: Sequence[Setting]
    inputs: Sequence[Input]
    run: Callable[[Inputs], Outcome]
    example: Callable[[], Inputs]

    def template(self) -> bytes:
        example = self.example()
        guide = help_sheet(self, f"{self.title}. Replace the example's figures.", example.settings)
        return workbook_bytes([guide, *input_sheets(self, example)])


def records(table: Input, names: str, rows: Iterable[Sequence[Any]]) -> list[Record]:
    """Rows as they would be read from a file that has only the columns in `names`."""
    blank = {each.name: None if each.blank is ... else each.blank for each in table.columns}
    return [blank | dict(zip(names.split(), row, strict=True)) for row in rows]


def grouped(rows: Iterable[Record], by: str) -> dict[Any, list[Record]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.get(by)].append(row)
    return dict(groups)


def overlaps(
    table: str, rows: list[Record], *, by: str = "", like: str = ""
) -> Iterator[TableFault]:
    """Rows of one `by` that overlap, under the rules for a study's table (`like`, or `table`)."""
    at_most(MAX_AGE_BANDS, table, len({row.get("age") for row in rows}), "age bands", "Group them")
    for label, group in grouped(rows, by).items():
        place = f"for {label}, " if label else ""
        for later, earlier in overlapping_rows(like or table, dict(enumerate(group))):
            yield (
                fault_in(
                    table,
                    f"{place}the row ({described(group[later])}) repeats or overlaps "
                    f"({described(group[earlier])}). Merge them, or narrow one.",
                )
            )


def at_most(
    limit: int, table: str, count: int, what: str = "rows", fix: str = "Give fewer"
) -> None:
    if count > limit:
        raise StudyRefusal([fault_in(table, f"there are over {limit:,} {what}. {fix}.")])


def described(row: Record) -> str:
    return ", ".join(filter(None, map(row.get, ("sex", "age", "area_type", "icd10"))))
