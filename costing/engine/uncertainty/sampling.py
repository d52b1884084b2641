"""The sampling error of the deaths behind each total, from the estimator that gave them."""

from collections import defaultdict
from dataclasses import dataclass
from math import fsum, inf, sqrt
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import gammaincinv, ndtri, stdtrit

from costing.engine.attribution import Component
from costing.engine.cells import MORTALITY
from costing.engine.study import StudyInputs
from costing.engine.uncertainty.terms import amounts_of, band_finder
from mortality.statistics.influence import matrix
from mortality.statistics.intervals import Figures

if TYPE_CHECKING:
    from mortality.tabulation.estimated_deaths import EstimatedDeaths

# A cause, or ALL_CAUSES, and the name of a total.
Key = tuple[str, str]
ALL_CAUSES = ""
# On one degree of freedom, the outermost draws would overflow. No 95% limit comes near this.
_FAR = 100


@dataclass(frozen=True)
class SamplingError:
    """`value` is the deaths' part of a total, with the other inputs at their estimates."""

    value: float
    error: float
    freedom: float

    def moved(self, total: Figures, probability: Figures) -> Figures:
        """A total that other inputs gave, with the deaths at this quantile of their error."""
        if not self.error:
            return total
        if self.value <= 0:
            return total + ndtri(probability) * self.error
        relative = self.error / self.value
        if self.freedom == inf:
            return total * gammaincinv(relative**-2, probability) * relative**2
        # As a table's interval: Student's t, on the log scale.
        return total * np.exp(np.minimum(stdtrit(self.freedom, probability) * relative, _FAR))


def sampling_errors(
    study: StudyInputs, components: list[Component], estimate: "EstimatedDeaths"
) -> dict[Key, SamplingError]:
    [component] = (each for each in components if each.name == MORTALITY)
    keys: dict[Key, int] = {}
    entries = [
        (amount, keys.setdefault((cause, total), len(keys)), each.cell.row)
        for each in component.attributed
        for total, amount in amounts_of(MORTALITY, each.attributable, each.per_unit).items()
        for cause in (ALL_CAUSES, each.risk.cause)
    ]
    if not entries:
        return {}
    rows = len(estimate.rows)
    amount, key, row = np.array(entries).T
    parts = matrix(amount, key, row, (len(keys), rows))
    values = parts.sum(axis=1)

    band_of, bands = band_finder(study), defaultdict(list)
    left_out = (cell for cells in component.ledger.left_out.values() for cell in cells)
    for cell in (*component.ledger.used, *left_out):
        if cell.row is not None and (band := band_of(cell.stratum)):
            bands[band].append(cell)
    if bands:
        # Within a fixed total, a death that one cause gains is lost to the band's other causes.
        share, band, row = np.array(
            [
                (cell.amount / whole, at, cell.row)
                for at, cells in enumerate(bands.values())
                for whole in [fsum(each.amount for each in cells)]
                for cell in cells
            ]
        ).T
        member = matrix(np.ones(len(row)), row, band, (rows, len(bands)))
        parts -= parts @ member @ matrix(share, band, row, (len(bands), rows))

    errors, freedom = estimate.errors(parts)
    # What is left of a fixed total's error is rounding.
    errors[errors < sqrt(np.finfo(float).eps) * abs(values)] = 0
    return {
        key: SamplingError(float(values[at]), float(errors[at]), float(freedom[at]))
        for key, at in keys.items()
    }
