"""The stored counts, cause lists, releases and exports."""

from coding.algorithms.models import AlgorithmCause
from mortality.models.cause_lists import UploadedCauseList
from mortality.models.counts import (
    Count,
    DeathCount,
    LifeTableRow,
    PopulationCount,
    SampledArea,
    SurveillancePeriod,
    Upload,
)
from mortality.models.exports import Export
from mortality.models.releases import Publication, Release

__all__ = [
    "AlgorithmCause",
    "Count",
    "DeathCount",
    "Export",
    "LifeTableRow",
    "PopulationCount",
    "Publication",
    "Release",
    "SampledArea",
    "SurveillancePeriod",
    "Upload",
    "UploadedCauseList",
]
