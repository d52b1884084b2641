"""Mortality tables become the deaths attributable to smoking, and their cost."""

import core.old_paths  # noqa: F401
