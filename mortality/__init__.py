"""Causes and populations become mortality tables, which are released and exported."""

import core.old_paths  # noqa: F401
