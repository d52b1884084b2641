"""The measures of Murray et al. (2011), Population Health Metrics 9:28."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean


@dataclass(frozen=True)
class Accuracy:
    deaths: int
    causes: int
    concordance: float
    chance_corrected_concordance: float | None
    csmf_accuracy: float | None


def accuracy_of(pairs: Mapping[tuple[str, str], int]) -> Accuracy:
    """`pairs` counts deaths by (physicians' cause, algorithm's cause).

    The cause list is taken to be the causes that the physicians gave. With one, nothing can be
    told from chance.
    """
    true: Counter[str] = Counter()
    predicted: Counter[str] = Counter()
    for (reference, assigned), count in pairs.items():
        true[reference] += count
        predicted[assigned] += count
    deaths, causes = true.total(), len(true)
    same = {cause: pairs.get((cause, cause), 0) for cause in true}
    concordance = sum(same.values()) / deaths
    if causes == 1:
        return Accuracy(deaths, causes, concordance, None, None)
    chance = 1 / causes
    corrected = fmean((same[cause] / true[cause] - chance) / (1 - chance) for cause in true)
    either = true | predicted
    error = sum(abs(true[cause] - predicted[cause]) for cause in either)
    # A cause that only the algorithm gave has a true fraction of zero, which is then the least.
    worst_error = 2 * (deaths - min(true[cause] for cause in either))
    return Accuracy(deaths, causes, concordance, corrected, 1 - error / worst_error)
