"""Stored studies, their runs and analyses, and who may see each."""

from costing.models.analyses import Analysis
from costing.models.studies import Study, StudyRun

__all__ = ["Analysis", "Study", "StudyRun"]
