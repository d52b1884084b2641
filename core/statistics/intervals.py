"""What every 95% interval in Causeway shares."""

from statistics import NormalDist
from typing import Any

TAIL = 0.025
Z_95 = NormalDist().inv_cdf(1 - TAIL)

# A number, or an array with one for each row of a table.
Figures = Any


def wilson(part: Figures, whole: Figures) -> tuple[Figures, Figures]:
    """The limits of Wilson's score interval for a share. They stay within 0-1 at any count."""
    import numpy as np  # slow to load, and most commands need no interval

    centre = part + Z_95**2 / 2
    margin = Z_95 * np.sqrt(np.maximum(part * (whole - part), 0) / whole + Z_95**2 / 4)
    lower, upper = ((centre + side) / (whole + Z_95**2) for side in (-margin, margin))
    return np.where(part > 0, lower, 0.0), np.where(part < whole, upper, 1.0)
