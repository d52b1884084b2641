"""How cells of deaths answer to the deaths recorded, once some have been shared out.

A shared-out death was not observed where it ends up: it follows shares that other deaths gave.
Carrying the derivative of every cell through each sharing linearises the whole estimate, so that
any variance made from it allows for the error in those shares.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self
from zlib import crc32

import numpy as np
from scipy import sparse

from mortality.statistics.intervals import Figures
from mortality.statistics.survey import SCORES_AT_ONCE, Survey

# A sparse matrix.
Matrix = Any

# Past this many scores, independent deaths are dealt into random groups, as few as the least.
MAX_EXACT_SCORES, LEAST_GROUPS = 20_000_000, 256
MAX_DENSE_UNITS = 4096


class Figure(NamedTuple):
    """A figure for each row: the sum of its parts' numerators over their denominators.

    `cells` is its derivative by each cell's deaths with the denominators held, and `ratios` what
    it loses as each denominator grows. Those are sums of deaths (`wholes`, by cell), or else
    person-years (`people`, by cluster).
    """

    cells: Matrix
    ratios: Matrix
    wholes: Matrix | None = None
    people: Matrix | None = None


@dataclass(frozen=True)
class Influence:
    """Each cell's change as a recorded cell, or unit, grows in proportion.

    The plain matrix is dense, since every death of a group moves all of the group's shares. So it
    is kept as `cells @ (direct + indirect @ totals)`: `cells` leads to the units and the shares,
    and a share leads `direct` to its own deaths and `indirect` to its group's total.
    """

    cells: Matrix
    direct: Matrix
    indirect: Matrix
    totals: Matrix
    recorded: Figures
    cluster: Figures
    # How many of the last columns of `cells` are shares.
    shares: int = 0

    @classmethod
    def of_recorded(cls, deaths: Figures, cluster: Figures) -> Self:
        units = len(deaths)
        nothing = sparse.csr_array((units, 0)), sparse.csr_array((0, units))
        return cls(diagonal(deaths), diagonal(np.ones(units)), *nothing, deaths, cluster)

    def summed(self, into: Matrix) -> Self:
        """For new cells, each a row of multiples of the present ones."""
        return replace(self, cells=into @ self.cells)

    def pooled(self, into: Matrix) -> Self:
        """As `summed`, before any sharing, where each new cell holds many units.

        They become totals, so that what follows from one need not list all its units again.
        """
        same = diagonal(np.ones(into.shape[0]))
        direct = sparse.csr_array((into.shape[0], len(self.recorded)))
        totals = into @ self.cells @ self.direct
        return replace(self, cells=same, direct=direct, indirect=same, totals=totals)

    def shared(
        self, held: Matrix, moved: Matrix, models: Matrix, group: Figures, amounts: Figures
    ) -> Self:
        """For the new cells `held @ cells`, whose shares are no longer held.

        `moved` gives the deaths that each new cell has its share of. A share is a row of `models`,
        which adds up to its entry in `amounts`, over the total of its `group`.
        """
        shares = np.arange(len(group))
        member = matrix(np.ones(len(group)), group, shares, (group.max() + 1, len(group)))
        whole = (member @ amounts)[group]
        own = models @ self.cells
        direct, indirect, per_whole = own @ self.direct, own @ self.indirect, diagonal(1 / whole)
        by_total = diagonal(-amounts / whole**2) @ member.T
        totals = member @ direct + member @ indirect @ self.totals
        return replace(
            self,
            cells=sparse.hstack([held @ self.cells, moved], format="csr"),
            direct=sparse.vstack([self.direct, per_whole @ direct], format="csr"),
            indirect=sparse.bmat(
                [[self.indirect, None], [per_whole @ indirect, by_total]], format="csr"
            ),
            totals=sparse.vstack([self.totals, totals], format="csr"),
            shares=self.shares + len(group),
        )

    def between_clusters(self, figure: Figure, survey: Survey) -> Figures:
        """The variance of each row under the sample design."""
        units = np.arange(len(self.cluster))
        member = matrix(np.ones(len(units)), units, self.cluster, (len(units), survey.clusters))
        return self._variance(figure, member, survey.variance)

    def between_deaths(self, figure: Figure) -> Figures:
        """The variance of each row if the recorded cells are independent Poisson counts."""
        figure = figure._replace(people=None)
        units = np.arange(len(self.recorded))
        spread = inverse(np.sqrt(self.recorded))
        groups = max(MAX_EXACT_SCORES // max(figure.cells.shape[0], 1), LEAST_GROUPS)
        if len(units) <= groups:
            return self._variance(figure, diagonal(spread), _sum_of_squares)
        # With random signs, a group's squared score is on average the sum of its units'. Only what
        # the shares add is estimated so. The draw is a checksum, as a release must repeat it.
        draw = np.array([crc32(str(unit**3).encode()) for unit in units.tolist()])
        dealt = matrix(spread * (draw % 2 * 2 - 1), units, draw // 2 % groups, (len(units), groups))
        held = self._with_shares_held()
        return (
            held._variance(figure, diagonal(spread), _sum_of_squares)
            + self._variance(figure, dealt, _sum_of_squares)
            - held._variance(figure, dealt, _sum_of_squares)
        )

    def _with_shares_held(self) -> Self:
        held = slice(self.cells.shape[1] - self.shares)
        cells, direct, indirect = self.cells[:, held], self.direct[held], self.indirect[held]
        return replace(self, cells=cells, direct=direct, indirect=indirect, shares=0)

    def _variance(
        self, figure: Figure, member: Matrix, of_scores: Callable[..., Figures]
    ) -> Figures:
        """`member` adds the units up into those that vary independently."""
        direct, totals = self.direct @ member, self.totals @ member
        rows, wholes = figure.cells @ self.cells, figure.people
        if figure.wholes is not None:
            own = figure.wholes @ self.cells
            wholes = own @ direct + own @ self.indirect @ totals
        ratios = -(rows @ self.indirect)
        if wholes is not None:
            ratios = sparse.hstack([ratios, figure.ratios], format="csr")
            totals = sparse.vstack([totals, wholes], format="csr")
        variance = np.zeros(rows.shape[0])
        step = max(SCORES_AT_ONCE // max(member.shape[1], 1), LEAST_GROUPS)
        for start in range(0, len(variance), step):
            block = slice(start, start + step)
            variance[block] = of_scores(rows[block] @ direct, ratios[block], totals)
        return variance


def matrix(values: Figures, row: Figures, column: Figures, shape: tuple[int, int]) -> Matrix:
    """Values at the same place add up. One whose row or column is -1 is left out."""
    kept = (row >= 0) & (column >= 0)
    places = row[kept].astype(int), column[kept].astype(int)
    return sparse.csr_array((values[kept], places), shape=shape)


def diagonal(values: Figures) -> Matrix:
    places = np.arange(len(values))
    return matrix(values, places, places, (len(values), len(values)))


def inverse(wholes: Figures) -> Figures:
    return np.divide(1, wholes, out=np.zeros(len(wholes)), where=wholes > 0)


def _sum_of_squares(numerators: Matrix, ratios: Matrix, denominators: Matrix) -> Figures:
    """Of each row of the scores `numerators - ratios @ denominators`."""
    used = np.unique(ratios.indices)
    ratios, denominators = ratios[:, used], denominators[used]
    if denominators.shape[1] <= MAX_DENSE_UNITS:
        scores = numerators.toarray() - ratios @ denominators.toarray()
        return np.einsum("ij,ij->i", scores, scores)
    # Multiplied out, the square needs no score for each row and unit.
    crossed = ratios @ (denominators @ denominators.T) - 2 * (numerators @ denominators.T)
    return np.maximum(numerators.power(2).sum(axis=1) + crossed.multiply(ratios).sum(axis=1), 0)
