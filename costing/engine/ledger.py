"""An account of where every death, or every unit of a cost, went."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import fsum

from costing.engine.cells import Cell
from costing.engine.reasons import Reason
from costing.engine.study import Record

MAX_EXAMPLES = 8


@dataclass
class Ledger:
    used: list[Cell] = field(default_factory=list)
    stillbirths: list[Cell] = field(default_factory=list)
    left_out: dict[Reason, list[Cell]] = field(default_factory=lambda: defaultdict(list))

    def amount(self, *reasons: Reason) -> float:
        return total_of([cell for reason in reasons for cell in self.left_out.get(reason, [])])

    def as_json(self) -> Record:
        """`used` and the amounts `left_out` sum to `total`. Stillbirths are in none of them."""
        return {
            "total": total_of(self.used) + self.amount(*Reason),
            "used": total_of(self.used),
            "stillbirths": total_of(self.stillbirths),
            "left_out": [
                {
                    "reason": reason.value,
                    "label": reason.label,
                    "amount": self.amount(reason),
                    "examples": examples_of(reason, self.left_out[reason]),
                }
                for reason in Reason
                if self.amount(reason)
            ],
        }


def total_of(cells: list[Cell]) -> float:
    return fsum(cell.amount for cell in cells)


def examples_of(reason: Reason, cells: list[Cell]) -> list[str]:
    """The codes or bands at fault, where better data would let them be matched."""
    if reason in (Reason.TOO_COARSE, Reason.ILL_DEFINED):
        return sorted({cell.codes.text for cell in cells if cell.codes})[:MAX_EXAMPLES]
    if reason == Reason.STRADDLES:
        return [age.label for age in sorted({cell.stratum.age for cell in cells})][:MAX_EXAMPLES]
    return []
