"""Celery finds the app's job steps here. Each is defined beside its feature."""

from costing.analyses.steps import run_method, take_deaths
from costing.studies.steps import build_mortality_table, cost_mortality_table

__all__ = ["build_mortality_table", "cost_mortality_table", "run_method", "take_deaths"]
