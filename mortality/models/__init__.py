from mortality.models.algorithms import AlgorithmCause
from mortality.models.cause_lists import UploadedCauseList
from mortality.models.counts import Count, DeathCount, PopulationCount
from mortality.models.design import SampledArea, SurveillancePeriod
from mortality.models.exports import Export
from mortality.models.life_tables import LifeTableRow
from mortality.models.releases import Publication, Release
from mortality.models.uploads import Upload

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
