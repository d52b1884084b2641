"""Codes that say how someone died, or that nobody knows, and name no underlying cause.

The ranges are the group "Other ill-defined causes" of the Australian Institute of Health and
Welfare's Mortality Over Regions and Time (MORT) books, 2017-2021. Sudden infant death syndrome
(R95) is not among them.
"""

from functools import cache

from coding.icd10.ranges import parse_ranges

# I46 and J96 are taken whole, where the source has I46.9, J96.0 and J96.9: physicians who differ
# in the fourth character leave only the category as the final cause.
ILL_DEFINED = parse_ranges("R00-R94 R96-R99 I46 I95.9 I99 J96 P28.5")
_COT_DEATH = parse_ranges("R95")
_WITH_COT_DEATH = parse_ranges(f"{ILL_DEFINED.text} {_COT_DEATH.text}")


@cache
def is_ill_defined(text: str) -> bool:
    """Of a code or ranges. R95 alone is a cause, but does not make a registry's R95-R99 one."""
    return _WITH_COT_DEATH.holds(text) and not _COT_DEATH.holds(text)
