"""How near a practice answer is to the reference code."""

from dataclasses import dataclass

from coding.deciding import (
    DIFFERENT,
    RIGHT,
    SAME_CATEGORY,
    SAME_GROUP,
    same_category,
    same_cmea10_group,
)
from core.icd10.ranges import category_of


def mark_of(code: str, reference: str) -> str:
    """A reference of three characters asks for no more, so any code within it is right."""
    if reference in (code, category_of(code)):
        return RIGHT
    if same_category(code, reference):
        return SAME_CATEGORY
    return SAME_GROUP if same_cmea10_group(code, reference) else DIFFERENT


@dataclass(frozen=True)
class Score:
    right: int = 0
    same_category: int = 0
    same_group: int = 0
    different: int = 0

    @property
    def answered(self) -> int:
        return self.in_category + self.same_group + self.different

    @property
    def in_category(self) -> int:
        return self.right + self.same_category

    @property
    def percent(self) -> float | None:
        """The share of answers in the reference's category, the level at which tables count."""
        return 100 * self.in_category / self.answered if self.answered else None
