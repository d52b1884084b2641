"""Which interviewers stand out from the others by more than chance, and by enough to matter."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median

# The chance of any false flag in a whole table, if all interviewers work alike.
FALSE_ALARMS = 0.05
# With thousands of reports a trifling difference is significant, so a flag also needs a gap.
SHARE_GAP = 0.10
AMOUNT_RATIO = 2 / 3

Values = Sequence[float]


def much_less(own: Values, others: Values) -> bool:
    return median(own) <= AMOUNT_RATIO * median(others)


def lower_share(own: Values, others: Values) -> bool:
    return fmean(own) <= fmean(others) - SHARE_GAP


@dataclass(frozen=True)
class Measure:
    """Each interviewer's values, one for each report or pair. Low is bad."""

    name: str
    values: Mapping[int, Values]
    matters: Callable[[Values, Values], bool]


def find_outliers(measures: Sequence[Measure]) -> set[tuple[int, str]]:
    """(interviewer, measure) for each flag, by Holm's method over every test in the table."""
    tests = [(p, who, measure) for measure in measures for who, p in p_values(measure.values)]
    flags = set()
    for rank, (p, who, measure) in enumerate(sorted(tests, key=lambda test: test[0])):
        if p > FALSE_ALARMS / (len(tests) - rank):
            break
        others = [v for other, values in measure.values.items() if other != who for v in values]
        if measure.matters(measure.values[who], others):
            flags.add((who, measure.name))
    return flags


def p_values(values: Mapping[int, Values]) -> Iterator[tuple[int, float]]:
    """Fisher's exact test, one-sided, of each interviewer's share of low values against the rest.

    Low is the lower half of everybody's values, as nearly as ties allow. That cut does not depend
    on whose they are, so the test is exact whatever their distribution.
    """
    groups = {who: own for who, own in values.items() if own}
    if len(groups) < 2:
        return
    import numpy as np
    from scipy.stats import hypergeom

    pooled = sorted(value for own in groups.values() for value in own)
    cut = min(sorted(set(pooled)), key=lambda v: abs(2 * bisect_left(pooled, v) - len(pooled)))
    # With one value far the commonest, the nearest cut may leave nothing below it.
    cut = next((v for v in pooled if v > cut), cut) if cut == pooled[0] else cut
    low = [sum(value < cut for value in own) for own in groups.values()]
    sizes = [len(own) for own in groups.values()]
    tails = hypergeom.sf([count - 1 for count in low], len(pooled), sum(low), sizes)
    yield from zip(groups, np.ravel(tails).tolist(), strict=True)
