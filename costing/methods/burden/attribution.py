"""Attributing each year's or area's deaths as a study of its own, all with the same risks."""

from dataclasses import replace

from core.errors import Refusal
from costing.engine.assumptions import GAPS, assumptions, warnings
from costing.engine.attribution import Component, placed, risk_rows, risks_for
from costing.engine.cells import MORTALITY, cell_of
from costing.engine.costs import attribute_study
from costing.engine.percentages import fraction_doubts
from costing.engine.problems import fault_in, refuse
from costing.engine.risk_sets import RISK_SETS
from costing.engine.rows import Record
from costing.engine.study import Settings, StudyInputs
from costing.inputs.choices import copy_in_sets
from costing.inputs.columns import one_of
from costing.inputs.declarations import Inputs, Setting
from costing.inputs.settings import PARSERS
from costing.methods.burden.series import MAX_RISK_ROWS, study_input
from costing.methods.method import at_most, overlaps

MAX_LABELS_SHOWN = 10
RISKS = study_input(
    "relative_risks", "As in a study. Leave it out if a built-in set is named.", required=False
)
RISK_SETTINGS = [
    Setting("relative_risks", one_of(*RISK_SETS), f"A built-in set: {', '.join(RISK_SETS)}.", ""),
    Setting("risk_level", PARSERS["risk_level"], "detailed or broad, for a set with both.", ""),
    Setting("area_type", PARSERS["area_type"], "urban or rural, for deaths that have none.", ""),
]


class Attributor:
    """Gathers the assumptions and warnings of every group that it attributes."""

    def __init__(self, inputs: Inputs) -> None:
        values = {
            name: value for name, value in inputs.settings.items() if name in PARSERS and value
        }
        own = inputs.tables.get(RISKS.name, [])
        at_most(MAX_RISK_ROWS, RISKS.name, len(own))
        tables = {RISKS.name: own} if own else {}
        refuse([*overlaps(RISKS.name, own), *copy_in_sets(tables, values, [], {})])
        study = StudyInputs(Settings(**values), tables)
        if not (rows := risk_rows(study, MORTALITY)):
            raise Refusal(
                "There are no relative risks for deaths. Add the table relative_risks, or name "
                f"a built-in set in the setting relative_risks: {', '.join(RISK_SETS)}."
            )
        # Chosen once: a level that changed between groups would look like a change in deaths.
        cells = [
            placed(cell_of(row, row["deaths"]), study.settings.area_type)
            for row in inputs.tables["deaths"]
        ]
        level, self.risks = risks_for(rows, cells, study.settings.risk_level)
        self._study = replace(study, settings=replace(study.settings, risk_level=level))
        self._assumptions: dict[str, None] = {}
        self._warned: dict[str, list[str]] = {}

    def attribute(self, label: str, deaths: list[Record], prevalence: list[Record]) -> Component:
        """Raises the StudyRefusal that a study of these tables would."""
        tables = self._study.tables | {"deaths": deaths, "prevalence": prevalence}
        study = replace(self._study, tables=tables)
        [component] = attribute_study(study)
        if component.ledger.amount(*GAPS) and not component.ledger.used:
            # A figure of 0 would be read as a finding.
            gap = f"none of {label} has the age, sex and code needed to match a risk."
            refuse([fault_in("deaths", gap)])
        self._assumptions |= dict.fromkeys(assumptions(study, [component]))
        for warning in (*warnings(study, [component]), *fraction_doubts(study)):
            self._warned.setdefault(warning, []).append(label)
        return component

    @property
    def assumptions(self) -> list[str]:
        return list(self._assumptions)

    @property
    def warnings(self) -> list[str]:
        return [f"{listed(labels)}: {warning}" for warning, labels in self._warned.items()]


def listed(labels: list[str]) -> str:
    more = len(labels) - MAX_LABELS_SHOWN
    return ", ".join(labels[:MAX_LABELS_SHOWN]) + (f" and {more} more" if more > 0 else "")
