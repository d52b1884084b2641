"""A study while it is being derived, with the problems found so far."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from core.errors import Refusal
from costing.engine.problems import fault_in
from costing.engine.rows import Record
from costing.engine.strata import Stratum
from costing.engine.study import Settings


@dataclass
class Draft:
    """A study being derived. Steps replace whole tables, and never change a row they were given."""

    settings: Settings
    tables: dict[str, list[Record]]
    notes: list[str]
    problems: list[str] = field(default_factory=list)

    @contextmanager
    def collecting(self, *place: object) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            table, *group = (str(part) for part in place if part)
            sentence = f"{', '.join([table, *group])}: {refusal.message}"
            self.problems.append(sentence if group else fault_in(table, refusal.message))

    def has_rival(self, made: str, raw: str) -> bool:
        if made in self.tables:
            self.problems.append(f"The study has both {made} and {raw}. Keep one.")
        return made in self.tables


def labels_of(stratum: Stratum) -> Record:
    return {"sex": stratum.sex, "age": stratum.age.label, "area_type": stratum.area_type}
