"""How a study or a method declares its settings and tables, for the one reader and writer."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from core.tables import Column
from costing.engine.rows import Record, Tables

# A row's number, the column at fault, and what is wrong.
RowFault = tuple[int, str, str]


@dataclass(frozen=True)
class Setting:
    """A row of the `settings` table. `default` is used as it is, without parsing."""

    name: str
    parse: Callable[[str], Any]
    help: str
    default: Any = None
    required: bool = False
    example: str | float = ""


@dataclass(frozen=True)
class Input:
    """A table. Parsed values must be fit for JSON, since an analysis stores them.

    `further` gives columns that the settings name, such as covariates. `check` raises a Refusal
    for a row that is at odds with itself. No two rows may share their `key` columns, and
    `across` finds any other clash between rows. A fault in a column that the file lacks is put
    down to its `alternatives`.
    """

    name: str
    columns: Sequence[Column]
    help: str
    required: bool = True
    key: Sequence[str] = ()
    further: Callable[[Record], Sequence[Column]] | None = None
    check: Callable[[Record], None] | None = None
    across: Callable[[dict[int, Record]], Iterable[RowFault]] | None = None
    alternatives: Mapping[str, str] = field(default_factory=dict)

    def columns_for(self, settings: Record) -> list[Column]:
        return [*self.columns, *(self.further(settings) if self.further else ())]


@dataclass(frozen=True)
class Inputs:
    """Every setting, with defaults filled in, and the tables that were given."""

    settings: Record
    tables: Tables
    notes: list[str] = field(default_factory=list)


class Declaration(Protocol):
    """A method, or the format of a study."""

    @property
    def settings(self) -> Sequence[Setting]: ...

    @property
    def inputs(self) -> Sequence[Input]: ...
