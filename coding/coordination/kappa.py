"""How well two physicians agree, beyond what chance would give. Intervals are 95%."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from math import sqrt

from core.statistics.intervals import Z_95, wilson

CrossTable = Mapping[tuple[str, str], int]
"""How many cases got each first and second category."""

# Below this, the large-sample interval of kappa is a poor guide.
FEW_PAIRS = 30


@dataclass(frozen=True)
class Agreement:
    pairs: int
    same_category: int
    share: float | None = None
    share_lower: float | None = None
    share_upper: float | None = None
    kappa: float | None = None
    kappa_se: float | None = None
    kappa_lower: float | None = None
    kappa_upper: float | None = None


def agreement_of(table: CrossTable) -> Agreement:
    """Cohen's kappa. It is undefined with no pairs, or only one category."""
    count, same = sum(table.values()), sum(n for (a, b), n in table.items() if a == b)
    firsts, seconds = _margins(table)
    share = share_of(same, count)
    # Observed and chance agreement are both scaled by count², which keeps them whole numbers.
    chance = sum(times * seconds[category] for category, times in firsts.items())
    room = count * count - chance
    if not room:
        return Agreement(count, same, *share)
    kappa = (same * count - chance) / room
    # Fleiss, Cohen and Everitt's large-sample variance, summed as squares about its mean.
    mean = kappa - chance / count**2 * (1 - kappa)
    squares = sum(
        n * ((a == b) - (seconds[a] + firsts[b]) / count * (1 - kappa) - mean) ** 2
        for (a, b), n in table.items()
    )
    error = sqrt(squares) * count / room
    if error < 1e-12:
        # As when every pair agrees. An interval of no width would claim certainty.
        return Agreement(count, same, *share, kappa)
    lower, upper = max(kappa - Z_95 * error, -1.0), min(kappa + Z_95 * error, 1.0)
    return Agreement(count, same, *share, kappa, error, lower, upper)


def agreement_by_category(table: CrossTable) -> dict[str, Agreement]:
    """For each category, the pairs in which either gave it and those in which both did.

    Its kappa is of that category against all others, over the whole table.
    """
    count, (firsts, seconds) = sum(table.values()), _margins(table)
    result = {}
    for category in firsts | seconds:
        both = table.get((category, category), 0)
        either = firsts[category] + seconds[category] - both
        collapsed = {
            ("this", "this"): both,
            ("this", "other"): firsts[category] - both,
            ("other", "this"): seconds[category] - both,
            ("other", "other"): count - either,
        }
        k = agreement_of(collapsed)
        result[category] = Agreement(
            either, both, *share_of(both, either), k.kappa, k.kappa_se, k.kappa_lower, k.kappa_upper
        )
    return result


def most_confused(table: CrossTable, limit: int) -> list[tuple[str, str, int]]:
    """The commonest disagreements, whichever physician gave which category."""
    mixed: Counter[tuple[str, str]] = Counter()
    for (a, b), n in table.items():
        if a != b:
            mixed[min(a, b), max(a, b)] += n
    ranked = sorted(mixed.items(), key=lambda item: (-item[1], item[0]))
    return [(a, b, n) for (a, b), n in ranked[:limit]]


def share_of(part: int, whole: int) -> tuple[float | None, float | None, float | None]:
    """A share and the limits of Wilson's score interval."""
    if not whole:
        return None, None, None
    lower, upper = wilson(part, whole)
    return part / whole, float(lower), float(upper)


def _margins(table: CrossTable) -> tuple[Counter[str], Counter[str]]:
    firsts: Counter[str] = Counter()
    seconds: Counter[str] = Counter()
    for (a, b), n in table.items():
        firsts[a] += n
        seconds[b] += n
    return firsts, seconds
