"""Chooses the counts to suppress, so that no published sum gives one of them back.

The counts fall into groups. A group's sum is known wherever one of its fractions is shown, and
the total gives the joint sum of all the other groups. Each of these sums must hide either
nothing, or counts that could have been otherwise and been hidden in just the same way.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

Counts = Mapping[int, float]


@dataclass
class SuppressedCells:
    """Counts are known by their row's number. To a reader, those hidden sum to `at_most`."""

    counts: set[int] = field(default_factory=set)
    fractions: set[int] = field(default_factory=set)
    total: bool = False
    at_most: float = 0


def is_small(count: float, threshold: int) -> bool:
    return 0 < count < threshold


def choose_suppressed(groups: Iterable[Counts], threshold: int) -> SuppressedCells:
    suppressed = SuppressedCells()
    pool: list[float] = []
    for group in groups:
        hidden = _with_complement(group, threshold)
        suppressed.counts |= hidden
        if any(count and row not in hidden for row, count in group.items()):
            suppressed.at_most += sum(group[row] for row in hidden)
        else:
            suppressed.fractions |= set(group)
            pool += [group[row] for row in hidden]
    # A complement from another group would be known to be large, and could tell the rest.
    suppressed.total = not _is_safe(pool, threshold)
    suppressed.at_most += len(pool) * (threshold - 1) if suppressed.total else sum(pool)
    return suppressed


def _with_complement(counts: Counts, threshold: int) -> set[int]:
    """The small (primary) counts, and the next smallest too if their sum is not safe to know."""
    small = [count for count in counts.values() if is_small(count, threshold)]
    larger = [count for count in counts.values() if count >= threshold]
    # Equal counts go together, or the order of the rows would tell which is the complement.
    complementary = None if _is_safe(small, threshold) else min(larger, default=None)
    # A zero is no complement: a reader knows that a hidden row holds a death.
    return {
        row for row, count in counts.items() if is_small(count, threshold) or count == complementary
    }


def _is_safe(hidden: Sequence[float], threshold: int) -> bool:
    if not hidden:
        return True
    all_least = sum(hidden) <= len(hidden)
    all_most = all(count == threshold - 1 for count in hidden)
    return len(hidden) > 1 and sum(hidden) >= threshold and not all_least and not all_most
