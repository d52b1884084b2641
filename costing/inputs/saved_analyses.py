"""Finished analyses that a study names, and the tables that it takes from them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from core.errors import Refusal, quoted
from costing.engine.cells import COMPONENTS
from costing.engine.exposures import FRACTIONS, ORIGIN
from costing.engine.problems import fault_in
from costing.engine.risk_sets import RISK_SETS
from costing.engine.risks import overlapping_rows
from costing.engine.rows import Record
from costing.inputs.columns import TABLES, check_row

RISKS = "relative_risks"
RISK_SETTINGS = (RISKS, *(f"{component}_risks" for component in COMPONENTS))
SEPARATOR = ";"
MAX_ANALYSES = 10


@dataclass(frozen=True)
class SavedAnalysis:
    """`reference` tells it from every other, and `outcome` is as the analysis stores it."""

    reference: str
    citation: str
    outcome: Record

    def gives(self, table: str) -> bool:
        return bool(self.outcome["study_tables"].get(table))

    def rows(self, table: str) -> list[Record]:
        """With every column, and checked as the rows of an uploaded table are."""
        try:
            rows = [_completed(table, row) for row in self.outcome["study_tables"][table]]
        except Refusal as refusal:
            raise Refusal(
                f"The {table} of {quoted(self.reference)} cannot be used: {refusal.message}"
            ) from None
        return [row | {ORIGIN: self.reference} for row in rows]

    def frozen(self) -> Record:
        """What a study's report shows of it."""
        shown: Record = self.outcome | {"study_tables": {}}
        return {"reference": self.reference, "citation": self.citation, "outcome": shown}


Finder = Callable[[str], SavedAnalysis]


def find_none(text: str) -> SavedAnalysis:
    raise Refusal(f"No analysis {quoted(text)} can be found here. Give its table instead.")


def references_in(text: str) -> list[str]:
    names = (" ".join(name.split()) for name in text.split(SEPARATOR))
    return list(dict.fromkeys(filter(None, names)))


def _completed(table: str, given: Mapping[str, Any]) -> Record:
    row = {}
    for column in TABLES[table]:
        value = given.get(column.name)
        if value in (None, ""):
            if column.required and column.blank is ...:
                raise Refusal(f"A row has no {column.name}.")
            value = None if column.blank is ... else column.blank
        elif isinstance(value, str):
            value = column.parse(value)
        row[column.name] = value
    check_row(table, row)
    return row


@dataclass
class Intake:
    """Replaces the names in a study's settings by exact references, and gathers what they give."""

    find: Finder
    values: dict[str, Any]
    tables: dict[str, list[Record]]
    notes: list[str]
    risk_sets: dict[str, list[Record]] = field(default_factory=dict)
    attached: dict[str, SavedAnalysis] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def take(self) -> Iterator[str]:
        """Yield what stands in the way."""
        for setting in RISK_SETTINGS:
            if (name := self.values.get(setting)) and name not in RISK_SETS:
                try:
                    self._take_risks(setting, self.find(name))
                except Refusal as refusal:
                    self.values[setting] = None
                    yield (
                        fault_in(
                            "settings",
                            f"{quoted(name)} is not a built-in set ({', '.join(RISK_SETS)})"
                            f" or a saved one. {refusal.message}",
                        )
                    )
        own, names = set(self.tables), references_in(self.values.get("analyses") or "")
        if len(names) > MAX_ANALYSES:
            yield fault_in("settings", f"a study may name {MAX_ANALYSES} analyses. Remove some.")
        for name in names[:MAX_ANALYSES]:
            try:
                self._attach(self.find(name), own)
            except Refusal as refusal:
                yield fault_in("settings", refusal.message)
        self.values["analyses"] = f"{SEPARATOR} ".join(self.attached)

    def _take_risks(self, setting: str, analysis: SavedAnalysis) -> None:
        if not analysis.gives(RISKS):
            raise Refusal(f"{quoted(analysis.reference)} gave no relative risks. Choose another.")
        self.risk_sets[analysis.reference] = analysis.rows(RISKS)
        self.values[setting] = analysis.reference
        use = "" if setting == RISKS else f" for {setting.removesuffix('_risks')}"
        self._cite(f"Relative risks{use}", analysis)

    def _attach(self, analysis: SavedAnalysis, own: set[str]) -> None:
        if analysis.reference in self.attached:
            return
        self.attached[analysis.reference] = analysis
        name = quoted(analysis.reference)
        if analysis.gives(FRACTIONS):
            if FRACTIONS in own:
                raise Refusal(f"Both {name} and the study's own table give fractions. Keep one.")
            self._take_fractions(analysis)
        if analysis.gives(RISKS) and analysis.reference not in self.risk_sets:
            if self.values.get(RISKS) or RISKS in own:
                rival = f"{'table' if RISKS in own else 'setting'} {RISKS}"
                raise Refusal(f"Both {name} and the study's {rival} give risks. Keep one.")
            self._take_risks(RISKS, analysis)

    def _take_fractions(self, analysis: SavedAnalysis) -> None:
        rows = [*self.tables.get(FRACTIONS, []), *analysis.rows(FRACTIONS)]
        for later, earlier in overlapping_rows(FRACTIONS, dict(enumerate(rows))):
            raise Refusal(
                f"Both {quoted(rows[earlier][ORIGIN])} and {quoted(analysis.reference)} give "
                f"fractions for the same {rows[later]['component']} costs. Keep one."
            )
        self.tables[FRACTIONS] = rows
        self._cite("Fractions", analysis)

    def _cite(self, what: str, analysis: SavedAnalysis) -> None:
        self.notes.append(f"{what}: the analysis “{analysis.reference}”. {analysis.citation}")
        origin = f"From “{analysis.reference}”: "
        self.warnings += [origin + warning for warning in analysis.outcome["warnings"]]
        # An attached analysis lists its assumptions in its own section.
        if analysis.reference not in self.attached:
            self.notes += [origin + note for note in analysis.outcome["assumptions"]]
