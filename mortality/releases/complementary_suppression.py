"""Chooses the counts to hide, so that no published sum gives one of them back.

The counts fall into groups. A group's sum is known wherever one of its fractions is shown, and
the total gives the joint sum of all the other groups. Each of these sums must hide either
nothing, or counts that could have been otherwise and been hidden in just the same way.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

Counts = Mapping[int, float]


@dataclass
class Hiding:
    """Counts are known by their row's number. To a reader, those hidden sum to `at_most`."""

    counts: set[int] = field(default_factory=set)
    fractions: set[int] = field(default_factory=set)
    total: bool = False
    at_most: float = 0


def is_small(count: float, threshold: int) -> bool:
    return 0 < count < threshold


def choose_hidden(groups: Iterable[Counts], threshold: int) -> Hiding:
    hiding = Hiding()
    pool: list[float] = []
    for group in groups:
        hidden = _cover(group, threshold)
        hiding.counts |= hidden
        if any(count and row not in hidden for row, count in group.items()):
            hiding.at_most += sum(group[row] for row in hidden)
        else:
            hiding.fractions |= set(group)
            pool += [group[row] for row in hidden]
    # Cover from another group would be known to be large, and so could tell what it covers.
    hiding.total = not _is_safe(pool, threshold)
    hiding.at_most += len(pool) * (threshold - 1) if hiding.total else sum(pool)
    return hiding


def _cover(counts: Counts, threshold: int) -> set[int]:
    """The small counts, and the next smallest too if their sum is not safe to know."""
    small = [count for count in counts.values() if is_small(count, threshold)]
    larger = [count for count in counts.values() if count >= threshold]
    # Equal counts go together, or the order of the rows would tell which is the cover.
    cover = None if _is_safe(small, threshold) else min(larger, default=None)
    # A zero is no cover: a reader knows that a hidden row holds a death.
    return {row for row, count in counts.items() if is_small(count, threshold) or count == cover}


def _is_safe(hidden: Sequence[float], threshold: int) -> bool:
    if not hidden:
        return True
    all_least = sum(hidden) <= len(hidden)
    all_most = all(count == threshold - 1 for count in hidden)
    return len(hidden) > 1 and sum(hidden) >= threshold and not all_least and not all_most
