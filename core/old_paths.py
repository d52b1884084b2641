"""Keeps the import paths that an earlier release offered, for the modules that have moved since.

An old path gives the very module that the new one does, and loads nothing until it is imported.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "coding.cases": "coding.workflow.cases",
    "coding.final_causes": "coding.workflow.cases",
    "core.api": "core.web",
    "core.api.access": "core.web.api",
    "core.tables.age_bands": "core.tables.values",
    "core.tables.decoding": "core.tables.delimited",
    "costing.engine.choices": "costing.inputs.choices",
    "costing.engine.columns": "costing.inputs.columns",
    "costing.engine.context": "costing.engine.results",
    "costing.engine.corrections": "costing.engine.death_basis",
    "costing.engine.example": "costing.inputs.example",
    "costing.engine.given_fractions": "costing.engine.exposures",
    "costing.engine.glossary": "costing.inputs.glossary",
    "costing.engine.ledger": "costing.engine.cells",
    "costing.engine.overlaps": "costing.engine.risks",
    "costing.engine.reading": "costing.inputs.study_files",
    "costing.engine.reasons": "costing.engine.strata",
    "costing.engine.saved": "costing.inputs.saved_analyses",
    "costing.engine.settings": "costing.inputs.settings",
    "costing.engine.sheet_reader": "costing.inputs.reader",
    "costing.engine.shortfalls": "costing.engine.coverage",
    "costing.engine.source_deaths": "costing.engine.death_basis",
    "costing.engine.uncertainty.arrays": "costing.engine.uncertainty.inputs",
    "mortality.death_tables": "mortality.counts.deaths",
    "mortality.tabulation.causes": "core.icd10.cause_lists",
    "mortality.tabulation.completeness": "mortality.tabulation.estimation",
    "mortality.tabulation.coverage": "mortality.tabulation.caveats.coverage",
    "mortality.tabulation.extent": "mortality.tabulation.caveats.extent",
    "mortality.tabulation.formats": "mortality.tables.formats",
    "mortality.tabulation.interviews": "mortality.tabulation.caveats.interviews",
    "mortality.tabulation.methods": "mortality.tabulation.caveats.notes",
    "mortality.tabulation.notes": "mortality.tabulation.caveats.notes",
    "mortality.tabulation.periods": "mortality.tabulation.person_years",
    "mortality.tabulation.plausibility": "mortality.tabulation.caveats.plausibility",
    "mortality.tabulation.silences": "mortality.tabulation.caveats.silences",
    "mortality.tabulation.wording": "mortality.tabulation.caveats.wording",
    "va_field.figures": "core.web.figures",
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # The import system hands back whatever stands in sys.modules once this returns.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.append(_OldPaths())
