"""Publishers list a cause beside its parts. Each death is kept once, under the narrowest."""

from collections.abc import Mapping
from functools import lru_cache

from core.icd10.ranges import parse_ranges
from mortality.tabulation.caveats.wording import deaths_text

ALL_CAUSES = ""


class Unnester:
    def __init__(self) -> None:
        self.under_ranges = self.under_no_cause = self.excess = 0.0

    def own_deaths(self, deaths: Mapping[str, float]) -> dict[str, float]:
        """For the causes of one year, sex and age: the deaths that no listed part holds."""
        own: dict[str, float] = {}
        for cause, parts in _parts_first(frozenset(deaths)):
            rest = round(deaths[cause] - sum(own[part] for part in parts), 6)
            own[cause] = max(rest, 0)
            if rest < 0:
                self.excess -= rest
            elif parts and cause == ALL_CAUSES:
                self.under_no_cause += rest
            elif parts:
                self.under_ranges += rest
        return own

    def notes(self) -> list[str]:
        said = (
            (self.under_ranges, "Subtotals hold {} beyond their parts, kept under their ranges."),
            (self.under_no_cause, "Totals hold {} beyond their parts, kept as uncoded."),
            (self.excess, "Parts exceed their totals by {}. The parts were kept; check the file."),
        )
        return [note.format(deaths_text(deaths)) for deaths, note in said if deaths]


@lru_cache(maxsize=64)
def _parts_first(causes: frozenset[str]) -> list[tuple[str, list[str]]]:
    narrowest_first = sorted(causes - {ALL_CAUSES}, key=lambda c: (parse_ranges(c).width, c))
    nested = []
    for at, cause in enumerate(narrowest_first):
        # C34 beside C34.1 is an unspecified site, not a subtotal.
        others = narrowest_first[:at] if "-" in cause or " " in cause else []
        nested.append((cause, [part for part in others if parse_ranges(cause).holds(part)]))
    return nested + ([(ALL_CAUSES, narrowest_first)] if ALL_CAUSES in causes else [])
