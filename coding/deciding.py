"""The one rule that decides a case. The portal, the API and imports all call `decide`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from core.icd10.groups import groups_of
from core.icd10.ranges import category_of

INDEPENDENT, RECONCILIATION, ADJUDICATION, FINAL = STAGES = (
    "independent",
    "reconciliation",
    "adjudication",
    "final",
)
AGREED, RECONCILED, ADJUDICATED, DIFFERED = OUTCOMES = (
    "agreed",
    "reconciled",
    "adjudicated",
    "differed",
)
SLOTS = {INDEPENDENT: (1, 2), RECONCILIATION: (1, 2), ADJUDICATION: (1,)}
# How near a practice answer can be to its reference code.
RIGHT, SAME_CATEGORY, SAME_GROUP, DIFFERENT = "right", "same_category", "same_group", "different"
MARKS = {
    RIGHT: "Right",
    SAME_CATEGORY: "Same category",
    SAME_GROUP: "Same CMEA-10 group",
    DIFFERENT: "Different",
}


def same_code(first: str, second: str) -> bool:
    return first == second


def same_category(first: str, second: str) -> bool:
    return category_of(first) == category_of(second)


def same_cmea10_group(first: str, second: str) -> bool:
    return same_category(first, second) or bool(
        groups_of(category_of(first)) & groups_of(category_of(second))
    )


AGREEMENT_RULES: dict[str, Callable[[str, str], bool]] = {
    "category": same_category,
    "exact": same_code,
    "cmea10": same_cmea10_group,
}


@dataclass(frozen=True)
class Verdict:
    outcome: str
    next_stage: str
    final_code: str = ""


def decide(stage: str, codes: Sequence[str], rule: str) -> Verdict | None:
    """What a stage's codes, in slot order, lead to. None while any of them is still blank."""
    if len(codes) < len(SLOTS[stage]) or not all(codes):
        return None
    if stage == ADJUDICATION:
        return Verdict(ADJUDICATED, FINAL, codes[0])
    first, second = codes
    if not AGREEMENT_RULES[rule](first, second):
        return Verdict(DIFFERED, RECONCILIATION if stage == INDEPENDENT else ADJUDICATION)
    only_detail_differs = first != second and same_category(first, second)
    return Verdict(
        AGREED if stage == INDEPENDENT else RECONCILED,
        FINAL,
        category_of(first) if only_detail_differs else first,
    )
