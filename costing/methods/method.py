"""What a method declares. Its command, API, pages and template are all built from this.

Making a method's rows, and the checks across them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.tables import Column
from costing.engine.risks import overlapping_rows
from costing.engine.study import Record, StudyRefusal
from costing.inputs.study_files import MAX_AGE_BANDS
from costing.result_tables import Column as Heading


@dataclass(frozen=True)
class Setting:
    """A row of the `settings` table. `default` is used as it is, without parsing."""

    name: str
    parse: Callable[[str], Any]
    help: str
    default: Any = None
    required: bool = False


@dataclass(frozen=True)
class Input:
    """A table. Parsed values must be fit for JSON, since an analysis stores them.

    `further` gives columns that the settings name, such as covariates. `check` raises a Refusal
    for a row that is at odds with itself. No two rows may share their `key` columns.
    """

    name: str
    columns: Sequence[Column]
    help: str
    required: bool = True
    key: Sequence[str] = ()
    further: Callable[[Record], Sequence[Column]] | None = None
    check: Callable[[Record], None] | None = None


@dataclass(frozen=True)
class Inputs:
    """Every setting, with defaults filled in, and the tables that were given."""

    settings: Record
    tables: dict[str, list[Record]]
    notes: list[str] = field(default_factory=list)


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


def records(table: Input, names: str, rows: Iterable[Sequence[Any]]) -> list[Record]:
    """Rows as they would be read from a file that has only the columns in `names`."""
    blank = {each.name: None if each.blank is ... else each.blank for each in table.columns}
    return [blank | dict(zip(names.split(), row, strict=True)) for row in rows]


def grouped(rows: Iterable[Record], by: str) -> dict[Any, list[Record]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.get(by)].append(row)
    return dict(groups)


def overlaps(table: str, rows: list[Record], *, by: str = "", like: str = "") -> Iterator[str]:
    """Rows of one `by` that overlap, under the rules for a study's table (`like`, or `table`)."""
    if len({row.get("age") for row in rows}) > MAX_AGE_BANDS:
        raise StudyRefusal([f"{table}: there are over {MAX_AGE_BANDS} age bands. Group them."])
    for label, group in grouped(rows, by).items():
        place = f"for {label}, " if label else ""
        for later, earlier in overlapping_rows(like or table, dict(enumerate(group))):
            yield (
                f"{table}: {place}the row ({described(group[later])}) repeats or overlaps "
                f"({described(group[earlier])}). Merge them, or narrow one."
            )


def at_most(limit: int, table: str, count: int, what: str = "rows") -> None:
    if count > limit:
        raise StudyRefusal([f"{table}: there are over {limit:,} {what}. Give fewer."])


def refuse(problems: Iterable[str]) -> None:
    if found := list(problems):
        raise StudyRefusal(found)


def described(row: Record) -> str:
    return ", ".join(filter(None, map(row.get, ("sex", "age", "area_type", "icd10"))))
