"""Mortality tables from the database, with their explorer, charts and files."""

from importlib import import_module
from typing import Any

_OFFERED = ("gather", "has_usable_design", "mortality_table", "visible_areas")


def __getattr__(name: str) -> Any:
    # Loaded on demand: they need Django's models, which `charts` and `formats` do without.
    if name in _OFFERED:
        return getattr(import_module("mortality.tables.inputs"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
