"""The finished analyses that a study may take in."""

import re
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet

from core.errors import Refusal, listed, quoted
from core.models import Area, User
from costing.engine.risk_sets import RISK_SETS, RiskSet
from costing.inputs.saved_analyses import RISKS, SEPARATOR, SavedAnalysis
from costing.methods import find_method
from costing.models import Analysis

MAX_OFFERED = 200


@dataclass(frozen=True)
class AnalysisFinder:
    """Those that the actor may see and, since a study shows them, that lie within its `areas`."""

    actor: User | None
    areas: list[Area] | None = None

    def find(self, text: str) -> SavedAnalysis:
        """By its id, its name, or the reference that a stored study has."""
        finished = self._finished()
        if re.fullmatch("[0-9]{1,9}", text):
            found = list(finished.filter(pk=text).values_list("pk", "name"))
        elif exact := re.search(" #([0-9]{1,9})$", text):
            # The name must agree too: in another installation the id is another analysis's.
            named = finished.filter(pk=exact[1]).values_list("pk", "name")
            found = [each for each in named if _reference(*each) == text]
        else:
            found = []
        found = found or list(finished.filter(name=text).values_list("pk", "name"))
        if len(found) > 1:
            ids = listed(pk for pk, _ in found)
            raise Refusal(f"Several analyses are named {quoted(text)}. Give one's id: {ids}.")
        if not found:
            raise Refusal(
                f"You have no finished analysis {quoted(text)} within this study's areas. "
                "Copy a name or id from the list of analyses."
            )
        analysis = finished.prefetch_related("areas").get(pk=found[0][0])
        reference = _reference(analysis.pk, analysis.name)
        return SavedAnalysis(reference, _citation(analysis), analysis.outcome or {})

    def choices(self) -> list[tuple[str, str]]:
        return _choices(self._finished())

    def risk_choices(self) -> list[tuple[str, str]]:
        built_in = [(name, each.title) for name, each in RISK_SETS.items()]
        return built_in + [(name, f"Saved: {label}") for name, label in _choices(self._of_risks())]

    def risk_sets(self) -> list[RiskSet]:
        saved = [
            RiskSet(_reference(each.pk, each.name), each.name, _citation(each))
            for each in self._of_risks().defer("outcome").prefetch_related("areas")[:MAX_OFFERED]
        ]
        return [*RISK_SETS.values(), *saved]

    def _of_risks(self) -> QuerySet[Analysis]:
        return self._finished().filter(**{f"outcome__study_tables__{RISKS}__0__isnull": False})

    def _finished(self) -> QuerySet[Analysis]:
        found = Analysis.objects.visible_to(self.actor).filter(outcome__isnull=False)
        if self.areas is not None:
            outside = Area.objects.filter(analyses=OuterRef("pk"))
            for area in self.areas:
                outside = outside.exclude(path__startswith=area.path)
            found = found.filter(~Exists(outside), whole_programme=False)
        return found.defer("inputs", "own_deaths")


def _reference(pk: int, name: str) -> str:
    return " ".join([*name.replace(SEPARATOR, ",").split(), f"#{pk}"])


def _choices(analyses: QuerySet[Analysis]) -> list[tuple[str, str]]:
    return [
        (_reference(pk, name), f"{_reference(pk, name)} ({made:%Y-%m-%d})")
        for pk, name, made in analyses.values_list("pk", "name", "created_at")[:MAX_OFFERED]
    ]


def _citation(analysis: Analysis) -> str:
    method = find_method(analysis.method)
    return (
        f"{method.title}, run on {analysis.created_at:%Y-%m-%d} with Causeway {analysis.version} "
        f"({analysis.scope}). Method: {method.citation.removesuffix('.')}."
    )
