"""What is wrong with the inputs of a study or an analysis, and where."""

from collections.abc import Iterable
from dataclasses import dataclass

from core.errors import Refusal

MAX_PROBLEMS_SHOWN = 100


@dataclass(frozen=True)
class Problem:
    """One fault, and as much of its place as is known. `cell` is a spreadsheet's, like C7."""

    message: str
    table: str = ""
    row: int | None = None
    column: str = ""
    cell: str = ""

    def __str__(self) -> str:
        place = (
            self.table,
            self.row and f"row {self.row}",
            self.column and f"column {self.column}",
        )
        shown = ", ".join(part for part in place if part)
        return f"{shown}: {self.message}" if shown else self.message


class TableFault(str):
    """A sentence about one table, which keeps the table's name apart from its wording.

    It is text, so it can be a Refusal's message or stand in any list of problems.
    """

    problem: Problem


def fault_in(table: str, message: str) -> TableFault:
    problem = Problem(message, table)
    fault = TableFault(problem)
    fault.problem = problem
    return fault


def refusal_in(table: str, message: str) -> Refusal:
    return Refusal(fault_in(table, message))


class StudyRefusal(Refusal):
    """Everything wrong with the inputs, so that one round of corrections is enough."""

    code = "faulty_inputs"

    def __init__(self, problems: Iterable[Problem | str]) -> None:
        self.located = list(dict.fromkeys(map(_located, problems)))
        if (more := len(self.located) - MAX_PROBLEMS_SHOWN) > 0:
            self.located[MAX_PROBLEMS_SHOWN:] = [Problem(f"There are {more:,} more problems.")]
        self.problems = list(map(str, self.located))
        super().__init__("\n".join(self.problems))


def refuse(problems: Iterable[Problem | str]) -> None:
    if found := list(problems):
        raise StudyRefusal(found)


def _located(problem: Problem | str) -> Problem:
    if isinstance(problem, TableFault):
        return problem.problem
    return Problem(problem) if isinstance(problem, str) else problem
