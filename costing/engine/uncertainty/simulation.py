"""Monte Carlo intervals. Draws are summed term by term, so more cells need no more memory."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from costing.engine.cells import MORTALITY
from costing.engine.rows import Record, Totals
from costing.engine.uncertainty.inputs import (
    ByKind,
    Estimate,
    Prevalence,
    RelativeRisk,
    Streams,
    Values,
)
from costing.engine.uncertainty.sampling import ALL_CAUSES, Key, SamplingError
from costing.engine.uncertainty.terms import Model, Term

# Numbers kept by each cache. What a cache drops is drawn again, the same, from its name.
CACHED_NUMBERS = 1_500_000
BY_CAUSE = {"attributable_deaths": "attributable_deaths", "cost": "total_cost"}


class Simulation:
    def __init__(
        self, model: Model, streams: Streams, errors: Mapping[Key, SamplingError] | None = None
    ) -> None:
        self.model, self.streams, self.errors = model, streams, errors or {}
        cached = lru_cache(maxsize=max(CACHED_NUMBERS // streams.draws, 1))
        self._drawn = cached(self._draw)
        self._count = cached(lambda count: count.drawn(streams))
        self._fraction = cached(self._draw_fraction)
        self._band_factor = cached(self._draw_band_factor)

    def intervals(self, totals: Totals) -> Record:
        """95% intervals of each total that is known, and of each cause."""
        overall: dict[str, Values] = {key: 0.0 for key in totals if totals[key] is not None}
        causes: dict[str, dict[str, Values]] = defaultdict(dict)
        of_deaths: dict[Key, Values] = defaultdict(float)
        for term, attributed in self._parts():
            sums = causes[term.cause]
            for key in overall.keys() & term.amounts.keys():
                part = attributed * term.amounts[key]
                overall[key] += part
                if key in BY_CAUSE.values():
                    sums[key] = sums.get(key, 0.0) + part
                if self.errors and term.component == MORTALITY:
                    of_deaths[ALL_CAUSES, key] += part
                    if key in sums:
                        of_deaths[term.cause, key] += part
        chances = self._chances()
        for (cause, key), part in of_deaths.items():
            sums = overall if cause == ALL_CAUSES else causes[cause]
            sums[key] = sums[key] - part + self.errors[cause, key].moved(part, chances)
        by_cause = {
            cause: {
                figure: _interval(sums[key]) if key in sums else None
                for figure, key in BY_CAUSE.items()
            }
            for cause, sums in sorted(causes.items())
        }
        return {
            "intervals": {key: _interval(values) for key, values in overall.items()},
            "by_cause": by_cause,
        }

    def _chances(self) -> Values:
        """Evenly spread, so that an interval in which only deaths vary is the estimator's own."""
        draws = self.streams.draws
        even = np.linspace(0, 1, draws).clip(0.5 / draws, 1 - 0.5 / draws)
        return self.streams.named("sample").permutation(even)

    def _parts(self) -> Iterator[tuple[Term | Estimate, Values]]:
        # Band by band, so that a band's counts are still cached when its terms need them.
        for term in sorted(self.model.terms, key=lambda term: term.band):
            yield term, self._attributed(term)
        for estimate in self.model.estimates:
            yield estimate, self.model.bounded(estimate.drawn(self.streams))

    def _attributed(self, term: Term) -> Values:
        """The multiple of the term's amounts that is attributed, in each draw."""
        fraction = self._fraction(term.prevalence, term.risk, term.halved)
        if term.count is None:
            return fraction
        fraction = fraction * self._count(term.count)
        return fraction * self._band_factor(term.band) if term.band else fraction

    def _draw(self, source: Prevalence | RelativeRisk) -> ByKind:
        return source.drawn(self.streams)

    def _draw_fraction(self, prevalence: Prevalence, risk: RelativeRisk, halved: bool) -> Values:
        return self.model.fraction(self._drawn(prevalence), self._drawn(risk), halved)

    def _draw_band_factor(self, band: str) -> Values:
        """Scales a band's counts back to their total, which makes their shares Dirichlet."""
        counts = self.model.bands[band]
        drawn = sum(count.stands_for * self._count(count) for count in counts)
        return sum(count.stands_for for count in counts) / np.maximum(drawn, np.finfo(float).tiny)


def _interval(values: Values) -> list[float]:
    return np.quantile(values, [0.025, 0.975]).tolist()
